"""The vector or matrix in a table."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.notes import in_words
from mzlib.inputs.readers.tables.readings import (
    Margins,
    notes_on,
    proven_reading,
    refuse_an_unproven_corner,
    refuse_gaps,
)
from mzlib.inputs.readers.tables.table import Odds, Table, named
from mzlib.numerics.arrays import Array

Fits = Callable[[Array], bool]
"""Whether the system could take this array. It is asked only where a table has two readings."""


@dataclass(frozen=True)
class Part:
    """What a setting says beside its file."""

    column: int | None = None
    """Of the matrix as read, counted from 1."""
    margins: Margins = field(default_factory=Margins)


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
    if table.top_odds is Odds.EVEN and not fits(vector):
        # No reading is proven, so the doubt stands.
        matrix_in(replace(table, gaps=()), name, lambda each: 1 in each.shape, part, how)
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
        return real_if_exactly(np.ascontiguousarray(column_of(values, part.column, str(table))))

    def is_possible(reading: Table) -> bool:
        try:
            return fits(values_of(reading))
        except InputError:
            return False

    if name:
        # Such a column is counted as in the file, with any index.
        table = replace(table, index_odds=Odds.NONE)
    reading = proven_reading(table, part.margins, is_possible, how)
    if not name and not part.margins.index and not part.margins.headings:
        refuse_an_unproven_corner(reading, how)
    values = values_of(reading)
    if table.gaps and fits(np.r_[values, values[-1:].repeat(len(table.gaps), axis=0)]):
        refuse_gaps(table)
    return values, notes_on(reading)


def column_of(matrix: Any, column: int | None, source: str) -> Any:
    if column is None:
        return matrix
    if column > matrix.shape[1]:
        raise InputError(
            f"{source} is {in_words(matrix.shape)}, so it has no column {column}. Lower `column`."
        )
    picked = matrix[:, column - 1 : column]
    return real_if_exactly(picked.toarray() if hasattr(picked, "nnz") else picked.copy())


def real_if_exactly(values: Array) -> Array:
    return values.real.copy() if np.iscomplexobj(values) and not values.imag.any() else values
