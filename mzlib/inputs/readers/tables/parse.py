"""From the rows of a sheet to a table, with every cell accounted for."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.tables.body import RaggedError, read_body, refuse_a_cut_number
from mzlib.inputs.readers.tables.cells import counts, is_number, is_whole, is_word, numbers_in
from mzlib.inputs.readers.tables.headings import commented_headings, headings_among, rows_above
from mzlib.inputs.readers.tables.sheet import SPACES, Row, Sheet
from mzlib.inputs.readers.tables.table import Odds, Table, counts_rows

_INDEX_HEADING = re.compile(r"|index|level_\d|Unnamed: 0(\.\d)?|\.\.\.1|Row")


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
        count, is_one_row = _lines_per_row(sheet, first)
        if count == 1 or (is_one_row and above):
            raise
        sheet.per_row = count
        table = _table(sheet, above, next(sheet.rows(first.line)))
        notes = (*table.notes, f"{count} lines to a row")
        return replace(table, notes=notes, fault=str(error) if is_one_row else "")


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
    table = replace(table, top_odds=_top_odds(table, below))
    # The rows 1,5 and 2,5 may as well be one column with decimal commas.
    is_one_column = sheet.separator == "," and len(first.cells) == 2 and (is_short or not cells)
    if is_one_column and all(row[-1].isdecimal() for row in [table.top, *below]):
        return table
    return _with_index(table, below, is_short)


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


def _top_odds(table: Table, below: list[list[str]]) -> Odds:
    """Without names for its columns, pandas writes 0, 1, 2, … above them."""
    top, rows = table.top, len(table.cells)
    if table.headings or rows < 2:
        return Odds.NONE
    whole = [is_whole(cell) for row in below for cell in row]
    if counts(top, 0):
        if len(top) > 5 and not all(whole):
            return Odds.STRONG
        # Among fractions, pandas would spell a whole number as 1.0.
        return Odds.SLIGHT if any(whole) and not all(whole) else Odds.EVEN
    if top == (str(rows - 1),):
        # Some programs write the number of values first.
        return Odds.SLIGHT if any(whole) else Odds.EVEN
    if len(top) > 1 and counts(top, 1):
        return Odds.EVEN if len(top) > 5 and not any(whole) else Odds.SLIGHT
    return Odds.NONE


def _with_index(table: Table, below: list[list[str]], is_short: bool) -> Table:
    rows, width = table.cells.shape
    headings, first = table.headings, table.cells[:, 0]
    if width < 2:
        return table
    is_count = counts_rows(first) and all(is_whole(row[0]) for row in [table.top, *below])
    is_numbered = bool(headings) and numbers_in(headings[1:]) is not None
    # A word and a single number may be a remark, such as `n 3`.
    has_corner = is_numbered and is_word(headings[0]) and (width > 2 or headings[1] == "0")
    if is_short and not table.labels and not is_numbered:
        # A title may happen to have one word less than the table has columns.
        if is_count and 3 < rows != width:
            return replace(table, index=1)
        if (is_count and rows > 1) or (rows > 3 and (np.diff(first.real) > 0).all()):
            return replace(table, index_odds=Odds.EVEN if is_count else Odds.SLIGHT)
        return replace(table, headings=(), notes=_as_title(table.notes))
    marked = [bool(_INDEX_HEADING.fullmatch(heading)) for heading in headings[:-1]]
    if index := [*marked, False].index(False) or int(has_corner):
        return replace(table, index=index)
    if not is_count:
        return table
    has_fractions = not all(is_whole(cell) for row in below for cell in row)
    return replace(table, index_odds=Odds.EVEN if rows > 3 and has_fractions else Odds.SLIGHT)


def _as_title(notes: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(note.replace("headings in", "a title in") for note in notes)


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
