"""What its looks alone say of a table's first row and column: data, or a heading and an index."""

import re
from collections import deque
from dataclasses import replace

import numpy as np

from mzlib.inputs.readers.tables.cells import counts, is_whole, is_word, numbers_in
from mzlib.inputs.readers.tables.headings import is_counter
from mzlib.inputs.readers.tables.sheet import Sheet
from mzlib.inputs.readers.tables.table import Odds, Table, counts_rows

_INDEX_HEADING = re.compile(r"|index|level_\d|Unnamed: 0(\.\d)?|\.\.\.1|Row")
# No format of pandas spells .5, 2., 1e-3 or 1.5D+00.
_NOT_BY_PANDAS = re.compile(r"[+-]?(\.\d.*|\d+\.|[\d.]+([eE][+-]?\d|[eE]\d+|[dD][+-]?\d+))")


def top_odds(table: Table, sheet: Sheet, below: list[list[str]]) -> Odds:
    """Without names for its columns, pandas writes 0, 1, 2, … above them."""
    top, (rows, width) = table.top, table.cells.shape
    if table.headings or rows < 2:
        return Odds.NONE
    whole = [is_whole(cell) for row in below for cell in row]
    if counts(top, 0):
        if len(top) > 5 and not all(whole):
            return Odds.STRONG
        # Nobody saves a vector of one value.
        is_data = table.cells.size == 2 or _is_unlike_pandas(table, sheet, below)
        return Odds.SLIGHT if is_data else Odds.EVEN
    if top in ((str(rows - 1),), (str(rows - 1), str(width))):
        # Some programs write the size first.
        return Odds.SLIGHT if any(whole) else Odds.EVEN
    if len(top) > 1 and counts(top, 1):
        return Odds.EVEN if len(top) > 5 and not any(whole) else Odds.SLIGHT
    return Odds.NONE


def _is_unlike_pandas(table: Table, sheet: Sheet, below: list[list[str]]) -> bool:
    is_repeated = len(table.top) > 1 and (table.cells[0] == table.cells[1]).all()
    if is_repeated or not sheet.keeps_spelling:
        return False
    if any(_NOT_BY_PANDAS.fullmatch(cell) for row in below for cell in row):
        return True
    # Among fractions, pandas would spell a whole number as 1.0.
    whole = [is_whole(cell) for row in below for cell in row]
    if any(whole) and not all(whole):
        return True
    # Nor would it put a blank after a comma, a remark after its heading, or no break at the end.
    first = sheet.line(table.lines[0])
    if re.search(r"\d(, |\s*[#%!])", first):
        return True
    return not first.startswith(" ") and not deque(sheet.lines(), 1)[0].endswith("\n")


def with_index(table: Table, sheet: Sheet, below: list[list[str]], is_short: bool) -> Table:
    """`is_short` says that the headings left out the first cell."""
    rows, width = table.cells.shape
    headings, first = table.headings, table.cells[:, 0]
    if width < 2:
        return table
    are_whole = all(is_whole(row[0]) for row in [table.top, *below])
    is_count = counts_rows(first) and are_whole
    is_numbered = bool(headings) and numbers_in(headings[1:]) is not None
    # A word and a single number may be a remark, such as `n 3`.
    has_corner = is_numbered and is_word(headings[0]) and (width > 2 or headings[1] == "0")
    # R quotes the names of rows, and no numbers.
    if are_whole and re.fullmatch(r'"\d+"[^"]+', sheet.line(table.lines[0])):
        return replace(table, index=1)
    if is_short and not table.labels and not is_numbered:
        # A title may happen to have one word less than the table has columns.
        if is_count and (3 < rows != width or _is_family(headings[1:])):
            return replace(table, index=1)
        if (is_count and rows > 1) or (rows > 3 and (np.diff(first.real) > 0).all()):
            return replace(table, index_odds=Odds.EVEN if is_count else Odds.SLIGHT)
        return replace(table, headings=(), notes=_as_title(table.notes))
    marked = [bool(_INDEX_HEADING.fullmatch(heading)) for heading in headings[:-1]]
    if index := [*marked, False].index(False) or int(has_corner):
        return replace(table, index=index)
    steps = np.diff(first.real)
    is_even = (first == first.round()).all() and (steps > 0).all() and (steps == steps[:1]).all()
    if headings and is_counter(headings[0]) and is_even:
        return replace(table, index_odds=Odds.STRONG)
    if not is_count:
        return table
    has_fractions = not all(is_whole(cell) for row in below for cell in row)
    return replace(table, index_odds=Odds.EVEN if rows > 3 and has_fractions else Odds.SLIGHT)


def _is_family(headings: tuple[str, ...]) -> bool:
    """Such as V1, V2, V3, which no title is."""
    stem = headings[0][:-1]
    numbers = [heading.removeprefix(stem) for heading in headings]
    return len(headings) > 1 and (counts(numbers, 0) or counts(numbers, 1))


def _as_title(notes: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(note.replace("headings in", "a title in") for note in notes)
