"""Snapshots in a table, whose rows and columns may carry the times and the grid."""

import re
from dataclasses import replace

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.columns import column_index, has_row_numbers, plain_name
from mzlib.inputs.readers.formats.cells import number, proven_decimal_mark
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.snapshots.layout import SPACE_NAMES, TIME_NAMES, Block, Layout, Place
from mzlib.inputs.readers.variable import Variable, for_setting
from mzlib.numerics.arrays import Array


def block_from_table(table: Variable, layout: Layout, is_field: bool) -> Block:
    with for_setting("snapshots.file"):
        cells = table.dense()
    if layout.one_per == "column" and isinstance(layout.time, int) and not table.headings:
        return _with_times_in_a_row(table, cells, layout, is_field)
    with for_setting("snapshots.time"):
        time = _coordinate(table, layout.time, TIME_NAMES)
    with for_setting("snapshots.space"):
        space = _coordinate(table, layout.space, SPACE_NAMES) if is_field else None
    is_numbered = has_row_numbers(table, cells)
    if table.headings[:1] == ("",) and not is_numbered and time is None and space is None:
        time, space = _unnamed_labels(table, layout)
    with for_setting("snapshots.values"):
        columns = _value_columns(table, layout, {time, space, 0 if is_numbered else None})
    block = Block(str(table), cells[:, columns])
    if time is not None and space is not None:
        return _pivoted(block, cells[:, time].real, cells[:, space].real)
    labels = _numeric_headings(table, columns)
    if time is not None:
        block.times, block.grid = cells[:, time], labels if is_field else None
        block.clues.append((0, f"column {time + 1} holds the times"))
    elif space is not None:
        block.times, block.grid = labels, cells[:, space]
        block.clues.append((1, f"column {space + 1} holds the grid"))
    elif layout.values is not None:
        block.clues.append((0, "snapshots.values lists its columns"))
    return block


def _with_times_in_a_row(table: Variable, cells: Array, layout: Layout, is_field: bool) -> Block:
    turned = replace(table, shape=cells.T.shape, fetch=cells.T.copy)
    block = block_from_table(turned, replace(layout, one_per="row"), is_field)
    return Block(block.source, block.values.T, block.times, block.grid)


def _coordinate(table: Variable, column: Place, usual: tuple[str, ...]) -> int | None:
    if column is not None:
        return None if isinstance(column, Reference) else column_index(table, column)
    # In a corner such as t\x, the first name is that of the rows.
    names = [plain_name(re.split(r"[\\/]", heading)[0]) for heading in table.headings]
    found = [at for at, name in enumerate(names) if name in usual]
    if len(found) > 1:
        options = " or ".join(table.headings[at] for at in found)
        raise InputError(f"in {table}, it could be {options}. Name one.")
    return found[0] if found else None


def _unnamed_labels(table: Variable, layout: Layout) -> tuple[int | None, int | None]:
    if layout.one_per is None:
        raise InputError(
            f"snapshots.one_per: the first column of {table} has no heading. Set it to `row` if "
            "that column holds the times, or to `column` if it holds the grid."
        )
    return (0, None) if layout.one_per == "row" else (None, 0)


def _value_columns(table: Variable, layout: Layout, taken: set[int | None]) -> list[int]:
    if layout.values is None:
        if columns := [at for at in range(table.shape[1]) if at not in taken]:
            return columns
        raise InputError(f"{table} has no columns left for the snapshots.")
    chosen = layout.values if isinstance(layout.values, list) else [layout.values]
    return [column_index(table, column) for column in chosen]


def _numeric_headings(table: Variable, columns: list[int]) -> Array | None:
    """Headings that are coordinates, unless they only count the columns."""
    if not table.headings:
        return None
    cells = [table.headings[at].rpartition("=")[2].strip() for at in columns]
    mark = proven_decimal_mark(cells) or "."
    labels = [number(cell, mark) for cell in cells]
    counts = [[str(first + at) for at in range(len(cells))] for first in (0, 1)]
    return None if None in labels or cells in counts else np.array(labels)


def _pivoted(block: Block, time: Array, space: Array) -> Block:
    """From a long table, which has a row for each time and point."""
    if block.values.shape[1] != 1:
        raise InputError(
            f"snapshots.values: {block.source} has columns of time and space, and "
            f"{block.values.shape[1]} others. Name the one that holds the field."
        )
    times, rows = np.unique(time, return_inverse=True)
    grid, columns = np.unique(space, return_inverse=True)
    places = rows * grid.size + columns
    if not np.unique(places).size == places.size == times.size * grid.size:
        raise InputError(
            f"snapshots.file: {block.source} has {places.size} rows for {times.size} times and "
            f"{grid.size} points. Give each point once at each time."
        )
    values = block.values[np.argsort(places), 0].reshape(times.size, grid.size)
    return Block(block.source, values, times, grid, [(0, "it has columns of time and space")])
