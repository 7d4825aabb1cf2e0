"""The numbers of a table. No row is cut or padded to fit."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.tables.cells import is_number, is_word, number, proven_decimal_mark
from mzlib.inputs.readers.tables.sheet import SPACES, Row, Sheet
from mzlib.inputs.readers.variable import MOST_VALUES
from mzlib.numerics.arrays import Array

_SCIENTIFIC = re.compile(r"[+-]?\d\.\d+[eEdD][+-]\d\d+")


class RaggedError(InputError):
    """A row has more or fewer numbers than the first."""


@dataclass
class Body:
    cells: Array
    lines: Sequence[int]
    labels: list[str] = field(default_factory=list)


def read_body(sheet: Sheet, first: Row, columns: list[int], label: int | None) -> Body:
    """`columns` hold numbers, and `label` is the column that names the rows."""
    mark = _decimal_mark(sheet, first, columns)
    if len(columns) == len(first.cells) and (body := _by_numpy(sheet, first, mark)):
        return body
    return _row_by_row(sheet, first, columns, label, mark)


def _by_numpy(sheet: Sheet, first: Row, mark: str) -> Body | None:
    """Only plain numbers, in rows of one length."""
    if mark == sheet.separator or any("(" in cell for cell in first.cells):
        return None
    lines = array("q")

    def texts() -> Iterator[str]:
        for line, text in sheet.content(first.line):
            lines.append(line)
            if mark == ",":
                # A point would part thousands, which is left to the careful reading.
                text = text.replace(".", "?").replace(",", ".")
            yield text.replace("D", "e")

    delimiter = None if sheet.separator == SPACES else sheet.separator
    try:
        cells = np.loadtxt(texts(), delimiter=delimiter, comments=None, ndmin=2)
    except InputError:
        raise
    except ValueError:
        return None
    return Body(cells, lines) if cells.shape == (len(lines), len(first.cells)) else None


def _row_by_row(sheet: Sheet, first: Row, columns: list[int], label: int | None, mark: str) -> Body:
    lines, labels, numeric = array("q"), [], set(columns)
    real, imaginary = array("d"), {}
    for row in sheet.rows(first.line):
        beside = [(at, cell) for at, cell in enumerate(row.cells) if cell and at not in numeric]
        stray = [at for at, cell in beside if not is_word(cell)]
        if len(row.cells) <= columns[-1] or (stray and len(row.cells) != len(first.cells)):
            raise RaggedError(
                f"{sheet.source}, line {row.line}: {len(row.cells)} columns, but line {first.line} "
                f"has {len(first.cells)}. Give every row the same columns, and start any remark "
                "with #."
            )
        if stray:
            raise InputError(
                f"{_place(sheet, row, stray[0])} stands in a column that is otherwise empty or "
                "holds words. Fill the column with numbers, or remove it."
            )
        values = _numbers(sheet, row, columns, mark)
        if np.iscomplexobj(values):
            imaginary[len(lines)] = values.imag.copy()
        real.frombytes(values.real.tobytes())
        if len(real) > MOST_VALUES:
            raise InputError(f"{sheet.source} is beyond the limit of {MOST_VALUES:,} values.")
        lines.append(row.line)
        if label is not None:
            labels.append(row.cells[label])
    cells: Array = np.frombuffer(real).reshape(len(lines), -1)
    if imaginary:
        cells = cells.astype(complex)
        cells.imag[list(imaginary)] = list(imaginary.values())
    return Body(cells, lines, labels)


def _numbers(sheet: Sheet, row: Row, columns: list[int], mark: str) -> Array:
    cells = [row.cells[at] for at in columns]
    if mark == "." and "_" not in "".join(cells):
        try:
            return np.array(cells, dtype=float)
        except ValueError:
            pass
    values = [number(cell, mark) for cell in cells]
    if None in values:
        at = columns[values.index(None)]
        fix = (
            "Use one decimal mark throughout." if is_number(row.cells[at]) else "Mend or remove it."
        )
        raise InputError(f"{_place(sheet, row, at)} is not a number. {fix}")
    return np.array(values)


def _place(sheet: Sheet, row: Row, at: int) -> str:
    return f"{sheet.source}, line {row.line}, column {at + 1}: {row.cells[at][:40]!r}"


def _decimal_mark(sheet: Sheet, first: Row, columns: list[int]) -> str:
    doubtful = None
    for row in sheet.rows(first.line):
        cells = [row.cells[at] for at in columns if at < len(row.cells)]
        if mark := proven_decimal_mark(cells):
            return mark
        commas = (cell for cell in cells if "," in cell and "(" not in cell and is_number(cell))
        doubtful = doubtful or next(((row.line, cell) for cell in commas), None)
    if doubtful and sheet.separator != ";":
        raise InputError(
            f"{sheet.source}, line {doubtful[0]}: the comma in {doubtful[1]!r} may mark decimals "
            "or thousands. Save the numbers with decimal points and no thousands separator."
        )
    return "," if doubtful else "."


def refuse_a_cut_number(sheet: Sheet, last: list[Row]) -> None:
    """A file that ends within 1.25e-07 leaves a number, but not one like those above it."""
    *others, final = (row.cells[-1] for row in last)
    digits = {len(cell.lstrip("+-")) for cell in others}
    if len(others) < 2 or len(digits) > 1 or not all(map(_SCIENTIFIC.fullmatch, others)):
        return
    if len(final.lstrip("+-")) >= digits.pop() or _SCIENTIFIC.fullmatch(final):
        return
    if not sheet.line(last[-1].line).endswith("\n"):
        raise InputError(
            f"{sheet.source}, line {last[-1].line}: the file ends within the number {final!r}. "
            "Remove that line, or end it with a line break if the number is complete."
        )
