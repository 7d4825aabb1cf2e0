"""The picture of a run as named variables, and back."""

from collections.abc import Callable

from mzlib.dynamics.full_order import Picture
from mzlib.numerics.arrays import Array
from mzlib.stages.table import Variable


def picture_variables(picture: Picture) -> dict[str, Variable]:
    time, columns, values = _names(picture.is_field)
    return {
        time: Variable((time,), picture.time, "time"),
        columns: Variable((columns,), picture.columns, columns),
        values: Variable((time, columns), picture.values, "the solution, thinned for plots"),
    }


def picture_from(read: Callable[[str], Array], is_field: bool) -> Picture:
    time, columns, values = map(read, _names(is_field))
    return Picture(is_field, time, columns, values)


def _names(is_field: bool) -> tuple[str, str, str]:
    return ("field_time", "x", "field") if is_field else ("state_time", "variable", "state")
