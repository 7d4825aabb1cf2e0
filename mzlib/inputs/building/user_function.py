"""The user's functions, guarded so that a slip in them gets a message and spoils nothing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.building import with_jax
from mzlib.inputs.building.signature import may_read, time_place, unpassed_time
from mzlib.inputs.readers.functions import load_function, user_failure
from mzlib.inputs.readers.notes import in_words
from mzlib.inputs.readers.reference import Reference
from mzlib.numerics.arrays import Array, as_numbers

_COLUMNS = "With `vectorized`, states come as columns. Remove it if `rhs` takes only one."


@dataclass(frozen=True, eq=False)
class Calling:
    """How a function is called."""

    parameters: Mapping[str, Any] = field(default_factory=dict)
    args: Sequence[Any] = ()
    arguments: tuple[str, ...] = ("x",)
    rank: int = 1
    """The result's axes of n values."""
    shape: tuple[int, ...] = (-1,)
    """Of a state, as the function takes it."""
    has_columns: bool = False
    """Whether it takes several states, along a last axis."""
    end: float = np.inf
    """Of the run."""


class UserFunction:
    """Takes a state (n,), or rows of states or of directions. Results have the state's type."""

    def __init__(
        self, source: Reference | Callable[..., Any], setting: str, calling: Calling
    ) -> None:
        self.source, self.setting, self.calling = source, setting, calling
        self._args = [_as_argument(value) for value in calling.args]
        self._parameters = {name: _as_argument(value) for name, value in calling.parameters.items()}
        self._function, self._path = function_and_file(source, setting)
        self._place = time_place(
            self._function, setting, calling.arguments, self._args, self._parameters
        )
        self.reads_time = self._place is not None and may_read(self._function, self._place)
        self._is_simple = calling.rank == len(calling.shape) == 1 and not calling.has_columns
        self._is_bare = self._place is None and not self._args and not self._parameters
        self.is_jax = False
        """Whether it has been seen to compute with JAX."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process runs the user's file for itself."""
        return UserFunction, (self.source, self.setting, self.calling)

    @property
    def warnings(self) -> list[str]:
        if self._place is None and (name := unpassed_time(self._function, self._parameters)):
            return [
                f"`{self.setting}` is not given the time, since its `{name}` has a default. Remove "
                f"the default to get the time, or set `{name}` in `parameters` to keep it fixed."
            ]
        return []

    def __call__(self, state: Array, *others: Array, time: float = 0.0) -> Any:
        if time > self.calling.end:
            time = not_past(self.calling.end, time)
        if self._is_simple and not others:
            if with_jax.is_loaded():
                with with_jax.double_precision():
                    found = self._quickly(state, time)
            else:
                found = self._quickly(state, time)
            if found is not None:
                return found
            self._is_simple = False
        if state.ndim > 1 and not self.calling.has_columns:
            return np.array([self(each, time=time) for each in state]).reshape(state.shape)
        if others and others[0].ndim > 1:
            images = [self(state, each, time=time) for each in others[0]]
            return np.array(images).reshape(others[0].shape)
        result = self.unconverted(state, *others, time=time)
        if result.dtype.kind == "c" and state.dtype.kind != "c":
            if abs(result.imag).max() > 1e-12 * abs(result.real).max():
                raise InputError(
                    f"{self.setting}: it returned complex values for a real system. "
                    "Return real ones, or make `rhs` complex from the first state on."
                )
            result = result.real
        # A copy, since the function may fill the same array at each call.
        return result.astype(state.dtype, "C") if state.ndim > 1 else result.astype(state.dtype)

    def _quickly(self, states: Array, time: float) -> Array | None:
        """For a cheap function the guards cost more than it does. None if a result needs them."""
        function = self._function if self._is_bare else partial(self.plain, float(time))
        dtype, shape = states.dtype, states.shape[-1:]
        try:
            if states.ndim == 1:
                result = np.array(function(states.copy()))
                return result if result.dtype == dtype and result.shape == shape else None
            rows = states.reshape(-1, *shape).copy()
            for state in rows:
                result = np.asarray(function(state))
                if result.dtype != dtype or result.shape != shape:
                    return None
                state[...] = result
        except (Exception, SystemExit):
            return None
        return rows.reshape(states.shape)

    def unconverted(self, state: Array, *others: Array, time: float = 0.0) -> Any:
        calling, size = self.calling, state.shape[-1]
        batch = (state.size // size,) if calling.has_columns else ()
        if others or batch or len(calling.shape) > 1:
            arrays = [each.T.copy().reshape(calling.shape + batch) for each in (state, *others)]
        else:
            arrays = [state.copy()]  # The usual call, which a solver makes millions of times.
        try:
            if with_jax.is_loaded():
                result, is_jax = with_jax.called(self.plain, float(time), arrays)
                self.is_jax |= is_jax
            else:
                result = self.plain(float(time), *arrays)
        except (Exception, SystemExit) as error:
            failure = user_failure(error, self.setting, self._path)
            raise (InputError(f"{failure}\n{_COLUMNS}") if batch else failure) from None
        if calling.rank == 2 and hasattr(result, "tocsr"):
            from scipy.sparse import csr_array

            values = csr_array(result)
        else:
            values = as_numbers(result)
        flat = (size,) * calling.rank + batch
        if values is None or values.shape != flat:
            values = self._flattened(values, result, arrays[0].shape, flat)
        return values.T.reshape(state.shape) if batch else values

    def plain(self, time: Any, *arrays: Any) -> Any:
        """The function itself, on arrays of its own shape."""
        if self._place is not None:
            arrays = (*arrays[: self._place], time, *arrays[self._place :])
        return self._function(*arrays, *self._args, **self._parameters)

    def _flattened(
        self, values: Any, result: Any, given: tuple[int, ...], flat: tuple[int, ...]
    ) -> Array:
        wanted = given * self.calling.rank
        if values is not None and _extents(values.shape) in map(_extents, (wanted, flat)):
            return values.reshape(flat)
        found = f"the shape {values.shape}" if values is not None else f"`{result!r:.40}`"
        what = "states as the columns" if self.calling.has_columns else "a state"
        raise InputError(
            f"{self.setting}: for {what} of {in_words(given)} values it must return an array of "
            f"shape {wanted}, but it returned {found}." + f" {_COLUMNS}" * self.calling.has_columns
        )


def not_past(end: float, time: float) -> float:
    """Three steps of 0.1 end just after 0.3, where an interpolant of the user's has no value."""
    return end if end < time <= end + 1e-13 * abs(end) else time


def function_and_file(
    source: Reference | Callable[..., Any], setting: str
) -> tuple[Callable[..., Any], Path | None]:
    if isinstance(source, Reference):
        with with_jax.loading(source.path):
            return load_function(source, setting), source.path.absolute()
    code = getattr(getattr(source, "func", source), "__code__", None)
    return source, Path(code.co_filename) if code else None


def _as_argument(value: Any) -> Any:
    """A list of numbers arrives as an array, for which `*` and `+` are arithmetic."""
    values = as_numbers(value) if isinstance(value, list) else None
    return value if values is None else values


def _extents(shape: tuple[int, ...]) -> list[int]:
    return [length for length in shape if length != 1]
