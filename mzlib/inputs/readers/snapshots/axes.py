"""Which axis of a block is time. That must be proven, never guessed."""

from dataclasses import dataclass, replace

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.matrices import Fits, read_vector, real_if_rounding
from mzlib.inputs.readers.notes import in_words
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.snapshots.layout import Block, Layout
from mzlib.numerics.arrays import Array

_BATCH = " If it holds several trajectories, pick one by snapshots.run."


@dataclass(frozen=True)
class Needs:
    """What the system asks of its snapshots."""

    fits: Fits
    """Whether it takes such a state, flattened."""
    is_field: bool
    """Whether a state is real values on a grid in x."""
    spacing: float | None
    """It stands in for missing times."""


def completed(block: Block, layout: Layout) -> Block:
    """With what the settings add: an axis, and the times and the grid from elsewhere."""

    def coordinates(given: Array | None, place: object, setting: str) -> Array | None:
        def fits(values: Array) -> bool:
            steps = np.diff(values.real)
            return values.size in block.values.shape and bool(
                (steps > 0).all() or (steps < 0).all()
            )

        return read_vector(place, setting, fits) if isinstance(place, Reference) else given

    block = replace(block, objections=dict(block.objections))
    if layout.has_times_elsewhere:
        block.times = coordinates(layout.times, layout.time, "snapshots.time")
        block.time_units = layout.time_units
    if layout.has_grid_elsewhere:
        block.grid = coordinates(layout.grid, layout.space, "snapshots.space")
    if layout.one_per:
        axis = 0 if layout.one_per == "row" else block.values.ndim - 1
        block.has_time_along(axis, "of snapshots.one_per")
    return block


def possible_axes(block: Block, needs: Needs, spare_times: int = 0) -> list[int]:
    axes = range(block.values.ndim)
    return [axis for axis in axes if not _objection(block, axis, needs, spare_times)]


def time_axis(block: Block, needs: Needs) -> int:
    """Some programs save one time more than there are snapshots."""
    axes = possible_axes(block, needs) or possible_axes(block, needs, spare_times=1)
    if len(axes) == 1:
        return axes[0]
    subject, rank = f"{block.source} is {in_words(block.values.shape)}", block.values.ndim
    if axes:
        fix = "Set it to `row` if each row is a snapshot, or else to `column`."
        if rank > 2:
            fix = "Set it to `row` if that is the first axis, or to `column` if it is the last."
        raise InputError(
            f"snapshots.one_per: {subject}, and nothing shows which axis is time. {fix}"
        )
    objections = [_objection(block, axis, needs, 0) for axis in range(rank)]
    if rank == 2:
        is_timed = block.times is None and (np.diff(block.values[:, 0].real) > 0).all()
        raise InputError(
            f"snapshots: {subject}. Its rows are not snapshots, because {objections[0]}. Nor are "
            f"its columns, because {objections[1]}. "
            "Check snapshots.values, snapshots.time and snapshots.space."
            + " If its first column holds the times, set snapshots.time: 1."
            * bool(is_timed)
        )
    reasons = "; ".join(f"not {at}, because {why}" for at, why in enumerate(objections, start=1))
    raise InputError(
        f"snapshots: {subject}, and no axis can be time: {reasons}.{_BATCH} "
        "snapshots.axes names the axes, as in [run, time, x]."
    )


def _objection(block: Block, axis: int, needs: Needs, spare_times: int) -> str | None:
    """Why time cannot run along this axis."""
    rank, count = block.values.ndim, block.values.shape[axis]
    size = block.values.size // count
    if axis in block.objections:
        return block.objections[axis]
    if block.times is not None and block.times.size != count + spare_times:
        return f"there are {block.times.size} times"
    if 0 < axis < rank - 1 and not block.is_named:
        return "the axes before it may count trajectories"
    if needs.is_field and rank > 2:
        return "a field in x has one axis"
    if block.grid is not None and block.grid.size != size:
        return f"the grid has {block.grid.size} points"
    if count < 2:
        return "one snapshot is too few"
    first = real_if_rounding(np.atleast_1d(block.values.take(0, axis).squeeze()))
    return None if needs.fits(first) else f"the system does not take these {size} values"
