"""One array inside a user's file, whatever the format."""

import errno
import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.numerics.arrays import Array

MOST_VALUES = 2**28
MOST_UNKNOWNS = 2**24
_NOT_THE_FILES_FAULT = (
    *(errno.EACCES, errno.EPERM, errno.ENOENT, errno.EIO, errno.ESTALE),
    *(errno.EAGAIN, errno.ENOLCK, errno.EMFILE),
)


@dataclass(frozen=True)
class Variable:
    """Its shape is known before its values are read, so that an absurd one costs nothing."""

    path: Path
    name: str
    shape: tuple[int, ...]
    fetch: Callable[[], Any]
    sparse: bool = False
    axes: tuple[str, ...] = ()
    scales: tuple[str, ...] = ()
    """For each axis, the variable that holds its coordinates, or nothing."""
    units: str = ""
    is_link: bool = False
    """Whether it is only a further name for an array."""
    fetch_part: Callable[[tuple[Any, ...]], Any] | None = None
    """Reads what an index picks, where the format need not read the whole for that."""

    def __str__(self) -> str:
        return f"{self.path}:{self.name}" if self.name else str(self.path)

    @property
    def extents(self) -> tuple[int, ...]:
        """The shape without axes of length one, so that a row and a column are alike."""
        return tuple(length for length in self.shape if length != 1)

    @property
    def size_in_words(self) -> str:
        return " × ".join(map(str, self.shape)) or "a single number"

    def at(self, axis: int, index: int) -> "Variable":
        """One slice across an axis."""
        picked = (*[slice(None)] * axis, index)

        def fetch() -> Any:
            return self.fetch_part(picked) if self.fetch_part else self._stored()[picked]

        def rest(each: tuple[Any, ...]) -> tuple[Any, ...]:
            return each[:axis] + each[axis + 1 :]

        kept = Variable(self.path, self.name, rest(self.shape), fetch, units=self.units)
        return replace(kept, axes=rest(self.axes), scales=rest(self.scales))

    def dense(self) -> Array:
        """Finite values, in double precision."""
        with reading(self.path):
            values = self._in_double_precision(self._stored())
        if values.size == 0:
            raise InputError(f"{self} is empty. Save it again with its values.")
        if not (finite := np.isfinite(values)).all():
            position = np.unravel_index(finite.argmin(), values.shape)
            raise self._not_finite(values[position], position)
        return values

    def _stored(self) -> Any:
        if math.prod(self.shape) > MOST_VALUES:
            raise InputError(
                f"{self} is {self.size_in_words}, beyond the limit of {MOST_VALUES:,} values. "
                "Save a part of it, or a matrix in sparse form."
            )
        return self.fetch().toarray() if self.sparse else self.fetch()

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
        if self.axes and all(self.axes):
            place = ", ".join(f"{axis} {at}" for axis, at in zip(self.axes, counted, strict=True))
        elif len(counted) == 2:
            place = f"row {counted[0]}, column {counted[1]}"
        else:
            place = f"entry {', '.join(map(str, counted))}"
        return not_finite(str(self), value, place)


def not_finite(source: str, value: complex, place: str) -> InputError:
    what = "NaN or no value" if np.isnan(value) else "an infinite value"
    return InputError(
        f"{source} has {what} at {place} (counted from 1). Mend it, or leave that part out."
    )


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Name the file when a library fails on it; damage raises all kinds of exception."""
    try:
        yield
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"{path} does not fit in memory. Save a part of it.") from None
    except Exception as error:
        if isinstance(error, OSError) and error.errno in _NOT_THE_FILES_FAULT:
            raise InputError(f"{path} cannot be read ({os.strerror(error.errno)}).") from None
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
