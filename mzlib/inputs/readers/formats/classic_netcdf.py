"""How long a classic netCDF file must be. The library reads zeros beyond the end of a cut one."""

import math
from pathlib import Path
from typing import IO

_ITEM_SIZES = (0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8)


def refuse_a_cut_file(path: Path) -> None:
    with path.open("rb") as stream:
        missing = _end_of_data(stream) - path.stat().st_size
    if missing > 0:
        raise EOFError(f"{missing} bytes are missing")


def _end_of_data(stream: IO[bytes]) -> int:
    """From the header, which lists dimensions, attributes and variables."""
    version = stream.read(4)[3]

    def count(width: int = 8 if version == 5 else 4) -> int:
        if len(data := stream.read(width)) < width:
            raise EOFError("it ends within its header")
        return int.from_bytes(data, signed=True)

    def skip(item_size: int = 1) -> None:
        stream.seek(_padded(count() * item_size), 1)

    def entries() -> range:
        count(4)
        return range(count())

    def skip_attributes() -> None:
        for _ in entries():
            skip()
            skip(_ITEM_SIZES[count(4)])

    records, lengths, end, recorded = count(), [], 0, []
    for _ in entries():
        skip()
        lengths.append(count())
    skip_attributes()
    for _ in entries():
        skip()
        shape = [lengths[count()] for _ in range(count())]
        skip_attributes()
        size = _ITEM_SIZES[count(4)] * math.prod(filter(None, shape))
        count()
        start = count(4 if version == 1 else 8)
        if 0 in shape:
            recorded.append((start, size))
        else:
            end = max(end, start + size)
    if records < 1 or not recorded:
        return end
    # A record holds a slice of each such variable. A single one is not padded.
    stride = sum(_padded(size) if len(recorded) > 1 else size for _, size in recorded)
    return max(end, sum(max(recorded)) + (records - 1) * stride)


def _padded(size: int) -> int:
    return -(-size // 4) * 4
