"""The arrays and snapshots that settings hold or name."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.contents import read_contents
from mzlib.inputs.readers.matrices import (
    Fits,
    Part,
    anything,
    array_of,
    matrix_of,
    read_array,
    read_matrix,
    read_vector,
    vector_of,
)
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.snapshots.read import Snapshots, read_snapshots
from mzlib.inputs.readers.tables.readings import Margins
from mzlib.inputs.readers.variable import Variable, for_setting
from mzlib.inputs.settings.case import SteppedCase
from mzlib.inputs.settings.values import MOST_STEPS
from mzlib.numerics.arrays import Array


def given_vector(value: Any, setting: str, folder: Path, fits: Fits = anything) -> Array:
    """`fits` says which shapes the system takes, which can prove how a table is to be read."""
    if source := _in_a_file(value, folder):
        return read_vector(source[0], setting, fits, source[1])
    with for_setting(setting):
        return vector_of(_in_memory(value))


def given_matrix(value: Any, setting: str, folder: Path, fits: Fits = anything) -> Any:
    """Dense, or a CSR array."""
    if source := _in_a_file(value, folder):
        return read_matrix(source[0], setting, fits, source[1])
    with for_setting(setting):
        return matrix_of(_in_memory(value))


def given_array(value: Any, setting: str, folder: Path, fits: Fits = anything) -> Any:
    """Of any rank, in the shape in which it is held. A sparse matrix comes as a CSR array."""
    if source := _in_a_file(value, folder):
        return read_array(source[0], setting, fits, source[1])
    with for_setting(setting):
        return array_of(_in_memory(value))


def given_headings(value: Any, folder: Path) -> tuple[str, ...]:
    """Of a DataFrame, or of a table that has been read once. Other arrays have none."""
    if not (source := _in_a_file(value, folder)):
        return tuple(map(str, getattr(value, "columns", ())))
    contents = read_contents(source[0].path)
    return contents.table(source[0].name)[0].headings if contents.sheets else ()


def leading_zero_doubts(
    value: Any, setting: str, folder: Path, vector: Array, fits: Fits
) -> list[str]:
    """For a vector, as read, that the system would also take without its first value, a 0."""
    if vector[0] != 0 or (size := vector.size) < 3:
        return []
    source = _in_a_file(value, folder)
    if not source or source[1] != Part() or not (contents := read_contents(source[0].path)).sheets:
        return []
    table = contents.table(source[0].name)[0]
    is_whole_table = table.cells.shape in ((1, size), (size, 1))
    if table.headings or table.top[:1] != ("0",) or not is_whole_table or not fits(vector[1:]):
        return []
    key, what = ("index", "an index") if len(table.cells) == 1 else ("headings", "a heading")
    name = value if isinstance(value, str) else value["file"]
    return [
        f"The 0 in line {table.lines[0]} of {name} is taken as the first of {size} values, though "
        f"pandas writes {what} so. Set `{setting}: {{file: {name}, {key}: true}}` if it is one, "
        f"or else `{key}: false`."
    ]


def is_square(matrix: Array) -> bool:
    return matrix.shape[0] == matrix.shape[1]


def given_state(value: Any, setting: str, folder: Path, fits: Fits = anything) -> Any:
    """A row or a column as a vector. Any other array keeps its shape, less axes of length one."""
    try:
        return given_vector(value, setting, folder, fits)
    except InputError as error:
        with suppress(InputError):
            array = given_array(value, setting, folder, fits)
            if len(extents := [length for length in array.shape if length != 1]) > 1:
                return array.reshape(extents)
        raise error from None


def given_snapshots(case: SteppedCase, fits: Fits, is_field: bool = False) -> Snapshots:
    """The case's snapshots, up to `t_final`."""
    assert case.snapshots
    read = read_snapshots(case.snapshots.layout(case.folder), case.dt, fits, is_field)
    times = read.times
    count = len(times)
    if case.t_final is not None:
        count = int((times <= case.t_final + 1e-6 * (times[1] - times[0])).sum())
    if count < 2:
        raise InputError(f"t_final: the second snapshot is only at t = {times[1]:g}. Raise it.")
    if case.kernel.stride >= count:
        raise InputError(
            f"kernel.stride: {case.kernel.stride} leaves one seed of {count} snapshots. Lower it."
        )
    if case.dt and times[count - 1] - times[0] > MOST_STEPS * case.dt:
        raise InputError(f"dt: it gives more than {MOST_STEPS:,} lags. Raise or remove it.")
    return replace(read, times=times[:count], values=read.values[:count])


def _in_a_file(value: Any, folder: Path) -> tuple[Reference, Part] | None:
    if not isinstance(value, str | dict):
        return None
    keys: dict[str, Any] = {"file": value} if isinstance(value, str) else value
    part = Part(keys.get("column"), Margins(keys.get("headings"), keys.get("index")))
    return Reference.parse(keys["file"], folder), part


def _in_memory(value: Any) -> Variable:
    if hasattr(value, "tocsr"):
        return Variable(Path("it"), "", value.shape, value.copy, sparse=True)
    try:
        values = np.array(value, complex) if isinstance(value, list) else np.asarray(value)
    except ValueError:
        raise InputError("its rows differ in length. Give each row as many numbers.") from None
    return Variable(Path("it"), "", values.shape, values.copy)
