"""A table as parsed: its numbers, what stands around them, and what is still in doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.tables.headings import plain_name
from mzlib.inputs.readers.variable import not_finite
from mzlib.numerics.arrays import Array


class Odds(Enum):
    """That a row of numbers holds headings, or a column an index, by its looks alone."""

    NONE = "it is data"
    SLIGHT = "it is data, unless the shape forbids that"
    EVEN = "only the shape can tell"
    STRONG = "it is no data, unless the shape requires that"


@dataclass(frozen=True, eq=False)
class Table:
    source: str
    cells: Array
    """(row, column), with NaN where a value is missing."""
    lines: Sequence[int]
    """Of each row in the file."""
    columns: Sequence[int]
    """The number of each column in the file, where columns of words count too."""
    headings: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    """The word before each row."""
    top: tuple[str, ...] = ()
    """The first row as it was spelt."""
    top_odds: Odds = Odds.NONE
    index: int = 0
    """How many leading columns the headings mark as an index."""
    index_odds: Odds = Odds.NONE
    """For the first column, if they mark none."""
    gaps: tuple[int, ...] = ()
    """Empty lines among the rows, where values may be missing."""
    fault: str = ""
    """Why it can be nothing but a vector."""
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.source

    def values(self, columns: Sequence[int] | None = None) -> Array:
        """The finite numbers of these columns, or of all beside the index."""
        at = range(self.index, self.cells.shape[1]) if columns is None else columns
        is_run = len(at) > 0 and list(at) == list(range(at[0], at[-1] + 1))
        values = self.cells[:, at[0] : at[-1] + 1] if is_run else self.cells[:, list(at)]
        if not (finite := np.isfinite(values)).all():
            row, column = divmod(int(finite.argmin()), values.shape[1])
            place = f"line {self.lines[row]}, column {self.columns[at[column]]}"
            raise not_finite(self.source, values[row, column], place)
        return values

    def find(self, column: str | int) -> int:
        """The position of the column with this heading, or with this number in the file."""
        if isinstance(column, str):
            if len(found := named(self.headings, column)) == 1:
                return found[0]
            if found:
                raise InputError(f"{self} has several columns {column!r}. Give its number instead.")
            if not column.isdecimal():
                present = ", ".join(self.headings[:30]) or "without headings: give its number"
                raise InputError(f"{self} has no column {column!r}. Its columns are {present}.")
        if int(column) not in self.columns:
            raise InputError(
                f"{self} has no column {column} of numbers: they count from {self.columns[0]} to "
                f"{self.columns[-1]}."
            )
        return self.columns.index(int(column))

    def headed(self) -> "Table":
        """With the first row taken as headings."""
        return replace(
            self,
            cells=self.cells[1:],
            lines=self.lines[1:],
            headings=self.top,
            labels=self.labels[1:],
            top_odds=Odds.NONE,
            notes=(*self.notes, f"headings in line {self.lines[0]}"),
        )

    def turned(self) -> "Table":
        """With rows for columns, so that the labels are its headings."""
        cells = self.values().T
        lines, columns = range(1, len(cells) + 1), range(1, cells.shape[1] + 1)
        return Table(self.source, cells, lines, columns, self.labels, notes=self.notes)


def bare_table(source: str, cells: Array) -> Table:
    return Table(source, cells, range(1, len(cells) + 1), range(1, cells.shape[1] + 1))


def named(names: Sequence[str], wanted: str) -> list[int]:
    exact = [at for at, name in enumerate(names) if name == wanted]
    return exact or [at for at, name in enumerate(names) if plain_name(name) == wanted.lower()]


def counts_rows(column: Array) -> bool:
    return column[0] in (0, 1) and bool((np.diff(column) == 1).all())
