"""Vectors, matrices and arrays of any rank, from the files that settings name."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.contents import Contents, read_contents
from mzlib.inputs.readers.notes import in_words, note
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.tables.readings import Margins, notes_on, proven_reading, refuse_gaps
from mzlib.inputs.readers.tables.table import Odds, Table, named
from mzlib.inputs.readers.variable import Variable, for_setting
from mzlib.numerics.arrays import Array

# A tenth of the default tolerance. Transforms in single precision leave up to about 1e-6.
RESIDUE = 1e-5

Fits = Callable[[Array], bool]
"""Whether the system could take this array. It is asked only where a table has two readings."""


@dataclass(frozen=True)
class Part:
    """What a setting says beside its file."""

    column: int | None = None
    """Of the matrix as read, counted from 1."""
    margins: Margins = field(default_factory=Margins)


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
                values = _column(matrix_of(variable), part.column, str(variable)).ravel()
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
            values = _column(values, part.column, str(variable))
            reference = replace(reference, name=variable.name or None)
            details = ["sparse"] if hasattr(values, "nnz") else []
    details += [f"column {part.column} of the matrix"] if part.column else []
    note(setting, reference, in_words(values.shape) or "one number", details)
    return values


def vector_in(
    table: Table, name: str | None, fits: Fits, part: Part, how: Callable[[str], str]
) -> tuple[Array, list[str]]:
    """The vector in a table, or in its column or row of that name, and notes on the reading."""

    def is_vector(values: Array) -> bool:
        return 1 in values.shape and fits(values.ravel())

    if table.index_odds is Odds.SLIGHT and table.headings[:1] > ("",):
        table = replace(table, index_odds=Odds.NONE)
    if not (name or part.column):
        table = replace(table, fault="")
    values, details = matrix_in(replace(table, gaps=()), name, is_vector, part, how)
    if 1 not in values.shape:
        raise InputError(
            f"{table} is {in_words(values.shape)} from line {table.lines[0]}, but one row or one "
            f"column is needed. Pick a column, as in {table}:1. If its commas mark decimals, "
            "save it with decimal points."
        )
    vector = values.ravel()
    # Only a system that could not take more values shows that none is missing.
    if table.gaps and len(values) > 1 and fits(np.r_[vector, [vector[-1]] * len(table.gaps)]):
        refuse_gaps(table)
    return vector, details


def matrix_in(
    table: Table, name: str | None, fits: Fits, part: Part, how: Callable[[str], str]
) -> tuple[Array, list[str]]:
    if table.fault:
        raise InputError(table.fault)

    def values_of(reading: Table) -> Array:
        if name and named(reading.labels, name) and not named(reading.headings, name):
            reading = reading.turned()
        values = reading.values([reading.find(name)] if name else None)
        return _real_if_exactly(np.ascontiguousarray(_column(values, part.column, str(table))))

    def is_possible(reading: Table) -> bool:
        try:
            return fits(values_of(reading))
        except InputError:
            return False

    if name:
        # Such a column is counted as in the file, with any index.
        table = replace(table, index_odds=Odds.NONE)
    reading = proven_reading(table, part.margins, is_possible, how)
    values = values_of(reading)
    if table.gaps and fits(np.r_[values, values[-1:].repeat(len(table.gaps), axis=0)]):
        refuse_gaps(table)
    return values, notes_on(reading)


def _how(reference: Reference, setting: str) -> Callable[[str], str]:
    name = reference.path.name + (f":{reference.name}" if reference.name else "")
    return lambda key: f"`{setting}: {{file: {name}, {key}}}`"


def _column(matrix: Any, column: int | None, source: str) -> Any:
    if column is None:
        return matrix
    if column > matrix.shape[1]:
        raise InputError(
            f"{source} is {in_words(matrix.shape)}, so it has no column {column}. Lower `column`."
        )
    picked = matrix[:, column - 1 : column]
    return _real_if_exactly(picked.toarray() if hasattr(picked, "nnz") else picked.copy())


def vector_of(variable: Variable) -> Array:
    if len(variable.extents) > 1:
        raise InputError(
            f"{variable} is {variable.size_in_words}, but one row or one column is needed."
            + (" Pick one, as in {file: ..., column: 1}." if variable.path.suffix else "")
        )
    return _real_if_exactly(variable.dense().ravel())


def matrix_of(variable: Variable) -> Any:
    if len(variable.extents) > 2:
        raise InputError(f"{variable} is {variable.size_in_words}, but a matrix is needed.")
    values = array_of(variable)
    return values if values.ndim == 2 else values.reshape(*variable.extents[:1] or (1,), -1)


def array_of(variable: Variable) -> Any:
    return variable.matrix() if variable.sparse else _real_if_exactly(variable.dense())


def real_if_rounding(values: Array, share: float = RESIDUE) -> Array:
    """Real data that was stored as complex, without its imaginary parts."""
    if np.iscomplexobj(values) and abs(values.imag).max() <= share * abs(values.real).max():
        return values.real.copy()
    return values


def _real_if_exactly(values: Array) -> Array:
    return values.real.copy() if np.iscomplexobj(values) and not values.imag.any() else values


def _choose(contents: Contents, reference: Reference, kind: str) -> Variable:
    def suits(variable: Variable) -> bool:
        rank = len(variable.extents)
        return {"vector": rank == 1, "matrix": rank == 2}.get(kind, rank > 0)

    if reference.name:
        return contents.named(reference.name)
    example = next(filter(suits, contents.variables), contents.variables[0]).name
    return contents.only(kind, suits, f"Name one, as in {reference.path.name}:{example}.")
