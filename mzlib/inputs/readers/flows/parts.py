"""The snapshots of a flow that one file holds. Only their times are read at once."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.contents import Contents, read_contents
from mzlib.inputs.readers.flows.arrangement import Arrangement, arranged, flow_variables, roles_of
from mzlib.inputs.readers.matrices import anything, real_if_rounding
from mzlib.inputs.readers.snapshots.layout import Layout
from mzlib.inputs.readers.tables.arrays import Part as TablePart
from mzlib.inputs.readers.tables.arrays import matrix_in
from mzlib.inputs.readers.tables.headings import TIME_NAMES, plain_name
from mzlib.inputs.readers.variable import Variable
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Part:
    variables: list[Variable]
    arrangement: Arrangement
    time: Variable | None
    contents: Contents

    def __str__(self) -> str:
        return ",".join([str(self.variables[0]), *(each.name for each in self.variables[1:])])

    @property
    def count(self) -> int:
        time = self.arrangement.time
        return 1 if time is None else self.variables[0].shape[time]

    @property
    def shape(self) -> tuple[int, ...]:
        """Of one snapshot: (component, x, y[, z]). A vorticity is one component."""
        held, component = self.variables[0].shape, self.arrangement.component
        components = len(self.variables) if component is None else held[component]
        return components, *(held[axis] for axis in self.arrangement.space)

    def at(self, index: int) -> Array:
        time, component, space = (getattr(self.arrangement, key) for key in _AXES)
        order = [axis for axis in (component, *space) if axis is not None]
        arrays = []
        for variable in self.variables:
            if time is None:
                values = variable.dense()
            else:
                values = np.expand_dims(_sliceable(variable).at(time, index).dense(), time)
            arrays.append(np.moveaxis(values, order, range(len(order))))
        values = real_if_rounding(np.reshape(arrays if len(arrays) > 1 else arrays[0], self.shape))
        if np.iscomplexobj(values):
            raise InputError(f"{self} is complex. Save the real field, not its Fourier modes.")
        return values


_AXES = ("time", "component", "space")


def read_part(file: Path | Contents, layout: Layout, dimension: int, count: int | None) -> Part:
    """`count` is the number of its snapshots, if that is known without its own times."""
    contents = file if isinstance(file, Contents) else read_contents(file)
    if contents.sheets:
        contents, layout = _of_table(contents, layout), replace(layout, name=None)
    variables = flow_variables(contents, layout, dimension)
    first, roles = variables[0], roles_of(variables[0])

    def called(*names: str) -> Variable | None:
        found = contents.where(
            lambda each: len(each.extents) < 2 and plain_name(each.name) in names
        )
        return found[0] if len(found) == 1 else None

    def scale(axis: int) -> Variable | None:
        return contents.find(first.scales[axis]) if first.scales and first.scales[axis] else None

    time = None
    if count is None and not layout.has_times_elsewhere:
        if layout.time is not None:
            time = contents.named(str(layout.time))
        elif not ("time" in roles and (time := scale(roles.index("time")))):
            time = called(*TIME_NAMES, "t-coordinate", "sim_time")
    arrangement = arranged(variables, dimension, int(np.prod(time.shape)) if time else count)
    return Part(variables, arrangement, time, contents)


def _of_table(contents: Contents, layout: Layout) -> Contents:
    """A table is one vorticity. It is read again when it is needed, so that none is held."""

    def values() -> Any:
        table, name = read_contents(contents.path).table(layout.name)
        return matrix_in(table, name, anything, TablePart(margins=layout.margins), _how)[0]

    return Contents(contents.path, [Variable(contents.path, "", values().shape, values)])


def _how(key: str) -> str:
    return f"`snapshots.{key}`"


def _sliceable(variable: Variable) -> Variable:
    if variable.fetch_part:
        return variable
    return replace(variable, fetch_part=lambda index: _whole(variable)[index])


@lru_cache(3)
def _whole(variable: Variable) -> Any:
    """The components of a format that cannot be read in parts, as they are stored."""
    return variable.fetch()
