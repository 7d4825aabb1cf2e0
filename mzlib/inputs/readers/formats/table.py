"""Tables of text: CSV, or columns set apart by semicolons, tabs or spaces."""

import csv
import re
import shlex
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.formats.cells import (
    SPREADSHEET_ERROR,
    is_number,
    number,
    proven_decimal_mark,
)
from mzlib.inputs.readers.variable import Variable
from mzlib.numerics.arrays import Array

_COMMENT_MARKS = "#%!"
_COMMENT = re.compile(rf"(?:^|\s)(?!{SPREADSHEET_ERROR})[{_COMMENT_MARKS}].*")
_SPACES = " "


class _Row(NamedTuple):
    line: int
    cells: list[str]


def table_variables(path: Path, text: str) -> list[Variable]:
    """The numbers of the table, without its title, headings, comments and blank lines."""
    lines = text.rstrip("\x1a").split("\n")
    content = {
        line: stripped
        for line, whole in enumerate(lines, start=1)
        if (stripped := _without_comment(whole)).strip(' \t,;"')
    }
    separator = _separator(list(content.values()))
    rows = _without_blank_margins([_Row(n, _split(line, separator)) for n, line in content.items()])
    if _is_labelled_by_row(rows):
        values = _numbers(path, [_Row(line, cells[1:]) for line, cells in rows], separator).T
        labels = tuple(cells[0] for _, cells in rows)
        return [Variable(path, "", values.shape, values.copy, headings=labels)]
    start = _start_of_numbers(rows)
    body = rows[start:]
    if not body:
        raise InputError(f"{path} holds no rows of numbers. Check that it is the right file.")
    values = _numbers(path, body, separator)
    above = [cells for _, cells in rows[:start]] or _commented(lines[: body[0].line - 1], separator)
    headings = _headings(above, len(body[0].cells))[: values.shape[1]]
    places = [row.line for row in body]
    return [Variable(path, "", values.shape, values.copy, lines=places, headings=headings)]


def _without_comment(line: str) -> str:
    # A heading such as "gain %" keeps its sign.
    match = _COMMENT.search(line) if any(mark in line for mark in _COMMENT_MARKS) else None
    if match and not re.search(r"[a-df-zA-DF-Z]", line[: match.start()]):
        return line[: match.start()]
    return line


def _separator(lines: list[str]) -> str:
    """Judged from the last lines, since the first may be a title."""
    sample = [re.sub(r'"[^"]*"', "0", line).strip() for line in lines[-5:]]
    sample = [line for line in sample if re.search(r"\d", line)] or sample

    def in_most(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in sample) > len(sample)

    for separator, pattern in ((";", r";\s*\S"), ("|", r"\|"), ("\t", r"[^,]\t")):
        if in_most(pattern) and (separator != "\t" or not in_most(r"[\d.] +[-+.\d]")):
            return separator
    if in_most(";$"):
        return ";"
    has_decimal_commas = in_most(r"\d,\d") and in_most(r"\d\s+[-+\d]") and not in_most(r",\s")
    return "," if in_most(",") and not has_decimal_commas else _SPACES


def _split(line: str, separator: str) -> list[str]:
    if separator != _SPACES:
        if '"' not in line:
            return [cell.strip() for cell in line.split(separator)]
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]
    if '"' in line and line.count('"') % 2 == 0 and "'" not in line:
        return [cell.strip() for cell in shlex.split(line)]
    # Fixed widths may hold a blank inside a unit, as in "t (s)".
    return re.split(r"\s+(?![(\[][^\d\s+-])", line.strip()) if "(" in line else line.split()


def _without_blank_margins(rows: list[_Row]) -> list[_Row]:
    """Drop the empty columns that a spreadsheet leaves beside a table."""
    filled = [
        [at for at, cell in enumerate(cells) if cell]
        for _, cells in rows
        if len(cells) == len(rows[-1].cells) and (any(cells[1:]) or is_number(cells[0]))
    ]
    if not filled or not all(filled):
        return rows
    left, right = min(at[0] for at in filled), max(at[-1] for at in filled)
    trimmed = [_Row(line, cells[left : right + 1]) for line, cells in rows]
    return [row if any(row.cells) else whole for row, whole in zip(trimmed, rows, strict=True)]


def _is_labelled_by_row(rows: list[_Row]) -> bool:
    return len(rows) > 1 and all(
        len(cells) > 1 and not is_number(cells[0]) and is_number(cells[1]) for _, cells in rows
    )


