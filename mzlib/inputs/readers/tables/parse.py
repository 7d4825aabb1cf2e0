"""From the rows of a sheet to a table, with every cell accounted for."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.tables.body import RaggedError, read_body, refuse_a_cut_number
from mzlib.inputs.readers.tables.cells import is_number, is_word
from mzlib.inputs.readers.tables.headings import commented_headings, headings_among, rows_above
from mzlib.inputs.readers.tables.looks import top_odds, with_index
from mzlib.inputs.readers.tables.sheet import SPACES, Row, Sheet
from mzlib.inputs.readers.tables.table import Odds, Table


def parse_table(sheet: Sheet) -> Table:
    above, first = rows_above(sheet)
    if not first:
        raise InputError(
            f"{sheet.source} holds no rows of numbers. Check that it is the right file."
        )
    sheet.left_out = {text for _, text in islice(sheet.content(), len(above)) if _has_words(text)}
    try:
        return _table(sheet, above, first)
    except RaggedError as error:
        if sized := _below_its_size(sheet, above, first):
            return sized
        count, is_one_row = _lines_per_row(sheet, first)
        if count == 1 or (is_one_row and above):
            raise
        sheet.per_row = count
        table = _table(sheet, above, next(sheet.rows(first.line)))
        notes = (*table.notes, f"{count} lines to a row")
        return replace(table, notes=notes, fault=str(error) if is_one_row else "")


def _below_its_size(sheet: Sheet, above: list[Row], first: Row) -> Table | None:
    """Some programs first write the numbers of rows and columns, or one for a square."""
    second = next(sheet.rows(first.line + 1), None)
    if not second or len(first.cells) > 2 or not all(map(str.isdecimal, first.cells)):
        return None
    try:
        table = _table(sheet, above, second)
    except InputError:
        return None
    if tuple(map(str, table.cells.shape)) != (first.cells[0], first.cells[-1]):
        return None
    notes = (*table.notes, f"its size in line {first.line}")
    return replace(table, top_odds=Odds.NONE, index_odds=Odds.NONE, notes=notes)


def _has_words(text: str) -> bool:
    return bool(re.search("[^\\W\\deE]", text))


def _lines_per_row(sheet: Sheet, first: Row) -> tuple[int, bool]:
    """Fortran wraps a long row: full lines, and a shorter one at its end."""
    if sheet.separator != SPACES or not all(map(is_number, first.cells)):
        return 1, False
    widths = np.array([len(row.cells) for row in sheet.rows(first.line)])
    count = int((widths != widths[0]).argmax()) + 1
    if widths[count - 1] > widths[0] or widths.size % count:
        return 1, False
    repeats = (widths.reshape(-1, count) == widths[:count]).all()
    return (count, count == widths.size) if repeats else (1, False)


def _table(sheet: Sheet, above: list[Row], first: Row) -> Table:
    last = sheet.last_rows(first.line) or [first]
    sample = [first, *(row for row in last if row.line > first.line)]
    columns, worded = _kinds_of_column(above, sample)
    label = worded[0] if worded and worded[0] < columns[0] else None
    body = read_body(sheet, first, columns, label)
    refuse_a_cut_number(sheet, sample)
    margin = min(columns + worded)
    heading, is_short = headings_among(above, columns, len(first.cells))
    notes = [f"headings in line {heading.line}"] if heading else []
    cells = heading.cells if heading else []
    if not heading and (
        cells := commented_headings(sheet.comments(first.line), sheet.separator, len(first.cells))
    ):
        notes.append("headings in the last comment")
    if others := [row.line for row in above if not heading or row.line != heading.line]:
        notes.append(f"titles or units in {_listed('line', others)}")
    if worded:
        notes.append(f"labels in {_listed('column', [at + 1 - margin for at in worded])}")
    table = Table(
        sheet.source,
        body.cells,
        body.lines,
        [at + 1 - margin for at in columns],
        tuple(cells[at] for at in columns) if cells else (),
        tuple(body.labels),
        tuple(first.cells[at] for at in columns),
        gaps=_lost_value(above, first) + _gaps(sheet, np.asarray(body.lines), len(first.cells)),
        notes=tuple(notes),
    )
    below = [[row.cells[at] for at in columns] for row in sample[1:]]
    table = replace(table, top_odds=top_odds(table, sheet, below))
    # The rows 1,5 and 2,5 may as well be one column with decimal commas.
    is_one_column = sheet.separator == "," and len(first.cells) == 2 and (is_short or not cells)
    if is_one_column and all(row[-1].isdecimal() for row in [table.top, *below]):
        return table
    return with_index(table, sheet, below, is_short)


def _kinds_of_column(above: list[Row], sample: list[Row]) -> tuple[list[int], list[int]]:
    """Those of numbers, and those of words. The rest are blank margins, without a heading."""
    width = len(sample[0].cells)
    rows = [row.cells for row in sample if len(row.cells) == width]
    filled, worded = [], []
    for at in range(width):
        cells = [row[at] for row in rows if row[at]]
        if cells and all(map(is_word, cells)):
            worded.append(at)
        elif cells or (above and len(above[-1].cells) == width and _heads(above[-1].cells, at)):
            filled.append(at)
    span = range(filled[0], filled[-1] + 1) if filled else range(width)
    columns = [at for at in span if at not in worded]
    return (columns, worded) if columns else (list(span), [])


def _heads(cells: list[str], at: int) -> bool:
    """A title fills one cell of its row, and a heading is one of several."""
    return bool(cells[at]) and sum(map(bool, cells)) > 1


def _lost_value(above: list[Row], first: Row) -> tuple[int, ...]:
    """Under the heading of a single column, `-` or `about 1.5` may be a unit or a value."""
    if len(above) < 2 or not len(first.cells) == len(above[-2].cells) == 1:
        return ()
    *words, last = above[-1].cells
    is_value = last == "-" or (len(words) == 1 and words[0].isalpha() and is_number(last))
    return (above[-1].line,) if is_value else ()


def _gaps(sheet: Sheet, lines: np.ndarray, width: int) -> tuple[int, ...]:
    """Rows of empty cells. Where one follows every row, it only spaces them."""
    steps = np.diff(lines)
    if (steps == sheet.per_row).all() or (steps.size > 1 and (steps == steps[0]).all()):
        return ()
    between = enumerate(islice(sheet.lines(), lines[0], lines[-1]), lines[0] + 1)
    return tuple(
        line
        for line, text in between
        if not text.strip(' \t,;"\n') and (text.strip(" \n") or (width == 1 and text == "\n"))
    )


def _listed(kind: str, numbers: list[int]) -> str:
    if len(numbers) > 4:
        return f"{len(numbers)} {kind}s from {numbers[0]} to {numbers[-1]}"
    return f"{kind}{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
