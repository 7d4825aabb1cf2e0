"""Text files, as editors and spreadsheets save them."""

import codecs
import io
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO

from mzlib.errors import InputError

MOST_TEXT_BYTES = 2**28
_PACKED = {b"\x1f\x8b": "gzip", b"\xfd7zXZ": "lzma", **{b"BZh%d1" % n: "bz2" for n in range(10)}}
# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text, without a byte-order mark and with plain newlines."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: this is not UTF-8 text. Save the file as UTF-8."
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def text_lines(path: Path) -> Iterator[str]:
    """The lines of a data file, one at a time, each with its newline if it has one."""
    with unpacked(path) as stream:
        encoding = _encoding(stream.read(200))
    with unpacked(path) as stream:
        # Digits are the same in every code page, so a stray letter in a title does no harm.
        text, left = io.TextIOWrapper(stream, encoding, "replace"), MOST_TEXT_BYTES
        while line := text.readline(left + 1):
            if (left := left - len(line)) < 0:
                raise InputError(
                    f"{path} is beyond the limit of {MOST_TEXT_BYTES >> 20} MB of text. "
                    "Save it as .npy."
                )
            yield line


@contextmanager
def unpacked(path: Path) -> Iterator[IO[bytes]]:
    """The file's bytes, or those that it holds by gzip, bzip2, xz or as a zip of one file."""
    with ExitStack() as stack:
        stream: IO[bytes] = stack.enter_context(path.open("rb"))
        head = stream.read(8)
        stream.seek(0)
        if head.startswith(b"PK\x03\x04"):
            from zipfile import ZipFile

            archive = stack.enter_context(ZipFile(stream))
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
            if len(names) != 1:
                raise InputError(
                    f"{path} is an archive of {len(names)} files, or a spreadsheet other than "
                    ".xlsx. Unpack it, or save the numbers as CSV."
                )
            stream = stack.enter_context(archive.open(names[0]))
        for mark, library in _PACKED.items():
            if head.startswith(mark):
                stream = stack.enter_context(import_module(library).open(stream))
        yield stream


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero byte beside each ASCII character.
    head = data[:200]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return "utf-8-sig"
