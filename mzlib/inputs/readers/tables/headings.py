"""Where the numbers of a table start, and what the rows above call its columns."""

import re
from collections import Counter
from itertools import pairwise

from mzlib.inputs.readers.tables.cells import counts, is_number, is_word, numbers_in
from mzlib.inputs.readers.tables.sheet import SPACES, Row, Sheet, split

TIME_NAMES = ("t", "time", "times", "tt", "tspan", "ts")
# As Julia, Simulink, SciPy, Fluent, Dedalus and PDEBench write them. The usual names come first.
RARER_TIME_NAMES = ("timestamp", "tout", "t_eval", "flow-time", "sim_time", "t-coordinate")
_COUNTER = re.compile(r"(time[ _]?|[in])?step|iter(ation)?|frame|snapshot|node|dof|id")


def plain_name(heading: str) -> str:
    """`Time (s)` and `run/time` are both `time`."""
    return re.split(r"[(\[]", heading)[0].rpartition("/")[2].strip().lower()


def is_counter(heading: str) -> bool:
    return bool(_COUNTER.fullmatch(plain_name(heading)))


def rows_above(sheet: Sheet) -> tuple[list[Row], Row | None]:
    """The titles, headings and units, and then the first row of numbers."""
    last = [row for row in sheet.last_rows() if any(map(_is_value, row.cells))]
    above: list[Row] = []
    if not last:
        return above, next((row for row in sheet.rows() if all(map(is_number, row.cells))), None)
    width = Counter(len(row.cells) for row in last[::-1]).most_common(1)[0][0]
    last = [row for row in last if len(row.cells) == width]
    # The columns that hold no numbers at the foot of the table.
    beside = {at for at in range(width) if not any(_is_value(row.cells[at]) for row in last[-2:])}
    beside |= {at for at, cell in enumerate(last[-1].cells) if is_word(cell) and len(last) == 2}
    empty: list[Row] = []
    for row in sheet.rows():
        if row.cells == [""]:
            # It is a missing value, unless words follow.
            empty.append(row)
            continue
        below = [each.cells for each in last if each.line > row.line]
        if not _is_above(row.cells, below, width, beside, above):
            return above, (*empty, row)[0]
        above += [*empty, row]
        empty.clear()
    return above, None


def _is_value(cell: str) -> bool:
    return bool(cell) and is_number(cell)


def _is_above(
    cells: list[str], below: list[list[str]], width: int, beside: set[int], above: list[Row]
) -> bool:
    """A first row of numbers with a slip in it must not pass for a title."""
    filled = [cell for cell in cells if cell and not (above and cell == "-")]
    texts = [cell for cell in filled if not is_number(cell)]
    if len(texts) == len(filled):
        is_title = len(cells) != width or any(re.search("[a-z]{3}", text) for text in texts)
        return any(cells) and (is_title or not texts or any(map(is_word, texts)))
    if len(cells) == width - 1 and (counts(cells, 0) or counts(cells, 1)) and below:
        index = [each[0] for each in below]
        is_counted = index[0].isdecimal() and counts(index, int(index[0][:18]))
        is_plain = len(cells) > 2 and counts(cells, 0)
        return 0 in beside or (is_counted and len(index) > 1) or (is_plain and _rise_or_fall(index))
    inside = [cell for at, cell in enumerate(cells) if at not in beside]
    words = [cell for cell in inside if cell and not is_number(cell)]
    if not words and texts:
        # Labels and remarks stand where the rows below have theirs.
        return False
    is_headed = any(len(row.cells) == width and all(row.cells) for row in above[-3:])
    if len(cells) == width and below and not is_headed and _names_coordinates(cells, below, beside):
        return True
    if len(cells) == width and all(inside):
        return bool(words) and is_word(words[0]) and len(words) > len(inside) / 2
    return bool(texts) and (
        (texts[0] == filled[0] and is_word(texts[0])) or len(texts) > len(filled) / 2
    )


def _names_coordinates(cells: list[str], below: list[list[str]], beside: set[int]) -> bool:
    """A row such as `t, 0.0, 0.5`, `, 0, 1` or `0, 1, t`."""
    first = next(at for at, cell in enumerate(cells) if _is_value(cell))
    corner = [cell for at, cell in enumerate(cells[:first]) if below[-1][at]]
    rest = [cell for at, cell in enumerate(cells) if at >= first and (cell or at not in beside)]
    numbers = [cell for cell in rest if not is_word(cell)]
    if not corner or len(numbers) < len(rest):
        return 1 < len(numbers) < len(rest) and counts(numbers, 0)
    # O.5 is a slip, and no name.
    if any(cell and (not is_word(cell) or re.search(r"[.,]\d", cell)) for cell in corner):
        return False
    is_indexed = len(rest) > 1 or all(each[first - 1].isdecimal() for each in below)
    if any(corner) or first - 1 in beside or (is_indexed and counts(rest, 0)):
        return _rise_or_fall(rest) or (first - 1 in beside and not any(corner))
    return _rise_or_fall(rest) and _rise_or_fall([each[first - 1] for each in below])


def _rise_or_fall(cells: list[str]) -> bool:
    if (values := numbers_in(cells)) is None:
        return False
    return all(a < b for a, b in pairwise(values)) or all(a > b for a, b in pairwise(values))


def headings_among(above: list[Row], columns: list[int], width: int) -> tuple[Row | None, bool]:
    """The row that names the `columns` of numbers, and whether it left out the first cell.

    A title comes before that row, and units after. R and pandas may give an index no heading.
    """
    for is_short in (False, True):
        rows = [Row(line, [""] * is_short + cells) for line, cells in above]
        full = [
            row
            for row in rows
            if columns[-1] < len(row.cells)
            and not any(row.cells[width:])
            and _fills(row.cells, columns)
        ]
        timed = [row for row in full if any(plain_name(cell) in TIME_NAMES for cell in row.cells)]
        if full:
            return full[-1] if len(columns) == 1 else (timed or full)[0], is_short
    return None, False


def _fills(cells: list[str], columns: list[int]) -> bool:
    """Only the columns of an index, which come first, may lack a heading."""
    named = [bool(cells[at]) for at in columns]
    return named[-1] and named == sorted(named) and (named.count(False) < 2 or len(named) > 2)


def commented_headings(comments: list[str], separator: str, width: int) -> list[str]:
    """From the last comment above the numbers, where NumPy, COMSOL and OpenFOAM put them."""
    if not comments:
        return []
    last = comments[-1]
    options = [split(last, separator), re.split(r"\s{2,}", last)]
    options += [split(last, ","), split(last, SPACES)]
    if "@ " in last[:200]:
        coordinates = re.match(r"(?:[xyzrXYZR]\s+)*", last)
        assert coordinates
        rest = last[coordinates.end() :]
        timed = re.sub(r"(=\S+)\s+(?!\w+=)", "\\1\n", rest).split("\n")
        options.insert(0 if separator == SPACES else 1, coordinates[0].split() + timed)
    by_time = ["Time", *(f"value {count}" for count in range(1, width))]
    if last.split()[0] == "Time" and comments[0].startswith("Probe"):
        options.insert(0, by_time)
    elif re.match(r"Time( \(\w+\))?($|(\t|\s\s+)[A-Za-z])", last):
        # The other headings may run together, or each stand for the components of a vector.
        options.insert(2, by_time if len(split(last, SPACES)) != width else [])
    if width == 1:
        options = [split(last, SPACES)]
    fitting = (cells for cells in options if len(cells) == width and all(cells[1:]))
    found = next((cells for cells in fitting if not _is_value(cells[0])), [])
    return [cell.rstrip(",;") for cell in found]
