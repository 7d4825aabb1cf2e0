"""The user's functions, guarded so that a slip in them gets a message and spoils nothing."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.functions import load_function, user_failure
from mzlib.inputs.readers.reference import Reference
from mzlib.numerics.arrays import Array


class UserFunction:
    """Takes states (n,), and returns `rank` axes of n values, of the state's own type."""

    def __init__(
        self,
        source: Reference | Callable[..., Any],
        setting: str,
        parameters: Mapping[str, Any],
        arguments: tuple[str, ...] = ("x",),
        rank: int = 1,
    ) -> None:
        self._recipe = source, setting, parameters, arguments, rank
        self._setting, self._rank = setting, rank
        self._parameters = {name: _as_argument(value) for name, value in parameters.items()}
        if isinstance(source, Reference):
            self._function, self._path = load_function(source, setting), source.path.absolute()
        else:
            self._function, self._path = source, _file_of(source)
        self._check_signature(arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process runs the user's file for itself."""
        return UserFunction, self._recipe

    def __call__(self, state: Array, *others: Array) -> Any:
        result = self.unconverted(state, *others)
        if result.dtype.kind == "c" and state.dtype.kind != "c":
            if abs(result.imag).max() > 1e-12 * abs(result.real).max():
                raise InputError(
                    f"{self._setting}: it returned complex values for a real system. "
                    "Return real ones, or make `rhs` complex from the first state on."
                )
            result = result.real
        # A copy, since the function may fill the same array at each call.
        return result.astype(state.dtype)

    def unconverted(self, state: Array, *others: Array) -> Any:
        try:
            result = self._function(state.copy(), *map(np.copy, others), **self._parameters)
        except (Exception, SystemExit) as error:
            raise user_failure(error, self._setting, self._path) from None
        is_usual = type(result) is np.ndarray and result.dtype == state.dtype and self._rank == 1
        if is_usual and result.shape == state.shape:
            return result
        if hasattr(result, "tocsr") and self._rank == 2:
            from scipy.sparse import csr_array

            values = csr_array(result)
        else:
            values = _as_numbers(result)
        shape = (state.size,) * self._rank
        if values is None or (values.shape != shape and np.squeeze(values).shape != shape):
            found = f"the shape {values.shape}" if values is not None else f"`{result!r:.40}`"
            raise InputError(
                f"{self._setting}: for a state of {state.size} values it must return an array of "
                f"shape {shape}, but it returned {found}."
            )
        return values if values.shape == shape else values.reshape(shape)

    def _check_signature(self, arguments: tuple[str, ...]) -> None:
        try:
            signature = inspect.signature(self._function)
        except (TypeError, ValueError):
            return  # Compiled functions may not tell.
        try:
            signature.bind(*arguments, **self._parameters)
        except TypeError as error:
            call = ", ".join([*arguments, *(f"{name}=…" for name in self._parameters)])
            has_time = bool({"t", "time"} & set(list(signature.parameters)[:2]))
            fix = "Drop the time: it is not passed." if has_time else "Check `parameters`."
            raise InputError(
                f"{self._setting}: it takes ({', '.join(signature.parameters)}), but is called "
                f"with ({call}): {error}. {fix}"
            ) from None


def _as_numbers(result: Any) -> Array | None:
    try:
        values = np.asarray(result)
    except ValueError:
        return None
    return values if values.dtype.kind in "iufc" else None


def _as_argument(value: Any) -> Any:
    """A list of numbers arrives as an array, for which `*` and `+` are arithmetic."""
    values = _as_numbers(value) if isinstance(value, list) else None
    return value if values is None else values


def _file_of(function: Any) -> Any:
    code = getattr(getattr(function, "func", function), "__code__", None)
    return Path(code.co_filename) if code else None
