"""One array inside a user's file, whatever the format."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.numerics.arrays import Array

MOST_VALUES = 2**28
MOST_UNKNOWNS = 2**24


@dataclass(frozen=True)
class Variable:
    """Its shape is known before its values are read, so that an absurd one costs nothing."""

    path: Path
    name: str
    shape: tuple[int, ...]
    fetch: Callable[[], Any]
    sparse: bool = False
    axes: tuple[str, ...] = ()
    # Of a table: each row's line in the file, and each column's heading.
    lines: Sequence[int] = ()
    headings: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.path}:{self.name}" if self.name else str(self.path)

    @property
    def extents(self) -> tuple[int, ...]:
        """The shape without axes of length one, so that a row and a column are alike."""
        return tuple(length for length in self.shape if length != 1)

    @property
    def size_in_words(self) -> str:
        return " × ".join(map(str, self.shape)) or "a single number"

    def dense(self) -> Array:
        """Finite values, in double precision."""
        if math.prod(self.shape) > MOST_VALUES:
            raise InputError(
                f"{self} is {self.size_in_words}, beyond the limit of {MOST_VALUES:,} values. "
                "Save a part of it, or a matrix in sparse form."
            )
        with reading(self.path):
            stored = self.fetch()
            values = self._in_double_precision(stored.toarray() if self.sparse else stored)
        if values.size == 0:
            raise InputError(f"{self} is empty. Save it again with its values.")
        if not (finite := np.isfinite(values)).all():
            position = np.unravel_index(finite.argmin(), values.shape)
            raise self._not_finite(values[position], position)
        return values

    def matrix(self) -> Any:
        """Like `dense`, but what is stored sparse comes as a CSR array."""
        if not self.sparse:
            return self.dense()
        if max(self.shape) > MOST_UNKNOWNS:
            raise InputError(
                f"{self} is {self.size_in_words}, beyond the limit of {MOST_UNKNOWNS:,} unknowns."
            )
        from scipy.sparse import coo_array

        with reading(self.path):
            entries = coo_array(self.fetch())
        entries.data = self._in_double_precision(entries.data)
        if not (finite := np.isfinite(entries.data)).all():
            first = finite.argmin()
            raise self._not_finite(entries.data[first], (entries.row[first], entries.col[first]))
        return entries.tocsr()

    def _in_double_precision(self, stored: Any) -> Array:
        values = np.asanyarray(stored)
        if values.dtype.kind not in "biufc":
            raise InputError(f"{self} does not hold numbers. Save it as a plain numeric array.")
        values = values.astype(complex if values.dtype.kind == "c" else float)
        return np.array(np.ma.filled(values, np.nan), copy=None, order="C")

    def _not_finite(self, value: complex, position: tuple[Any, ...]) -> InputError:
        counted = [int(index) + 1 for index in position]
        if self.lines:
            place = f"line {self.lines[position[0]]}, column {counted[1]}"
        elif self.axes and all(self.axes):
            place = ", ".join(f"{axis} {at}" for axis, at in zip(self.axes, counted, strict=True))
        elif len(counted) == 2:
            place = f"row {counted[0]}, column {counted[1]}"
        else:
            place = f"entry {', '.join(map(str, counted))}"
        what = "NaN or no value" if np.isnan(value) else "an infinite value"
        return InputError(
            f"{self} has {what} at {place} (counted from 1). Mend it, or leave that part out."
        )


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Name the file when a library fails on it; damage raises all kinds of exception."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        reason = str(error).strip().partition("\n")[0] or type(error).__name__
        raise InputError(
            f"{path} is damaged or cut short ({reason}). Save or copy it again."
        ) from None


@contextmanager
def for_setting(setting: str) -> Iterator[None]:
    """Put the name of the setting before any complaint about its file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{setting}: {error}") from None
