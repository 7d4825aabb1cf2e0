"""Snapshots in a table, whose rows and columns may carry the times and the grid."""

import re
from dataclasses import replace

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.snapshots.axes import Needs, completed, possible_axes
from mzlib.inputs.readers.snapshots.labelled import (
    by_timed_headings,
    numeric_headings,
    pivoted,
    refuse_uneven_dates,
)
from mzlib.inputs.readers.snapshots.layout import SPACE_NAMES, Block, Layout, Place
from mzlib.inputs.readers.tables.cells import is_word
from mzlib.inputs.readers.tables.headings import (
    RARER_TIME_NAMES,
    TIME_NAMES,
    is_counter,
    plain_name,
)
from mzlib.inputs.readers.tables.readings import notes_on, proven_reading, refuse_gaps
from mzlib.inputs.readers.tables.table import Odds, Table, counts_rows, named
from mzlib.inputs.readers.variable import for_setting
from mzlib.numerics.arrays import Array


def block_from_table(table: Table, layout: Layout, needs: Needs) -> Block:
    if table.fault:
        raise InputError(f"snapshots.file: {table.fault}")
    if layout.run or layout.axes:
        key = "run" if layout.run else "axes"
        raise InputError(f"snapshots.{key}: {table} is a table, and holds one run. Remove it.")
    table, layout = _with_variables_in_columns(table, layout)
    is_in_doubt = table.index_odds is not Odds.NONE
    if is_in_doubt and (layout.values is not None or 0 in _coordinates(table, layout, needs)):
        table = replace(table, index_odds=Odds.NONE)

    def block_of(reading: Table) -> Block:
        return completed(_block(reading, layout, needs), layout)

    def fits(reading: Table) -> bool:
        try:
            return bool(possible_axes(block_of(reading), needs))
        except InputError:
            return False

    with for_setting("snapshots.file"):
        table = replace(table, top_odds=_top_odds(table))
        reading = proven_reading(table, layout.margins, fits, lambda key: f"`snapshots.{key}`")
    block = block_of(reading)
    if block.times is None:
        with for_setting("snapshots.file"):
            refuse_uneven_dates(reading)
            # Empty rows would shift the clock, unless the rows are the system's variables.
            if reading.gaps and 0 in possible_axes(block, needs):
                refuse_gaps(reading)
    return block


def _with_variables_in_columns(table: Table, layout: Layout) -> tuple[Table, Layout]:
    """Turn a table whose rows are named or numbered in the settings, or one of which is time."""
    wanted = [layout.time, *(layout.values if isinstance(layout.values, list) else [])]
    names = [name for name in wanted if isinstance(name, str)] or TIME_NAMES
    is_by_label = any(
        named(table.labels, name) and not named(table.headings, name) for name in names
    )
    is_by_number = not table.headings and any(isinstance(each, int) for each in wanted)
    if is_by_label or (is_by_number and (table.labels or layout.one_per == "column")):
        if layout.margins.headings and not table.headings and len(table.cells) > 1:
            table = table.headed()
        with for_setting("snapshots.file"):
            turned = table.turned()
        notes = (*turned.notes, "its rows taken as columns")
        return replace(turned, notes=notes), replace(layout, one_per="row")
    return table, layout


def _top_odds(table: Table) -> Odds:
    """A first row of 0, 1, … is a state if the run leads back to it."""
    if table.top_odds is Odds.NONE or not np.isfinite(start := table.cells[:8]).all():
        return table.top_odds
    # No run rests and then moves.
    if len(start) > 2 and (start[0] == start[1]).all() and (start[1] != start[2]).any():
        return Odds.STRONG if table.top[0] == "0" else table.top_odds
    if _is_linear(table.cells[:40]):
        return Odds.SLIGHT
    if len(start) < 8:
        return table.top_odds
    with np.errstate(all="ignore"):
        steps, misses = (np.linalg.norm(np.diff(start, order, axis=0), axis=1) for order in (1, 3))
    if misses[0] <= 5 * misses[1:].max() and misses.max() < 0.3 * steps.max():
        return Odds.SLIGHT
    # A stiff run from (0, 1) starts with such a jump too. But it lacks pandas' many digits, and
    # leaves one variable tied to the other.
    is_free = _is_linear(table.cells[1:40], least_rank=2)
    may_be_stiff = table.top == ("0", "1") and not (is_free or _has_all_digits(start))
    is_jump = misses[0] > 30 * misses[1:].max()
    return Odds.STRONG if is_jump and not may_be_stiff else table.top_odds


def _is_linear(rows: Array, least_rank: int = 1) -> bool:
    """Whether a linear map that takes each later row to the next does so for the first too."""
    if len(rows) < rows.shape[1] + 3 or not np.isfinite(rows).all() or abs(rows).max() > 1e100:
        return False
    step, _, rank, _ = np.linalg.lstsq(rows[1:-1], rows[2:], rcond=1e-4)
    misses = np.linalg.norm(rows[:-1] @ step - rows[1:], axis=1)
    moves = np.linalg.norm(rows[1:3] - rows[:2], axis=1)
    return bool(rank >= least_rank and misses.max() < 1e-3 * moves.min())


