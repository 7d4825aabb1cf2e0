"""Excel's .xlsx. Each sheet is read as the text that it would be saved as."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mzlib.errors import InputError
from mzlib.inputs.readers.text import MOST_TEXT_BYTES

SEPARATOR = "\t"


def sheets_of(path: Path) -> dict[str, list[str]]:
    """The lines of each sheet that has a digit in it. A formula gives its last saved value."""
    from openpyxl import load_workbook

    # As a stream, the file may have any suffix. The warnings are about styles.
    with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
        book = load_workbook(stream, read_only=True, data_only=True)
        sheets = {sheet.title: list(_lines(path, sheet)) for sheet in book.worksheets}
    return {name: lines for name, lines in sheets.items() if any(map(_has_digit, lines))}


def _lines(path: Path, sheet: Any) -> Iterator[str]:
    # Some programs state a wrong extent, which would cut rows.
    sheet.reset_dimensions()
    rows, size = [], 0
    for row in sheet.iter_rows(values_only=True):
        rows.append(SEPARATOR.join(map(_spelt, row)))
        if (size := size + len(rows[-1]) + 1) > MOST_TEXT_BYTES:
            raise InputError(f"{path} is beyond the limit of {MOST_TEXT_BYTES >> 20} MB of text.")
    width = max((row.count(SEPARATOR) for row in rows), default=0)
    return (row + SEPARATOR * (width - row.count(SEPARATOR)) + "\n" for row in rows)


def _spelt(value: Any) -> str:
    return "" if value is None else " ".join(str(value).split())


def _has_digit(line: str) -> bool:
    return any(map(str.isdecimal, line))
