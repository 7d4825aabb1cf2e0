"""Vectors and matrices from the files that settings name."""

from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.columns import column_index, has_row_numbers
from mzlib.inputs.readers.contents import Contents, read_contents
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.variable import Variable, for_setting
from mzlib.numerics.arrays import Array

# An inverse FFT in single precision leaves imaginary parts of about a tenth of this.
_ROUNDING = 1e-6


def read_vector(reference: Reference, setting: str) -> Array:
    """A row, a column, or the named column of a table, as a one-dimensional array."""
    with for_setting(setting):
        contents = read_contents(reference.path)
        first = contents.variables[0]
        if reference.name and (first.lines or first.headings):
            return _real_if_exactly(first.dense()[:, column_index(first, reference.name)])
        return vector_of(_choose(contents, reference, "vector", rank=1))


def read_matrix(reference: Reference, setting: str) -> Any:
    with for_setting(setting):
        return matrix_of(_choose(read_contents(reference.path), reference, "matrix", rank=2))


def vector_of(variable: Variable) -> Array:
    values = _without_row_numbers(variable, variable.dense())
    if values.size != max(values.shape, default=1):
        hint = (
            f" Pick a column, as in {variable.path.name}:1. If its commas mark decimals, "
            "save it with decimal points."
        )
        raise InputError(
            f"{variable} is {variable.size_in_words}, but one row or one column is needed."
            + (hint if variable.lines else "")
        )
    return _real_if_exactly(values.ravel())


def matrix_of(variable: Variable) -> Any:
    """A two-dimensional array, or a CSR array if it is stored sparse. A vector is one column."""
    if len(variable.extents) > 2:
        raise InputError(f"{variable} is {variable.size_in_words}, but a matrix is needed.")
    values = variable.matrix()
    if variable.sparse:
        return values
    if values.ndim != 2:
        values = values.reshape(*variable.extents[:1] or (1,), -1)
    return _real_if_exactly(_without_row_numbers(variable, values))


def real_if_rounding(values: Array) -> Array:
    """Real data that was stored as complex, without its imaginary parts."""
    if np.iscomplexobj(values) and abs(values.imag).max() <= _ROUNDING * abs(values.real).max():
        return values.real.copy()
    return values


def _real_if_exactly(values: Array) -> Array:
    return values if values.imag.any() else values.real.copy()


def _choose(contents: Contents, reference: Reference, kind: str, rank: int) -> Variable:
    def suits(variable: Variable) -> bool:
        return len(variable.extents) == rank

    if reference.name:
        return contents.named(reference.name)
    example = next(filter(suits, contents.variables), contents.variables[0]).name
    return contents.only(kind, suits, f"Name one, as in {reference.path.name}:{example}.")


def _without_row_numbers(variable: Variable, values: Array) -> Array:
    return values[:, 1:] if has_row_numbers(variable, values) else values