def _has_all_digits(values: Array) -> bool:
    return any(float(f"{value:.15g}") != value for value in values.real.flat)


def _coordinates(table: Table, layout: Layout, needs: Needs) -> tuple[int | None, int | None]:
    """The columns that are named as the times and as the grid."""
    time = space = None
    if not layout.has_times_elsewhere:
        with for_setting("snapshots.time"):
            time = _coordinate(table, layout.time, TIME_NAMES)
            if time is None and (layout.values is None or needs.spacing is None):
                time = _coordinate(table, None, RARER_TIME_NAMES)
    if needs.is_field and not layout.has_grid_elsewhere:
        with for_setting("snapshots.space"):
            space = _coordinate(table, layout.space, SPACE_NAMES)
    return time, space


def _block(table: Table, layout: Layout, needs: Needs) -> Block:
    time, space = _coordinates(table, layout, needs)
    if time is None and space is None and _may_be_coordinates(table, layout):
        time, space = _unnamed_coordinates(table, layout)
    with for_setting("snapshots.values"):
        columns = _value_columns(table, layout, {time, space})
    with for_setting("snapshots.file"):
        block = Block(str(table), table.values(columns))
        along = {at: table.values([at])[:, 0].real.copy() for at in (time, space) if at is not None}
    block.notes = notes_on(replace(table, index=min([table.index, *along, *columns])))
    for at, what in ((time, "times"), (space, "the grid")):
        block.notes += [] if at is None else [f"{what} in column {table.columns[at]}"]
    if time is not None and space is not None:
        return pivoted(block, along[time], along[space])
    headings = [table.headings[at] for at in columns] if table.headings else []
    if any(map(is_word, headings)) and space is None:
        block.notes.append(f"values in {', '.join(headings[:6])}{', …' * (len(headings) > 6)}")
    if time is not None:
        block.times, block.grid = (
            along[time],
            numeric_headings(headings) if needs.is_field else None,
        )
        block.has_time_along(0, f"column {table.columns[time]} holds the times")
    elif timed := by_timed_headings(block, headings):
        block = timed
    elif space is not None:
        block.times = numeric_headings(headings)
        block.notes += [] if block.times is None else ["times in the headings"]
    elif layout.values is not None:
        block.has_time_along(0, "snapshots.values lists its columns")
    elif headings and (across := numeric_headings(headings)) is not None:
        block.coordinates[1] = "the headings", across
    if space is not None:
        block.grid = along[space]
        if len(set(np.sign(np.diff(block.grid)))) > 1:
            # The points of a mesh come in any order.
            order = np.argsort(block.grid)
            block.grid, block.values = block.grid[order], block.values[order]
        block.has_time_along(block.values.ndim - 1, f"column {table.columns[space]} holds the grid")
    return block


def _coordinate(table: Table, column: Place, usual: tuple[str, ...]) -> int | None:
    if isinstance(column, str | int):
        return table.find(column)
    # In a corner such as t\x, the first name is that of the rows.
    names = [plain_name(re.split(r"[\\/]", heading)[0]) for heading in table.headings]
    found = [at for at, name in enumerate(names) if name in usual]
    # Beside a time, T is a temperature.
    found = [at for at in found if not re.match(r"T\b", table.headings[at])] or found
    if len(found) > 1:
        options = " or ".join(table.headings[at] for at in found[:4])
        raise InputError(f"in {table}, it could be {options}. Name one.")
    return found[0] if found else None


def _may_be_coordinates(table: Table, layout: Layout) -> bool:
    """An index that does not count the rows may hold the times or the grid."""
    if not table.index or layout.margins.index or counts_rows(table.cells[:, table.index - 1]):
        return False
    if table.headings and is_counter(table.headings[table.index - 1]):
        return False
    is_timed = layout.has_times_elsewhere and layout.one_per != "column"
    return not is_timed and not any("t=" in heading for heading in table.headings)


def _unnamed_coordinates(table: Table, layout: Layout) -> tuple[int | None, int | None]:
    at = table.index - 1
    if layout.one_per is None:
        raise InputError(
            f"snapshots.one_per: from line {table.lines[0]}, column {table.columns[at]} of {table} "
            "has no heading that says what it is. Set it to `row` if that column holds the times, "
            "or to `column` if it holds the grid. If it is neither, set snapshots.index: true."
        )
    return (at, None) if layout.one_per == "row" else (None, at)


def _value_columns(table: Table, layout: Layout, taken: set[int | None]) -> list[int]:
    if layout.values is not None:
        chosen = layout.values if isinstance(layout.values, list) else [layout.values]
        return [table.find(column) for column in chosen]
    columns = [at for at in range(table.index, table.cells.shape[1]) if at not in taken]
    if layout.has_times_elsewhere and table.headings:
        columns = [at for at in columns if plain_name(table.headings[at]) not in TIME_NAMES]
    if not columns:
        raise InputError(f"{table} has no columns left for the snapshots.")
    return columns
