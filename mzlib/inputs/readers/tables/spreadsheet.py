"""Excel's .xlsx. Each sheet is read as the text that it would be saved as."""

import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import chain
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
        formulas = cache(partial(load_workbook, stream, read_only=True))
        sheets = {each.title: list(_lines(path, each, formulas)) for each in book.worksheets}
    return {name: lines for name, lines in sheets.items() if any(map(_has_digit, lines))}


def _lines(path: Path, sheet: Any, formulas: Callable[[], Any]) -> Iterator[str]:
    # Some programs state a wrong extent, which would cut rows.
    sheet.reset_dimensions()
    rows, size, blanks = [], 0, set()
    for row in sheet.iter_rows():
        rows.append(SEPARATOR.join(_spelt(cell.value) for cell in row))
        blanks |= {cell.coordinate for cell in row if _is_unsaved(cell)}
        if (size := size + len(rows[-1]) + 1) > MOST_TEXT_BYTES:
            raise InputError(f"{path} is beyond the limit of {MOST_TEXT_BYTES >> 20} MB of text.")
    if blanks:
        # A formula that was never computed is a missing value, and no blank margin.
        written = formulas()[sheet.title]
        written.reset_dimensions()
        for cell in chain.from_iterable(written.iter_rows()):
            if cell.data_type == "f" and cell.coordinate in blanks:
                cells = rows[cell.row - 1].split(SEPARATOR)
                cells[cell.column - 1] = "#N/A"
                rows[cell.row - 1] = SEPARATOR.join(cells)
    width = max((row.count(SEPARATOR) for row in rows), default=0)
    return (row + SEPARATOR * (width - row.count(SEPARATOR)) + "\n" for row in rows)


def _is_unsaved(cell: Any) -> bool:
    """The file lists the cell, but no value for it."""
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "coordinate")


def _spelt(value: Any) -> str:
    return "" if value is None else " ".join(str(value).split())


def _has_digit(line: str) -> bool:
    return any(map(str.isdecimal, line))
