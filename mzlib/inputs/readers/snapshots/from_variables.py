"""Snapshots in a file of named arrays."""

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.columns import plain_name
from mzlib.inputs.readers.contents import Contents
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.snapshots.layout import SPACE_NAMES, TIME_NAMES, Block, Layout, Place
from mzlib.inputs.readers.variable import Variable, for_setting
from mzlib.numerics.arrays import Array


def block_from_variables(contents: Contents, layout: Layout, is_field: bool) -> Block:
    with for_setting("snapshots.time"):
        time = _coordinate(contents, layout.time, TIME_NAMES)
    with for_setting("snapshots.space"):
        space = _coordinate(contents, layout.space, SPACE_NAMES) if is_field else None
    with for_setting("snapshots.values"):
        if isinstance(layout.values, list):
            block, axes = _side_by_side([contents.named(str(name)) for name in layout.values]), []
        else:
            variable = _values(contents, layout, (time, space))
            block, axes = _block(variable), _axes(variable)
    for axis, name in enumerate(axes):
        if _is_axis_of(name, time, TIME_NAMES):
            block.clues.append((axis, f"its axis {name} is time"))
        elif _is_axis_of(name, space, SPACE_NAMES):
            block.clues.append((1 - axis, f"its axis {name} is space"))
            # The other axis is then time, and netCDF keeps its values under its name.
            time = time or (None if layout.time else contents.find(axes[1 - axis]))
    if time:
        with for_setting("snapshots.time"):
            block.times = _along_one_axis(time, block, is_time=True)
    if space:
        with for_setting("snapshots.space"):
            block.grid = _along_one_axis(space, block, is_time=False)
    return block


def _coordinate(contents: Contents, name: Place, usual: tuple[str, ...]) -> Variable | None:
    if name is not None:
        return None if isinstance(name, Reference) else contents.named(str(name))
    found = [
        each
        for each in contents.variables
        if plain_name(each.name.replace(".", "/")) in usual and each.extents
    ]
    vectors = [each for each in found if len(each.extents) == 1]
    if len(vectors) > 1:
        raise InputError(
            f"{contents.path} holds {' and '.join(each.name for each in vectors)}. Name one."
        )
    # A matrix called X is more likely the states than a mesh.
    return vectors[0] if vectors else None


def _values(
    contents: Contents, layout: Layout, coordinates: tuple[Variable | None, ...]
) -> Variable:
    if layout.values is not None:
        return contents.named(str(layout.values))
    return contents.only(
        "matrix",
        lambda each: len(each.extents) >= 2 and each not in coordinates,
        "Name the one with the snapshots, or list a vector for each variable.",
    )


def _block(variable: Variable) -> Block:
    if len(variable.extents) > 2:
        raise InputError(
            f"{variable} is {variable.size_in_words}, but snapshots have two axes. "
            "Flatten each snapshot to a vector, in the order of the system's variables."
        )
    values = variable.dense()
    if values.ndim != 2:
        values = values.reshape(*variable.extents[:1] or (1,), -1)
    return Block(str(variable), values)


def _axes(variable: Variable) -> list[str]:
    if len(variable.axes) <= 2:
        return list(variable.axes) if len(variable.axes) == 2 else []
    named = [name for name, size in zip(variable.axes, variable.shape, strict=True) if size > 1]
    return named if len(named) == 2 else []


def _is_axis_of(axis: str, coordinate: Variable | None, usual: tuple[str, ...]) -> bool:
    if not axis:
        return False
    if coordinate and (axis == coordinate.name or coordinate.axes == (axis,)):
        return True
    return plain_name(axis) in usual


def _side_by_side(variables: list[Variable]) -> Block:
    first = variables[0]
    for each in variables:
        if len(each.extents) != 1 or each.extents != first.extents:
            raise InputError(
                f"{each} is {each.size_in_words}, but a list must name vectors of one length."
            )
    values = np.column_stack([each.dense().ravel() for each in variables])
    return Block(str(first.path), values, clues=[(0, "snapshots.values lists its variables")])


def _along_one_axis(variable: Variable, block: Block, is_time: bool) -> Array:
    """A vector, or the one that `meshgrid` repeated."""
    values = variable.dense()
    if len(variable.extents) <= 1:
        return values.ravel()
    if values.shape == block.values.shape:
        for axis, lines in enumerate((values.T, values)):
            if (lines == lines[0]).all():
                block.clues.append((axis if is_time else 1 - axis, f"of the mesh {variable.name}"))
                return lines[0]
    raise InputError(f"{variable} is {variable.size_in_words}, but a vector is needed.")