def _start_of_numbers(rows: list[_Row]) -> int:
    """A first row of numbers with a slip in it must not pass for a title."""
    if not rows:
        return 0
    width = Counter(len(cells) for _, cells in rows[-20:][::-1]).most_common(1)[0][0]
    has_headings = False
    for index, (_, cells) in enumerate(rows):
        filled = [cell for cell in cells if cell and not (has_headings and cell == "-")]
        words = [cell for cell in filled if not is_number(cell)]
        if len(filled) == width:
            is_heading = len(words) == width and not re.fullmatch(r"[-+.,]*\d\S*", words[0])
            is_heading |= bool(words) and words[0][0].isalpha() and len(words) > width / 2
        else:
            is_heading = bool(words) and (words[0] == filled[0] or len(words) > len(filled) / 2)
        is_heading |= not filled or (
            not has_headings and _is_grid_heading(cells, rows[index + 1 :])
        )
        if not is_heading:
            return index
        has_headings |= len(filled) == width
    return len(rows)


def _is_grid_heading(cells: list[str], below: list[_Row]) -> bool:
    """A row such as `t, 0.0, 0.5, 1.0`, or the 0, 1, 2, … that pandas writes by default."""
    if len(cells) > 5 and cells == [str(count) for count in range(len(cells))]:
        return not all(cell.lstrip("-").isdigit() for row in below[:5] for cell in row.cells)
    corner, *labels = cells
    if not labels or not below or (corner and (is_number(corner) or re.search(r"\d", corner))):
        return False
    if not corner:
        labels_down = [row.cells[0] for row in below]
        return _is_monotonic(labels) and _is_monotonic(labels_down)
    return _is_monotonic(labels)


def _is_monotonic(cells: list[str]) -> bool:
    mark = proven_decimal_mark(cells) or "."
    values = [number(cell, mark) for cell in cells]
    if not all(isinstance(value, float) for value in values):
        return False
    steps = np.diff(np.array(values))
    return bool((steps > 0).all() or (steps < 0).all())


def _commented(lines: list[str], separator: str) -> list[list[str]]:
    """The last comment above the numbers, where `numpy.savetxt` puts the headings."""
    comments = [text for line in lines if (text := line.strip().lstrip(_COMMENT_MARKS).strip())]
    if not comments:
        return []
    options = [_split(comments[-1], each) for each in (separator, ",", _SPACES)]
    return [cells for cells in options if not is_number(cells[0])]


def _headings(above: list[list[str]], width: int) -> tuple[str, ...]:
    """The first full row: a title comes before it, and units after."""
    full = [cells for cells in above if len(cells) == width and all(cells[1:])]
    return tuple(full[-1 if width == 1 else 0]) if full else ()


def _numbers(path: Path, rows: list[_Row], separator: str) -> Array:
    width = len(rows[0].cells)
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"{path}, line {line}: {len(cells)} columns, but line {rows[0].line} has {width}. "
                "Give every row the same columns, and start any remark with #."
            )
    # Columns of remarks may follow the numbers.
    while width > 1 and len(rows) > 1 and all(_is_word(row.cells[width - 1]) for row in rows):
        width -= 1
    rows = [_Row(line, cells[:width]) for line, cells in rows]
    mark = _decimal_mark(path, rows, separator)
    return np.array([_row_of_numbers(path, row, mark) for row in rows])


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and not is_number(cell)


def _decimal_mark(path: Path, rows: list[_Row], separator: str) -> str:
    if mark := proven_decimal_mark(cell for _, cells in rows for cell in cells):
        return mark
    for line, cells in rows:
        for cell in cells:
            if "," in cell and is_number(cell):
                if separator == ";":
                    return ","
                raise InputError(
                    f"{path}, line {line}: the comma in {cell!r} may mark decimals or thousands. "
                    "Save the numbers with decimal points and no thousands separator."
                )
    return "."


def _row_of_numbers(path: Path, row: _Row, decimal_mark: str) -> Array:
    if decimal_mark == ".":
        try:
            return np.array(row.cells, dtype=float)
        except ValueError:
            pass
    values = [number(cell, decimal_mark) for cell in row.cells]
    if None in values:
        column = values.index(None)
        cell = row.cells[column]
        fix = "Use one decimal mark throughout." if is_number(cell) else "Mend or remove it."
        raise InputError(
            f"{path}, line {row.line}, column {column + 1}: {cell[:40]!r} is not a number. {fix}"
        )
    return np.array(values)
