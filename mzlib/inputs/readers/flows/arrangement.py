"""Which arrays of a file hold a flow, and which of their axes is which."""

import re
from dataclasses import dataclass, replace
from itertools import permutations

from mzlib.errors import InputError
from mzlib.inputs.readers.contents import Contents
from mzlib.inputs.readers.snapshots.layout import RUN_NAMES, Layout
from mzlib.inputs.readers.tables.headings import TIME_NAMES, plain_name
from mzlib.inputs.readers.variable import Variable

FEWEST_POINTS = 4
_STEMS = ("u", "u_", "v", "v_", "vel", "vel_", "velocity", "velocity_")
_COMPONENTS = [
    ("u", "v", "w"),
    *(tuple(stem + end for end in ends) for stem in _STEMS for ends in ("xyz", "012", "123")),
]
_ROLES = {
    **dict.fromkeys((*TIME_NAMES, "nt", "sim_time"), "time"),
    **dict.fromkeys(RUN_NAMES, "run"),
    **dict.fromkeys(("component", "components", "comp", "channel", "direction"), "component"),
}
# Such as x, nx, xx, xC, x_caa, xgrid or x-coordinate.
_AXIS = re.compile(r"(?:n|grid_?|coords?_?)?([xyz])(?:\1|[-_]?(?:[cf]|[cfa]{3}|grid|coord\w*))?")


@dataclass(frozen=True)
class Arrangement:
    """Axes are counted from 0. Any other has the length one."""

    time: int | None
    component: int | None
    space: tuple[int, ...]
    is_ordered: bool
    """Whether names show that `space` is in the order x, y, z."""


def flow_variables(contents: Contents, layout: Layout, dimension: int) -> list[Variable]:
    """One array, or one for each component. Of several runs, the one that is asked for."""
    wanted = layout.name if layout.values is None else layout.values
    if wanted is None:
        chosen = _usual(contents, dimension)
    else:
        names = wanted if isinstance(wanted, list) else str(wanted).split(",")
        chosen = [contents.named(str(name).strip()) for name in names]
    if len(chosen) not in (1, dimension) or len({each.shape for each in chosen}) > 1:
        found = ", ".join(f"{each.name} ({each.size_in_words})" for each in chosen)
        raise InputError(f"name one array, or {dimension} components of one shape, not {found}.")
    if layout.axes and len(layout.axes) != len(chosen[0].shape):
        raise InputError(
            f"`axes` has {len(layout.axes)} names, but {chosen[0]} is {chosen[0].size_in_words}. "
            "Give one for each axis."
        )
    if layout.axes:
        chosen = [replace(each, axes=layout.axes) for each in chosen]
    roles = roles_of(chosen[0])
    if "run" not in roles and not layout.run:
        return chosen
    axis = roles.index("run") if "run" in roles else 0
    runs = chosen[0].shape[axis]
    if (runs > 1 and not layout.run) or (layout.run or 1) > runs:
        raise InputError(f"{chosen[0]} holds {runs} runs. Choose one of them with `run`.")
    return [_of_run(each, axis, (layout.run or 1) - 1) for each in chosen]


def _of_run(variable: Variable, axis: int, run: int) -> Variable:
    if (part := variable.fetch_part) is None:
        return variable.at(axis, run)

    def fetch_part(index: tuple[object, ...]) -> object:
        return part((*(*index, *[slice(None)] * axis)[:axis], run, *index[axis:]))

    return replace(variable.at(axis, run), fetch_part=fetch_part)


def _usual(contents: Contents, dimension: int) -> list[Variable]:
    fields = contents.where(lambda each: len(each.extents) >= dimension)
    fields = [each for each in fields if not axis_named(each.name)] or fields
    by_name = {plain_name(each.name): each for each in fields}
    for names in _COMPONENTS if len(by_name) == len(fields) else []:
        if all(name in by_name for name in names[:dimension]):
            return [by_name[name] for name in names[:dimension]]
    if len(fields) == 1 or not contents.variables[0].name:
        return fields[:1] or contents.variables[:1]
    known = [by_name[name] for name in ("velocity", "vorticity", "omega") if name in by_name]
    if known and len(by_name) == len(fields):
        return known[:1]
    raise InputError(
        f"{contents.path} holds {contents.listing()}. Name the field, or its components, as in "
        f"{contents.path.name}:u,v{',w' * (dimension == 3)}."
    )


def roles_of(variable: Variable) -> list[str]:
    """What the name of each axis says that it is, or nothing."""
    names = variable.axes or [""] * len(variable.shape)
    return [_ROLES.get(plain_name(name)) or axis_named(name) for name in names]


def axis_named(name: str) -> str:
    """x, y, z or nothing."""
    return found[1] if (found := _AXIS.fullmatch(plain_name(name))) else ""


def is_misnamed(name: str, is_vorticity: bool) -> bool:
    """Whether an array's name speaks against what it is taken for."""
    if not is_vorticity:
        return plain_name(name).startswith(("vort", "omega", "curl"))
    # In a plane, w is a usual name of the vorticity.
    others = {each for names in _COMPONENTS for each in names[:2]} | {"p", "pressure"}
    return plain_name(name) in others or plain_name(name).startswith(("psi", "stream"))


def arranged(variables: list[Variable], dimension: int, times: int | None) -> Arrangement:
    """`times` is the number of snapshots in these arrays, if that is known."""
    first = variables[0]
    shape, roles = first.shape, roles_of(first)
    axes = [axis for axis, length in enumerate(shape) if length > 1]
    # Without an axis of components, one array is a vorticity.
    components = [None] if len(variables) > 1 else [2, None] if dimension == 2 else [3]
    found = []
    for time, component in [(None, None), *permutations([None, *axes], 2)]:
        space = [axis for axis in axes if axis not in (time, component)]
        places = {"time": time, "component": component}
        if (
            len(space) == dimension
            and min(shape[axis] for axis in space) >= FEWEST_POINTS
            and all(roles[axis] in ("", role) for role, axis in places.items() if axis is not None)
            and all(roles[axis] in ("", *"xyz") for axis in space)
            and times in (None, 1 if time is None else shape[time])
            and (None if component is None else shape[component]) in components
        ):
            is_ordered = len({roles[axis] for axis in space} - {""}) == dimension
            space.sort(key=lambda axis: roles[axis] * is_ordered)
            found.append(Arrangement(time, component, tuple(space), is_ordered))
    # Nobody puts time between the axes of space without naming it, and most grids are square.
    found = [each for each in found if _is_together(each, axes)] or found
    found = [each for each in found if len({shape[axis] for axis in each.space}) == 1] or found
    if len(found) == 1:
        return found[0]
    space_names = ", ".join("xyz"[:dimension])
    if found:
        raise InputError(
            f"{first} is {first.size_in_words}, which does not show which axis is which. Name "
            f"them with `axes`, as in [time, component, {space_names}]."
        )
    count = {None: "snapshots", 1: "one snapshot"}.get(times, f"{times} snapshots")
    raise InputError(
        f"{first} is {first.size_in_words}, which is not {count} of a flow in {dimension} "
        f"dimensions. Give the velocity (component, {space_names}), an array for each component"
        f"{', or the vorticity (x, y)' * (dimension == 2)}. Check `dimension` too."
    )


def _is_together(arrangement: Arrangement, axes: list[int]) -> bool:
    places = [axes.index(axis) for axis in arrangement.space]
    return max(places) - min(places) < len(places)
