"""Vectors, matrices and arrays of any rank, from the files that settings name."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.contents import Contents, read_contents
from mzlib.inputs.readers.notes import in_words, note
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.tables.arrays import (
    Fits,
    Part,
    column_of,
    matrix_in,
    real_if_exactly,
    vector_in,
)
from mzlib.inputs.readers.variable import Variable, for_setting
from mzlib.numerics.arrays import Array

# A tenth of the default tolerance. Transforms in single precision leave up to about 1e-6.
RESIDUE = 1e-5

WHOLE = Part()


def anything(values: Array) -> bool:
    return True


def read_vector(
    reference: Reference, setting: str, fits: Fits = anything, part: Part = WHOLE
) -> Array:
    """A row or a column, as a one-dimensional array."""
    with for_setting(setting):
        contents = read_contents(reference.path)
        if contents.sheets:
            table, name = contents.table(reference.name)
            values, details = vector_in(table, name, fits, part, _how(reference, setting))
        else:
            variable = _choose(contents, reference, "matrix" if part.column else "vector")
            if part.column:
                values = column_of(matrix_of(variable), part.column, str(variable)).ravel()
            else:
                values = vector_of(variable)
            reference, details = replace(reference, name=variable.name or None), []
    details += [f"column {part.column} of the matrix"] if part.column else []
    note(setting, reference, f"{values.size} values", details)
    return values


def read_matrix(
    reference: Reference, setting: str, fits: Fits = anything, part: Part = WHOLE
) -> Any:
    """A two-dimensional array, or a CSR array if it is stored sparse. A vector is one column."""
    return _read(reference, setting, fits, part, "matrix")


def read_array(
    reference: Reference, setting: str, fits: Fits = anything, part: Part = WHOLE
) -> Any:
    """In the shape in which it is stored, of any rank. What is stored sparse comes as CSR."""
    return _read(reference, setting, fits, part, "array")


def _read(reference: Reference, setting: str, fits: Fits, part: Part, kind: str) -> Any:
    with for_setting(setting):
        contents = read_contents(reference.path)
        if contents.sheets:
            table, name = contents.table(reference.name)
            values, details = matrix_in(table, name, fits, part, _how(reference, setting))
        else:
            variable = _choose(contents, reference, kind)
            values = matrix_of(variable) if kind == "matrix" or part.column else array_of(variable)
            values = column_of(values, part.column, str(variable))
            reference = replace(reference, name=variable.name or None)
            details = ["sparse"] if hasattr(values, "nnz") else []
    details += [f"column {part.column} of the matrix"] if part.column else []
    note(setting, reference, in_words(values.shape) or "one number", details)
    return values


def _how(reference: Reference, setting: str) -> Callable[[str], str]:
    name = reference.path.name + (f":{reference.name}" if reference.name else "")
    return lambda key: f"`{setting}: {{file: {name}, {key}}}`"


def vector_of(variable: Variable) -> Array:
    if len(variable.extents) > 1:
        raise InputError(
            f"{variable} is {variable.size_in_words}, but one row or one column is needed."
            + (" Pick one, as in {file: ..., column: 1}." if variable.path.suffix else "")
        )
    return real_if_exactly(variable.dense().ravel())


def matrix_of(variable: Variable) -> Any:
    if len(variable.extents) > 2:
        raise InputError(f"{variable} is {variable.size_in_words}, but a matrix is needed.")
    values = array_of(variable)
    return values if values.ndim == 2 else values.reshape(*variable.extents[:1] or (1,), -1)


def array_of(variable: Variable) -> Any:
    return variable.matrix() if variable.sparse else real_if_exactly(variable.dense())


def real_if_rounding(values: Array, share: float = RESIDUE) -> Array:
    """Real data that was stored as complex, without its imaginary parts."""
    if np.iscomplexobj(values) and abs(values.imag).max() <= share * abs(values.real).max():
        return values.real.copy()
    return values


def _choose(contents: Contents, reference: Reference, kind: str) -> Variable:
    if reference.name:
        return contents.named(reference.name)
    scales = {name for each in contents.variables for name in each.scales if name != each.name}
    has_matrix = any(len(each.extents) > 1 for each in contents.variables)

    def suits(variable: Variable) -> bool:
        """A basis may be one vector, but the coordinates of another array are never meant."""
        rank = 0 if variable.name in scales or 0 in variable.shape else len(variable.extents)
        return {"vector": rank == 1, "matrix": rank == 1 + has_matrix}.get(kind, rank > 0)

    example = next(filter(suits, contents.variables), contents.variables[0]).name
    return contents.only(kind, suits, f"Name one, as in {reference.path.name}:{example}.")
