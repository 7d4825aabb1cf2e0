"""Snapshots in a file of named arrays."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.contents import Contents
from mzlib.inputs.readers.snapshots.axes import Needs, completed, possible_axes
from mzlib.inputs.readers.snapshots.from_table import block_from_table
from mzlib.inputs.readers.snapshots.layout import RUN_NAMES, SPACE_NAMES, Block, Layout
from mzlib.inputs.readers.snapshots.roles import Roles, is_axis_of, roles_in
from mzlib.inputs.readers.tables.headings import TIME_NAMES, is_counter, plain_name
from mzlib.inputs.readers.tables.table import bare_table
from mzlib.inputs.readers.variable import Variable, for_setting
from mzlib.numerics.arrays import Array


def block_from_contents(contents: Contents, layout: Layout, needs: Needs) -> Block:
    if contents.sheets:
        with for_setting("snapshots.file"):
            table, name = contents.table(layout.name)
        layout = replace(layout, values=name if layout.values is None else layout.values)
        return block_from_table(table, layout, needs)
    first = contents.variables[0]
    if not first.name and len(first.shape) == 2 and _picks_columns(layout):
        with for_setting("snapshots.file"):
            table = bare_table(str(first), first.dense())
        return block_from_table(table, layout, needs)
    roles = roles_in(contents, layout, needs.is_field)
    if layout.run:
        return _one_run(contents, roles, layout, needs)
    if batch := _batch_axes(roles.values):
        raise InputError(
            f"snapshots.run: {roles.values} holds {roles.values.shape[batch[0]]} trajectories "
            f"along its axis {roles.values.axes[batch[0]]}. Pick one, counted from 1."
        )
    return _block(contents, roles, layout)


def _picks_columns(layout: Layout) -> bool:
    return any(isinstance(each, int | list) for each in (layout.values, layout.time, layout.space))


def _batch_axes(variable: Variable) -> list[int]:
    named = (axis for axis, name in enumerate(variable.axes) if plain_name(name) in RUN_NAMES)
    return [axis for axis in named if variable.shape[axis] > 1 and len(variable.extents) > 2]


def _one_run(contents: Contents, roles: Roles, layout: Layout, needs: Needs) -> Block:
    """The batch axis is the one so named, or else the first, or else the only one that can be."""
    assert layout.run
    whole, index = roles.values, layout.run - 1
    subject = f"snapshots.run: {whole} is {whole.size_in_words}"
    if len(whole.shape) < 3:
        raise InputError(f"{subject}, and so has no axis for several trajectories. Remove it.")

    def block_across(axis: int, index: int) -> Block:
        time = roles.time
        if time and len(time.shape) == 2 and time.shape[0] == whole.shape[axis]:
            time = time.at(0, index)
        block = _block(contents, replace(roles, values=whole.at(axis, index), time=time), layout)
        block.notes.insert(0, f"run {index + 1} of the {whole.shape[axis]} along axis {axis + 1}")
        return block

    def can_be_batch(axis: int) -> bool:
        block = block_across(axis, min(index, whole.shape[axis] - 1))
        return bool(possible_axes(block, needs) or possible_axes(block, needs, spare_times=1))

    named = [axis for axis, name in enumerate(whole.axes) if plain_name(name) in RUN_NAMES]
    free = [axis for axis in range(len(whole.shape)) if not _is_coordinate(roles, axis)] or [0]
    # MATLAB's users count trajectories along the last axis as readily as along the first.
    is_first = free[0] == 0 and whole.path.suffix.lower() != ".mat"
    axes = named or ([0] if is_first and can_be_batch(0) else list(filter(can_be_batch, free)))
    if len(axes) > 1:
        raise InputError(
            f"{subject}, and nothing shows which axis counts the trajectories. Name its axes, "
            "as in snapshots.axes: [time, run, x]."
        )
    axis = (axes or free)[0]
    if index >= whole.shape[axis]:
        raise InputError(f"{subject}, and holds only {whole.shape[axis]} trajectories. Lower it.")
    return block_across(axis, index)


def _is_coordinate(roles: Roles, axis: int) -> bool:
    return is_axis_of(roles.values, axis, roles.time, TIME_NAMES) or is_axis_of(
        roles.values, axis, roles.space, SPACE_NAMES
    )


def _block(contents: Contents, roles: Roles, layout: Layout) -> Block:
    variable, time = roles.values, roles.time
    with for_setting("snapshots.values"):
        values = variable.dense()
    kept = [axis for axis, size in enumerate(values.shape) if size > 1 or values.ndim == 2]
    shape = [values.shape[axis] for axis in kept]
    block = Block(str(variable), values.reshape([*shape, 1, 1][: max(len(kept), 2)]))
    for at, axis in enumerate(kept if variable.axes else []):
        if is_axis_of(variable, axis, time, TIME_NAMES):
            block.has_time_along(at, f"its axis {variable.axes[axis]} is time")
        elif is_axis_of(variable, axis, roles.space, SPACE_NAMES):
            block.objections.setdefault(at, f"its axis {variable.axes[axis]} is space")
            if len(kept) == 2 and not time and not layout.has_times_elsewhere:
                # The other axis is then time, and the file may keep its values under its name.
                time = _coordinate(contents, variable, kept[1 - at])
        elif scale := _coordinate(contents, variable, axis):
            with suppress(InputError):
                block.coordinates[at] = scale.name, scale.dense().ravel()
    if time:
        with for_setting("snapshots.time"):
            block.times, block.time_units = _along_one_axis(time, block, is_time=True), time.units
        block.notes.append(f"times from {time.name}")
    if roles.space:
        with for_setting("snapshots.space"):
            block.grid = _along_one_axis(roles.space, block, is_time=False)
        block.notes.append(f"the grid from {roles.space.name}")
    return completed(block, layout)


def _coordinate(contents: Contents, variable: Variable, axis: int) -> Variable | None:
    """One that counts the steps in whole numbers does not say how long they are."""
    found = contents.find((variable.scales or variable.axes)[axis] or "?")
    if found and is_counter(found.name) and not (found.dense().real % 1).any():
        return None
    return found


def _along_one_axis(variable: Variable, block: Block, is_time: bool) -> Array:
    """A vector, or the one that `meshgrid` repeated."""
    values = variable.dense()
    if len(variable.extents) <= 1:
        return values.ravel()
    if values.shape == block.values.shape and values.ndim == 2:
        for axis, lines in enumerate((values.T, values)):
            if np.all(lines == lines[0]):
                block.has_time_along(axis if is_time else 1 - axis, f"of the mesh {variable.name}")
                return lines[0]
    raise InputError(f"{variable} is {variable.size_in_words}, but a vector is needed.")
