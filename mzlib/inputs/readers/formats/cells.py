"""Numbers in the cells of a table, as programs and spreadsheets spell them."""

import re
from collections.abc import Iterable

SPREADSHEET_ERROR = r"#(?:N/A|NAME\?|(?:DIV/0|VALUE|REF|NUM|NULL)!)"
_MISSING = {"", "na", "n/a", "null", "none", "missing", "-"}
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
# Minus signs of typography, spaces and apostrophes between thousands, Fortran's exponent.
_RESPELLED = str.maketrans("−–dD", "--ee", "\u00a0\u202f\u2009'’")
_SPACE_IN_NUMBER = re.compile(r"(?<=\d) (?=\d{3}(?!\d))| (?=[+-])|(?<=[+-]) ")


def number(cell: str, decimal_mark: str) -> complex | None:
    """The cell's value: NaN if it is missing, None if it is not a number."""
    if cell.lower() in _MISSING or re.fullmatch(SPREADSHEET_ERROR, cell):
        return float("nan")
    if "_" in cell:
        return None
    cell = _SPACE_IN_NUMBER.sub("", cell.translate(_RESPELLED))
    other_mark = "," if decimal_mark == "." else "."
    if other_mark in cell:
        if not _GROUPED[decimal_mark].fullmatch(cell):
            return None
        cell = cell.replace(other_mark, "")
    cell = cell.replace(",", ".")
    try:
        return float(cell)
    except ValueError:
        pass
    # Python would also take a bare j, which is a heading, and (2), which may be negative.
    cell, imaginary_parts = re.subn(r"(?<=[\d.])(i|j|im)\b", "j", cell)
    try:
        return complex(cell) if imaginary_parts else None
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def proven_decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark of the first cell that can be read in only one way, as 0,5 can and 1,500 cannot."""
    for cell in cells:
        if "," in cell or "." in cell:
            marks = [mark for mark in ".," if number(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None
