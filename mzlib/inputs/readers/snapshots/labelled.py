"""Times and grids that a table holds in its headings, in its labels, or a pair to each row."""

import re
from dataclasses import replace

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.snapshots.layout import Block
from mzlib.inputs.readers.tables.cells import DATE, counts, numbers_in
from mzlib.inputs.readers.tables.headings import plain_name
from mzlib.inputs.readers.tables.table import Table
from mzlib.numerics.arrays import Array

_TIMED = re.compile(r"(.*?)\b(?:t|[Tt]ime) ?= ?([-+.,\deE]*\d)(.*)")


def numeric_headings(headings: list[str]) -> Array | None:
    """Headings that are coordinates, unless they only count the columns."""
    cells = [heading.rpartition("=")[2].strip() for heading in headings]
    if counts(cells, 0) or counts(cells, 1) or (values := numbers_in(cells)) is None:
        return None
    return np.array(values)


def by_timed_headings(block: Block, headings: list[str]) -> Block | None:
    """COMSOL heads a column `u (1) @ t=0.5`, after those of the coordinates."""
    found = {
        at: match for at, each in enumerate(headings) if (match := _TIMED.fullmatch(each[:200]))
    }
    times = numbers_in([match[2] for match in found.values()])
    others = [each for at, each in enumerate(headings) if at not in found]
    if not times or any(plain_name(each) not in ("x", "y", "z", "r") for each in others):
        return None
    fields: dict[tuple[str, str], dict[int, float]] = {}
    for (at, match), time in zip(found.items(), times, strict=True):
        fields.setdefault((match[1], match[3]), {})[at] = time
    first = list(next(iter(fields.values())).values())
    if len({rest for _, rest in fields}) > 1 or any(
        list(each.values()) != first for each in fields.values()
    ):
        raise InputError(
            f"snapshots.values: the columns of {block.source} belong to several runs, or to fields "
            "at different times. List those of one."
        )
    values = np.stack([block.values[:, list(each)] for each in fields.values()])
    notes = [*block.notes, "times in the headings"]
    notes += [f"coordinates {', '.join(others)} left out"] if others else []
    timed = Block(
        block.source, values if len(fields) > 1 else values[0], np.array(first), notes=notes
    )
    timed.has_time_along(timed.values.ndim - 1, "its headings hold the times")
    return timed


def pivoted(block: Block, time: Array, space: Array) -> Block:
    """From a long table, which has a row for each time and point. A restart may repeat rows."""
    if block.values.shape[1] != 1:
        raise InputError(
            f"snapshots.values: {block.source} has columns of time and space, and "
            f"{block.values.shape[1]} others. Name the one that holds the field."
        )
    times, rows = np.unique(time, return_inverse=True)
    grid, columns = np.unique(space, return_inverse=True)
    places, firsts, twins = np.unique(
        rows * grid.size + columns, return_index=True, return_inverse=True
    )
    values = block.values[firsts, 0]
    if places.size != times.size * grid.size or (values[twins] != block.values[:, 0]).any():
        raise InputError(
            f"snapshots.file: {block.source} has {time.size} rows for {times.size} times and "
            f"{grid.size} points. Give each point once at each time."
        )
    wide = replace(block, values=values.reshape(times.size, grid.size), times=times, grid=grid)
    wide.has_time_along(0, "it has columns of time and space")
    return wide


def refuse_uneven_dates(table: Table) -> None:
    """Without times the rows are taken to be dt apart, which their dates may deny."""
    if len(table.labels) < 3 or not DATE.fullmatch(table.labels[0]):
        return
    import pandas as pd

    try:
        if "days" in table.labels[0]:
            steps = pd.to_timedelta(table.labels).diff()[1:]
        else:
            steps = pd.to_datetime(table.labels, format="ISO8601", utc=True).diff()[1:]
    except ValueError:
        steps = None
    if steps is None or steps.max() > 1.001 * steps.min():
        raise InputError(
            f"{table}, from line {table.lines[0]}: the rows have dates that are not evenly spaced. "
            "Add a column t, with the times as numbers in the equation's unit."
        )
