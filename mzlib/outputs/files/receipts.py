"""What a finished job leaves beside its log: what it read, and what it wrote."""

import json
import zlib
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from mzlib.outputs.files.atomic import replacing, unreadable
from mzlib.outputs.files.layout import RESULTS


@dataclass(frozen=True)
class Receipt:
    fingerprint: str
    config: str
    inputs: list[str]
    outputs: dict[str, str]
    """Each with its `seal`."""

    @classmethod
    def read(cls, path: Path) -> "Receipt | None":
        try:
            return cls(**json.loads(path.read_bytes()))
        except (FileNotFoundError, NotADirectoryError, ValueError, TypeError):
            return None
        except OSError as error:
            raise unreadable(path, error) from None

    def write(self, path: Path) -> None:
        with replacing(path) as draft:
            draft.write_text(json.dumps(asdict(self)), encoding="utf-8")


def receipt_beside(log: Path) -> Path:
    return log.parent / "receipts" / log.stem


def all_receipts() -> Iterator[Receipt]:
    return filter(None, map(Receipt.read, RESULTS.glob("**/logs/receipts/[!.]*")))


def seal(path: Path) -> str:
    """A checksum of a table, picture or page. A netCDF file carries its own."""
    if path.suffix == ".nc" or not path.exists():
        return ""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from None
    return f"{len(content)}-{zlib.crc32(content):08x}"
