"""Snapshots with time as their first axis, and each flattened to a state."""

from dataclasses import dataclass

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.contents import Contents, read_contents
from mzlib.inputs.readers.matrices import RESIDUE, Fits, anything, real_if_rounding
from mzlib.inputs.readers.notes import in_words, note
from mzlib.inputs.readers.reference import files_matching
from mzlib.inputs.readers.snapshots.axes import Needs, time_axis
from mzlib.inputs.readers.snapshots.from_series import block_from_series
from mzlib.inputs.readers.snapshots.from_variables import block_from_contents
from mzlib.inputs.readers.snapshots.layout import Block, Layout
from mzlib.inputs.readers.snapshots.times import (
    evened,
    in_unit,
    without_repeats,
    without_spare_time,
)
from mzlib.inputs.readers.snapshots.unnamed import (
    refuse_unnamed_coordinates,
    refuse_unnamed_times,
    take_coordinates,
)
from mzlib.inputs.readers.variable import for_setting
from mzlib.numerics.arrays import Array


@dataclass(frozen=True)
class Snapshots:
    times: Array
    values: Array  # (time, variable or point)
    grid: Array | None
    shape: tuple[int, ...]
    """Of one snapshot as it was held, without axes of length one. `values` has it in C order."""


def read_snapshots(
    layout: Layout, spacing: float | None = None, fits: Fits = anything, is_field: bool = False
) -> Snapshots:
    """`spacing` stands in for missing times; `fits` says if the system takes such a state."""
    needs = Needs(fits, is_field, spacing)
    block = _read_block(layout, needs)
    if block.times is None and layout.values is None and block.values.ndim == 2:
        refuse_unnamed_times(block, spacing)
    if is_field and layout.values is None and block.values.ndim == 2:
        refuse_unnamed_coordinates(block)
    axis = time_axis(block, needs)
    take_coordinates(block, axis, needs)
    held = np.moveaxis(block.values, axis, 0)
    values = _real_if_residue(held.reshape(len(held), -1), is_field)
    if block.times is not None:
        times = in_unit(block, layout.time_unit)
        if times.size > len(values):
            times = without_spare_time(block, times)
        times, values = without_repeats(block, times, values)
    elif spacing is not None:
        times = spacing * np.arange(len(values))
        block.notes.append("no times, so they are dt apart")
    else:
        raise InputError(
            f"snapshots.time: no times were found for {block.source}. Name the variable, column "
            "or file that holds them, or set dt to the spacing of the snapshots."
        )
    what = f"{len(times)} snapshots of {in_words(held.shape[1:])} values"
    along = f"one per {('row', 'column')[axis]}" if held.ndim == 2 else f"along axis {axis + 1}"
    span = f"t from {times[0]:g} to {times[-1]:g}"
    note("snapshots", block.source, f"{what}, {along}, {span}", block.notes)
    grid = None if block.grid is None else block.grid.real
    times = times if block.times is None else evened(times)
    return Snapshots(times, np.ascontiguousarray(values), grid, held.shape[1:])


def _read_block(layout: Layout, needs: Needs) -> Block:
    if isinstance(layout.file, Contents):
        return block_from_contents(layout.file, layout, needs)
    files = files_matching(layout.file, but=(layout.time, layout.space))
    if len(files) > 1:
        return block_from_series(files, layout, needs)
    with for_setting("snapshots.file"):
        contents = read_contents(files[0])
    return block_from_contents(contents, layout, needs)


def _real_if_residue(values: Array, is_field: bool) -> Array:
    """Variables may have units of their own, so each is also judged alone."""
    if is_field or not np.iscomplexobj(values):
        return real_if_rounding(values)
    if (abs(values.imag).max(axis=0) <= RESIDUE * abs(values.real).max(axis=0)).all():
        return values.real
    return real_if_rounding(values, RESIDUE / 10)
