"""The square matrices of a model, checked against each other."""

from pathlib import Path
from typing import Any

from mzlib.errors import InputError
from mzlib.inputs.building.given import given_matrix, is_square
from mzlib.inputs.readers.notes import in_words
from mzlib.numerics.factors import Factors


def given_square(value: Any, setting: str, folder: Path, size: int, source: str) -> Any:
    """`source` is the setting that fixed the `size`."""
    matrix = given_matrix(value, setting, folder, lambda each: each.shape == (size, size))
    if matrix.shape != (size, size):
        raise InputError(
            f"{setting}: it is {in_words(matrix.shape)}, but must be {size} × {size}, since "
            f"`{source}` has {size} rows."
        )
    return matrix


def square_matrix(value: Any, setting: str, folder: Path) -> Any:
    matrix = given_matrix(value, setting, folder, is_square)
    rows, columns = matrix.shape
    if rows == columns:
        return matrix
    fix = ""
    if isinstance(value, str) and abs(rows - columns) == 1:
        key, line = ("headings", "line") if rows > columns else ("index", "column")
        fix = (
            f" If it is a table whose first {line} of numbers is no data, set "
            f"`{setting}: {{file: {value}, {key}: true}}`."
        )
    raise InputError(f"{setting}: it is {rows} × {columns}, but must be square.{fix}")


def mass_factors(mass: Any) -> Factors:
    factors = Factors(mass)
    if not factors.is_singular():
        return factors
    is_empty = abs(factors.matrix).sum(axis=1) == 0
    where = f" Row {is_empty.argmax() + 1} is zero." if is_empty.any() else ""
    raise InputError(
        "mass: it is singular to the digits given, so some equations are constraints, which have "
        f"no kernel.{where} Eliminate the variables that they fix, such as those on a boundary."
    )
