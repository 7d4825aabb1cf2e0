"""The ways to read a table whose first row or column may be no data, and the choice among them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.tables.cells import counts, numbers_in
from mzlib.inputs.readers.tables.table import Odds, Table, counts_rows


@dataclass(frozen=True)
class Margins:
    """The settings `headings` and `index`, which settle a doubt."""

    headings: bool | None = None
    index: bool | None = None


def proven_reading(
    table: Table, margins: Margins, fits: Callable[[Table], bool], how: Callable[[str], str]
) -> Table:
    """The one that fits. If none does, the plainest, for the caller to say what is wrong with it.

    `how` spells out where to set a key.
    """
    options = list(_readings(table, margins))
    fitting = [each for each in options if fits(each)] if len(options) > 1 else []

    def is_headed(reading: Table) -> bool:
        return len(reading.cells) < len(table.cells)

    def preferring(readings: list[Table], test: Callable[[Table], bool]) -> list[Table]:
        return list(filter(test, readings)) or readings

    left = fitting or options
    if table.top_odds is not Odds.EVEN:
        left = preferring(left, lambda each: is_headed(each) == (table.top_odds is Odds.STRONG))
    if table.index_odds is not Odds.EVEN:
        index = 1 if table.index_odds is Odds.STRONG else table.index
        left = preferring(left, lambda each: each.index == index)
    if len(left) == 1 and len(fitting) > 1:
        return replace(left[0], notes=(*left[0].notes, *_taken_as_data(left[0], fitting)))
    if not fitting or len(left) == 1:
        return left[0]
    if len({is_headed(each) for each in left}) > 1:
        shown = ", ".join(table.top[:4]) + ", …" * (len(table.top) > 4)
        raise InputError(
            f"{table}, line {table.lines[0]}: `{shown}` may be data, or a heading such as pandas "
            f"writes. Set {how('headings: false')} if it is data, or else `headings: true`."
        )
    raise InputError(
        f"{table}, from line {table.lines[0]}: column {table.columns[0]} counts the rows, so it "
        f"may be data or an index. Set {how('index: true')} to leave it out, or else "
        "`index: false`."
    )


def _taken_as_data(chosen: Table, others: list[Table]) -> Iterator[str]:
    """What only its looks decided."""
    if any(len(each.cells) < len(chosen.cells) for each in others):
        yield f"line {chosen.lines[0]} taken as data, not as `headings`"
    if any(each.index > chosen.index for each in others):
        yield f"column {chosen.columns[0]} taken as data, not as an `index`"


def _readings(table: Table, margins: Margins) -> Iterator[Table]:
    can_be_headed = len(table.cells) > 1 and not table.headings
    if margins.headings is not None:
        tops = [table.headed() if margins.headings and can_be_headed else table]
    else:
        tops = [table] if table.top_odds is Odds.NONE else [table, table.headed()]
    for reading in tops:
        if margins.index is not None:
            index = max(table.index, 1) if margins.index and table.cells.shape[1] > 1 else 0
            yield replace(reading, index=index, index_odds=Odds.NONE)
            continue
        yield reading
        # No program writes both without a mark in the corner.
        if table.index_odds is not Odds.NONE and reading is table:
            yield replace(reading, index=1)


def notes_on(reading: Table) -> list[str]:
    index = [f"an index in column {reading.columns[at]}" for at in range(reading.index)]
    return [*reading.notes, *index]


def refuse_an_unproven_corner(table: Table, how: Callable[[str], str]) -> None:
    """A matrix whose first number is missing must not pass for a smaller one with an index."""
    if table.index != 1 or not (across := numbers_in(table.headings[1:])):
        return
    is_counted = any(counts(table.headings[1:], first) for first in (0, 1))
    down = table.cells[:, 0]
    if not (is_counted or counts_rows(down) or np.array_equal(across, down)):
        raise InputError(
            f"{table}, line {table.lines[0] - 1}, column 1: there is no number here. Fill it in, "
            f"or set {how('index: true')} if the first row and column only label the others."
        )


def refuse_gaps(table: Table) -> None:
    if table.gaps:
        raise InputError(
            f"{table}, line {table.gaps[0]}: this row is empty of numbers, so one may be "
            "missing. Fill it in, or remove the line."
        )
