"""Where a flow's points lie. Coordinates that cannot be used are never passed over in silence."""

from typing import NamedTuple

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.flows.arrangement import axis_named
from mzlib.inputs.readers.flows.parts import Part
from mzlib.inputs.readers.snapshots.layout import Layout
from mzlib.inputs.readers.tables.headings import TIME_NAMES, plain_name
from mzlib.inputs.readers.variable import Variable
from mzlib.numerics.arrays import Array


class Coordinates(NamedTuple):
    grids: list[Array | None]
    """Along x, y[, z], where the file has them."""
    order: tuple[int, ...] | None
    """The axes of `Part.at` that are x, y[, z], if names or a mesh show that."""


def coordinates_of(part: Part, layout: Layout, needs_box: bool) -> Coordinates:
    """With `needs_box`, a file is refused that seems to have coordinates, but none of use."""
    space, is_ordered = part.arrangement.space, part.arrangement.is_ordered
    found = [_coordinate(part, layout, *each) for each in zip(space, "xyz", strict=False)]
    lines = [_line(part, each) if each else (None, None) for each in found]
    grids, axes = [grid for grid, _ in lines], [axis for _, axis in lines]
    order = tuple(range(len(space))) if is_ordered else None
    if set(axes) == set(space):
        order = tuple(space.index(axis) for axis in axes if axis is not None)
    if needs_box and not any(grid is not None and _fits(part, grid.size) for grid in grids):
        _refuse_unused(part, [each for each in found if each])
    return Coordinates(grids, order)


def at_points(grid: Array | None, count: int) -> Array | None:
    """One coordinate more than there are values makes them the faces of cells."""
    if grid is not None and grid.size == count + 1:
        return (grid[:-1] + grid[1:]) / 2
    return grid if grid is not None and grid.size == count else None


def _coordinate(part: Part, layout: Layout, axis: int, name: str) -> Variable | None:
    contents, scales = part.contents, part.variables[0].scales
    if isinstance(layout.space, str | int):
        return contents.named(str(layout.space))
    if part.arrangement.is_ordered and scales and (scale := contents.find(scales[axis] or "/")):
        return scale if scale.name else None
    found = contents.where(lambda each: bool(each.extents) and axis_named(each.name) == name)
    found = [each for each in found if each.name not in [own.name for own in part.variables]]
    plain = [each for each in found if plain_name(each.name) == name] or found
    return plain[0] if len(plain) == 1 else None


def _line(part: Part, variable: Variable) -> tuple[Array | None, int | None]:
    """A vector, or of a mesh the one line along which it varies, with that axis of the field."""
    values = np.squeeze(variable.dense().real)
    if values.ndim < 2:
        return values.ravel(), None
    varying = [axis for axis in range(values.ndim) if np.diff(values, axis=axis).any()]
    if values.ndim != len(part.arrangement.space) or len(varying) != 1:
        return None, None
    line = np.moveaxis(values, varying[0], 0).reshape(values.shape[varying[0]], -1)[:, 0]
    return line, sorted(part.arrangement.space)[varying[0]]


def _fits(part: Part, size: int) -> bool:
    return size in part.shape[1:] or size - 1 in part.shape[1:]


def _refuse_unused(part: Part, named: list[Variable]) -> None:
    def is_like_a_grid(each: Variable) -> bool:
        is_time = plain_name(each.name) in TIME_NAMES or each.name == getattr(
            part.time, "name", None
        )
        if is_time or len(each.extents) != 1 or not _fits(part, each.extents[0]):
            return False
        try:
            steps = np.diff(each.dense().real.ravel())
        except InputError:
            return False
        # Steps of 1 only count the points.
        return bool(steps[0] not in (0, 1) and np.allclose(steps, steps[0], rtol=0.01, atol=0))

    if unused := named or part.contents.where(is_like_a_grid):
        raise InputError(
            f"{unused[0]} ({unused[0].size_in_words}) may be coordinates, but its name or shape "
            "does not show of which axis. Set `length` to the side of the box, or save vectors "
            "x, y[, z] with a value for each point."
        )
