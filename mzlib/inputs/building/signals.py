"""From the setting `input` to B and u(t)."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.building.given import given_headings, given_matrix
from mzlib.inputs.building.user_function import function_and_file, not_past
from mzlib.inputs.readers.formula import evaluate_in_time
from mzlib.inputs.readers.functions import user_failure
from mzlib.inputs.readers.notes import in_words
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.tables.headings import TIME_NAMES, plain_name
from mzlib.inputs.readers.variable import for_setting
from mzlib.inputs.settings.models import InputSettings, formulas_in, names_a_function
from mzlib.numerics.arrays import Array, as_numbers
from mzlib.numerics.propagation.pieces import Signal

_SETTING = "input.signal"
_CHECKED_TIMES = 2000


def given_input(
    settings: InputSettings, folder: Path, size: int, times: Array
) -> tuple[Array, Signal]:
    """B (size, input) and its signal, which must have a value at all the `times` of the run."""
    matrix = given_matrix(settings.matrix, "input.matrix", folder, lambda each: size in each.shape)
    matrix = matrix.T if matrix.shape == (1, size) else matrix
    if matrix.shape[0] != size:
        raise InputError(
            f"input.matrix: it is {in_words(matrix.shape)}, but needs {size} rows, one for each "
            "equation, and a column for each input."
        )
    end = min(times[-1], float(f"{times[-1]:.15g}"))
    signal = _signal(settings.signal, folder, matrix.shape[1], end)
    signal.values(np.r_[times[-1], times[:: 1 + len(times) // _CHECKED_TIMES]])
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray(), signal


def _signal(value: Any, folder: Path, count: int, end: float) -> Signal:
    if callable(value):
        return Signal(_Function(value, count, end))
    if names_a_function(value):
        return Signal(_Function(Reference.parse(value, folder.absolute()), count, end))
    if formulas := formulas_in(value):
        if len(formulas) != count:
            raise InputError(
                f"{_SETTING}: it has {len(formulas)} entries, but `input.matrix` has {count} "
                "column(s). Give a formula in t for each, or a table whose first column is time."
            )
        return Signal(_Formulas(formulas))
    table = given_matrix(value, _SETTING, folder, lambda each: each.shape[1] == count + 1)
    table = table if isinstance(table, np.ndarray) else table.toarray()
    if table.shape[1] != count + 1 and table.shape[0] == count + 1:
        table = table.T
    if table.shape[1] != count + 1 or len(table) < 2 or np.iscomplexobj(table):
        raise InputError(
            f"{_SETTING}: the table is {in_words(table.shape)}. It needs two or more rows of "
            f"{count + 1} real numbers: the time, and a value for each column of `input.matrix`."
        )
    _check_time_is_first(given_headings(value, folder)[-count - 1 :])
    if (goes_back := np.diff(table[:, 0]) < 0).any():
        raise InputError(
            f"{_SETTING}: its first column must be the time, but that goes back after "
            f"{table[goes_back.argmax(), 0]:g}. Put the times first, in rising order."
        )
    columns = np.ascontiguousarray(table.T)
    return Signal(_Table(columns[0], columns[1:]), columns[0])


def _check_time_is_first(headings: tuple[str, ...]) -> None:
    """An input that only rises would pass for the time. A capital T is more often a temperature."""
    names = [plain_name(heading) for heading in headings]
    for heading, name in zip(headings[1:], names[1:], strict=True):
        if name in TIME_NAMES and names[0] not in TIME_NAMES and not re.match(r"T\b", heading):
            raise InputError(
                f"{_SETTING}: its first column must be the time, but is headed `{headings[0]}`, "
                f"and a later one `{heading}`. Put the times first, under the heading `t`."
            )


@dataclass(frozen=True)
class _Formulas:
    formulas: list[str]

    def __call__(self, times: Array) -> Array:
        with for_setting(_SETTING):
            return np.stack([evaluate_in_time(each, times) for each in self.formulas], axis=1)


@dataclass(frozen=True, eq=False)
class _Table:
    """Straight between its rows. At a time that is listed twice, it jumps."""

    time: Array
    columns: Array

    def __call__(self, times: Array) -> Array:
        first, last = self.time[[0, -1]]
        # Times in a file of text are rounded.
        slack = 1e-6 * (last - first)
        if times.max() > last + slack:
            raise InputError(
                f"{_SETTING}: it ends at t = {last:g}, but is needed up to t = {times.max():g}. "
                "Extend the table, or lower `t_final`."
            )
        if times.min() < first - slack:
            raise InputError(
                f"{_SETTING}: it starts at t = {first:g}, but is needed from t = {times.min():g}. "
                "Add a row for that time."
            )
        return np.stack([np.interp(times, self.time, each) for each in self.columns], axis=1)


class _Function:
    def __init__(self, source: Reference | Callable[..., Any], count: int, end: float) -> None:
        self._source, self._count, self._end = source, count, end
        self._function, self._path = function_and_file(source, _SETTING)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Function, (self._source, self._count, self._end)

    def __call__(self, times: Array) -> Array:
        return np.array([self._at(time) for time in times.tolist()], float)

    def _at(self, time: float) -> Array:
        try:
            result = self._function(not_past(self._end, time))
        except (Exception, SystemExit) as error:
            raise user_failure(error, _SETTING, self._path) from None
        values = as_numbers(result, "biuf")
        if values is None or values.size != self._count or not np.isfinite(values).all():
            raise InputError(
                f"{_SETTING}: at t = {time:g} it returned `{result!r:.40}`. It must return "
                f"{self._count} finite real number(s), one for each column of `input.matrix`."
            )
        return values.flatten()
