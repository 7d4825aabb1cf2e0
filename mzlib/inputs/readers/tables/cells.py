"""Numbers in the cells of a table, as programs and spreadsheets spell them."""

import math
import re
from collections.abc import Iterable, Sequence

SPREADSHEET_ERROR = r"#(?:N/A|NAME\?|(?:DIV/0|VALUE|REF|NUM|NULL)!)"
_MISSING = {"", "na", "n/a", "null", "none", "missing", "-"}
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
# Minus signs of typography, spaces and apostrophes between thousands, Fortran's exponent.
_RESPELLED = str.maketrans("−–－＋．dD", "---+.ee", "\u00a0\u202f\u2009'’")
_SPACE_IN_NUMBER = re.compile(r"(?<=\d) (?=\d{3}(?!\d))| (?=[+-])|(?<=[+-]) ")
# Fortran drops the E from an exponent of three digits, and Julia writes 1.5f-3 for a Float32.
_ODD_EXPONENT = re.compile(r"([+-]?\d*\.\d+)(?:(?=[+-]\d{3}$)|f)([+-]?\d+)")
_FORTRAN_COMPLEX = re.compile(r"\(([^,()]+),([^,()]+)\)")
_LIKE_A_NUMBER = re.compile(r"[-+−–－＋．.,(\[{<>~$€£\s]*\d|\*+$")
DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:[\d:.+Z-]+)?|\d+ days [\d:.]+")
R_LABEL = re.compile(r"\[(?:\d+,|,\d+)\]")
_LONGEST_NUMBER = 400


def number(cell: str, decimal_mark: str) -> complex | None:
    """The cell's value: NaN if it is missing, None if it is not a number."""
    if cell.lower() in _MISSING or re.fullmatch(SPREADSHEET_ERROR, cell):
        return float("nan")
    if "_" in cell or len(cell) > _LONGEST_NUMBER:
        return None
    if odd := _ODD_EXPONENT.fullmatch(cell):
        cell = f"{odd[1]}e{odd[2]}"
    if (pair := _FORTRAN_COMPLEX.fullmatch(cell)) and "." in pair[1] and "." in pair[2]:
        real, imaginary = (number(part.strip(), ".") for part in pair.groups())
        return None if real is None or imaginary is None else complex(real, imaginary)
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


def is_word(cell: str) -> bool:
    """Text that cannot be a number with a slip in it, as `2.o` or `5 kg` could."""
    if DATE.fullmatch(cell) or R_LABEL.fullmatch(cell):
        return True
    return not (_LIKE_A_NUMBER.match(cell) or is_number(cell))


def is_whole(cell: str) -> bool:
    """Spelt without a point, as counts are."""
    return cell.lstrip("+-").isdecimal()


def counts(cells: Sequence[str], first: int) -> bool:
    return all(cell == str(count) for count, cell in enumerate(cells, first))


def numbers_in(cells: Sequence[str]) -> list[float] | None:
    """Their values, if all are finite and real."""
    mark = proven_decimal_mark(cells) or "."
    values = []
    for cell in cells:
        value = number(cell, mark)
        if value is None or value.imag or not math.isfinite(value.real):
            return None
        values.append(value.real)
    return values


def proven_decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark of the first cell that can be read in only one way, as 0,5 can and 1,500 cannot."""
    for cell in cells:
        if "," in cell or "." in cell:
            marks = [mark for mark in ".," if number(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None
