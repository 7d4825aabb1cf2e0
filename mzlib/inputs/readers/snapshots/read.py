"""Snapshots with time as their first axis. Which axis that is must be proven, never guessed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.contents import read_contents
from mzlib.inputs.readers.matrices import read_vector, real_if_rounding
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.snapshots.from_table import block_from_table
from mzlib.inputs.readers.snapshots.from_variables import block_from_variables
from mzlib.inputs.readers.snapshots.layout import Block, Layout
from mzlib.inputs.readers.variable import for_setting
from mzlib.numerics.arrays import Array

_ONE_PER = ("row", "column")


@dataclass(frozen=True)
class Snapshots:
    times: Array
    values: Array  # (time, variable or point)
    grid: Array | None


def read_snapshots(
    layout: Layout,
    spacing: float | None = None,
    fits: Callable[[Array], bool] = lambda state: True,
    is_field: bool = False,
) -> Snapshots:
    """`spacing` stands in for missing times; `fits` says if the system takes such a state."""
    block = _read_block(layout, is_field)
    if layout.one_per:
        block.clues.insert(0, (_ONE_PER.index(layout.one_per), "of snapshots.one_per"))
    if block.times is None and layout.values is None:
        _refuse_unnamed_times(block, spacing)
    values = block.values.T if _time_axis(block, fits) else block.values
    if block.times is not None:
        times = _checked_times(block.times.real, block.source)
    elif spacing is not None:
        times = spacing * np.arange(len(values))
    else:
        raise InputError(
            f"snapshots.time: no times were found for {block.source}. Name the variable, column "
            "or file that holds them, or set dt to the spacing of the snapshots."
        )
    grid = None if block.grid is None else block.grid.real
    return Snapshots(times, np.ascontiguousarray(real_if_rounding(values)), grid)


def _read_block(layout: Layout, is_field: bool) -> Block:
    with for_setting("snapshots.file"):
        contents = read_contents(layout.file)
    first = contents.variables[0]
    is_bare_matrix = not first.name and len(first.shape) == 2
    if first.lines or first.headings or (is_bare_matrix and _picks_columns(layout)):
        block = block_from_table(first, layout, is_field)
    else:
        block = block_from_variables(contents, layout, is_field)
    if isinstance(layout.time, Reference):
        block.times = read_vector(layout.time, "snapshots.time")
    if isinstance(layout.space, Reference):
        block.grid = read_vector(layout.space, "snapshots.space")
    return block


def _picks_columns(layout: Layout) -> bool:
    return any(isinstance(each, int | list) for each in (layout.values, layout.time, layout.space))


def _time_axis(block: Block, fits: Callable[[Array], bool]) -> int:
    objections = [_objection(block, axis, fits) for axis in (0, 1)]
    size = " × ".join(map(str, block.values.shape))
    if all(objections):
        raise InputError(
            f"snapshots: {block.source} is {size}. Its rows are not snapshots, because "
            f"{objections[0]}. Nor are its columns, because {objections[1]}. "
            "Check snapshots.values, snapshots.time and snapshots.space."
        )
    if not any(objections):
        raise InputError(
            f"snapshots.one_per: {block.source} is {size}, and nothing shows which axis is time. "
            "Set it to `row` if each row is a snapshot, or else to `column`."
        )
    return objections.index(None)


def _objection(block: Block, axis: int, fits: Callable[[Array], bool]) -> str | None:
    """Why time cannot run along this axis."""
    count, size = block.values.shape[axis], block.values.shape[1 - axis]
    for shown_axis, reason in block.clues:
        if shown_axis != axis:
            return reason
    if block.times is not None and block.times.size != count:
        return f"there are {block.times.size} times"
    if block.grid is not None and block.grid.size != size:
        return f"the grid has {block.grid.size} points"
    if count < 2:
        return "one snapshot is too few"
    first = real_if_rounding(block.values.take(0, axis))
    return None if fits(first) else f"the system does not take these {size} values"


def _refuse_unnamed_times(block: Block, spacing: float | None) -> None:
    """Times in the first column or row would otherwise pass for a variable."""
    for name, first in (("column", block.values[:, 0]), ("row", block.values[0])):
        steps = np.diff(first.real)
        if spacing and steps.size > 2 and np.allclose(steps, spacing, rtol=1e-3, atol=0):
            fix = "snapshots.time: 1" + (" and snapshots.one_per: column" if name == "row" else "")
            raise InputError(
                f"snapshots.time: the first {name} of {block.source} rises by dt, as times do. "
                f"If it holds them, set {fix}. If not, name or list snapshots.values."
            )


def _checked_times(times: Array, source: str) -> Array:
    if (falls := np.flatnonzero(np.diff(times) <= 0)).size:
        at = falls[0]
        raise InputError(
            f"snapshots.time: the times of {source} must rise, but snapshot {at + 1} is at "
            f"{times[at]:g} and the next at {times[at + 1]:g}. Sort them and drop repeats."
        )
    even = np.linspace(times[0], times[-1], times.size)
    is_single = (times == times.astype(np.float32)).all()
    rounding = (2e-7 if is_single else 1e-15) * abs(times).max()
    step = even[1] - even[0]
    # Even times that were rounded on saving are made even again.
    return even if abs(times - even).max() <= min(rounding + 1e-4 * step, 0.05 * step) else times
