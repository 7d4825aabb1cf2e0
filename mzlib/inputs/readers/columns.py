"""The columns of a table, picked by heading or by number."""

import re

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.variable import Variable
from mzlib.numerics.arrays import Array


def plain_name(heading: str) -> str:
    """`Time (s)` and `run/time` are both `time`."""
    return re.sub(r"\s*[(\[].*", "", heading).rpartition("/")[2].strip().lower()


def column_index(table: Variable, column: str | int) -> int:
    """The index of the column with this heading, or with this number counted from 1."""
    if isinstance(column, str):
        exact = [at for at, heading in enumerate(table.headings) if heading == column]
        loose = [at for at, each in enumerate(table.headings) if plain_name(each) == column.lower()]
        if len(found := exact or loose) == 1:
            return found[0]
        if found:
            raise InputError(f"{table} has several columns {column!r}. Give its number instead.")
        if not column.isdecimal():
            present = ", ".join(table.headings[:30]) or "without headings: give its number"
            raise InputError(f"{table} has no column {column!r}. Its columns are {present}.")
    if not 1 <= int(column) <= table.shape[-1]:
        raise InputError(f"{table} has no column {column}: they count from 1 to {table.shape[-1]}.")
    return int(column) - 1


def has_row_numbers(table: Variable, values: Array) -> bool:
    """Whether the first column only counts the rows, as pandas and R write it."""
    if len(table.headings) < 2 or table.headings[0] not in ("", "index", "Unnamed: 0"):
        return False
    return values[0, 0] in (0, 1) and bool((np.diff(values[:, 0]) == 1).all())
