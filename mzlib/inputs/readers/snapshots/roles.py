"""Which of a file's arrays are the snapshots, the times and the grid."""

from dataclasses import dataclass, replace

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.contents import Contents
from mzlib.inputs.readers.snapshots.layout import SPACE_NAMES, Layout, Place
from mzlib.inputs.readers.tables.headings import RARER_TIME_NAMES, TIME_NAMES, plain_name
from mzlib.inputs.readers.variable import Variable, for_setting

_RARER: dict[tuple[str, ...], tuple[str, ...]] = {
    TIME_NAMES: RARER_TIME_NAMES,
    SPACE_NAMES: ("x-coordinate",),
}


@dataclass(frozen=True)
class Roles:
    values: Variable
    time: Variable | None
    space: Variable | None


def roles_in(contents: Contents, layout: Layout, is_field: bool) -> Roles:
    with for_setting("snapshots.time"):
        time = _named(contents, layout.time)
    with for_setting("snapshots.space"):
        space = _named(contents, layout.space) if is_field else None
    with for_setting("snapshots.values"):
        values = _values(contents, layout, (time, space))
    if layout.axes:
        if len(layout.axes) != len(values.shape):
            raise InputError(
                f"snapshots.axes: it has {len(layout.axes)} names, but {values} is "
                f"{values.size_in_words}. Give one for each axis."
            )
        values = replace(values, axes=layout.axes)
    if not time and not layout.has_times_elsewhere:
        with for_setting("snapshots.time"):
            time = _usual(contents, values, TIME_NAMES)
    if is_field and not space and not layout.has_grid_elsewhere:
        with for_setting("snapshots.space"):
            space = _usual(contents, values, SPACE_NAMES)
    return Roles(values, time, space)


def is_axis_of(
    values: Variable, axis: int, coordinate: Variable | None, usual: tuple[str, ...]
) -> bool:
    if not values.axes or not (name := values.axes[axis]):
        return False
    names = (name, *values.scales[axis : axis + 1])
    if coordinate and (coordinate.name in names or coordinate.axes == (name,)):
        return True
    return any(plain_name(each) in usual for each in names)


def is_called(variable: Variable, usual: tuple[str, ...]) -> bool:
    return plain_name(variable.name.replace(".", "/")) in usual


def _named(contents: Contents, name: Place) -> Variable | None:
    return contents.named(str(name)) if isinstance(name, str | int) else None


def _usual(contents: Contents, values: Variable, usual: tuple[str, ...]) -> Variable | None:
    """A vector with a usual name, or the scale of an axis that has such a name or a CF unit."""
    # A matrix called X is more likely the states than a mesh.
    vectors = contents.where(lambda each: len(each.extents) == 1)

    def called(*names: str) -> list[Variable]:
        found = [each for each in vectors if is_called(each, names)]
        group = values.name.rpartition("/")[0]
        return [each for each in found if each.name.rpartition("/")[0] == group] or found

    scales = [
        scale
        for axis, name in enumerate(values.scales)
        if name and (scale := contents.find(name)) and len(scale.extents) == 1
        if is_axis_of(values, axis, None, usual)
        or (usual is TIME_NAMES and " since " in scale.units)
    ]
    found = called(*usual)
    if len(found) != 1:
        found = scales[:1] or found or called(*_RARER[usual])
    if len(found) > 1:
        raise InputError(
            f"{contents.path} holds {' and '.join(each.name for each in found)}. Name one."
        )
    return found[0] if found else None


def _values(
    contents: Contents, layout: Layout, coordinates: tuple[Variable | None, ...]
) -> Variable:
    if isinstance(layout.values, list):
        return _side_by_side([contents.named(str(name)) for name in layout.values])
    if (name := layout.name if layout.values is None else layout.values) is not None:
        return contents.named(str(name))

    if not contents.variables[0].name:
        return contents.variables[0]

    def suits(each: Variable) -> bool:
        is_bounds = each.name.endswith(("_bnds", "_bounds"))
        return len(each.extents) >= 2 and each not in coordinates and not is_bounds

    fix = "Name the one with the snapshots, or list a vector for each variable."
    return contents.only("matrix", suits, fix)


def _side_by_side(variables: list[Variable]) -> Variable:
    first = variables[0]
    for each in variables:
        if len(each.extents) != 1 or each.extents != first.extents:
            raise InputError(
                f"{each} is {each.size_in_words}, but a list must name vectors of one length."
            )
    values = np.column_stack([each.dense().ravel() for each in variables])
    name = ", ".join(each.name for each in variables)
    scales = (first.scales[0] if len(first.scales) == 1 else "", "")
    return Variable(first.path, name, values.shape, values.copy, axes=("time", ""), scales=scales)
