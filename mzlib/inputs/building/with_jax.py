"""Functions written with JAX, which is imported only if the user's code imports it."""

import re
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.imports import source_files
from mzlib.numerics.arrays import Array

_IMPORT = re.compile(rb"^\s*(from|import)\s+([\w. ]+,\s*)*jax\b", re.MULTILINE)
COARSE = (
    "`rhs` holds JAX arrays in single precision, so its constants have only seven digits. Call "
    "`jax.config.update('jax_enable_x64', True)` before you make them."
)


def is_loaded() -> bool:
    return "jax" in sys.modules


def double_precision() -> AbstractContextManager[Any]:
    """For this thread and this block alone, so that a notebook keeps its own setting."""
    jax = sys.modules["jax"]
    home = jax if hasattr(jax, "enable_x64") else import_module("jax.experimental")
    return home.enable_x64(True)


def loading(path: Path) -> AbstractContextManager[Any]:
    """The constants of a file are made while it is run. If that fails, the run says why."""
    with suppress(OSError, ImportError):
        if any(_IMPORT.search(source.read_bytes()) for source in source_files(path.absolute())):
            import_module("jax")
    return double_precision() if is_loaded() else nullcontext()


def called(function: Callable[..., Any], time: float, arrays: list[Array]) -> tuple[Any, bool]:
    """The result, and whether JAX made it. NumPy's arrays go first: they refuse a wrong index."""
    jax = sys.modules["jax"]
    with double_precision():
        try:
            result = function(time, *arrays)
        except AttributeError as error:
            if error.name != "at":
                raise
            result = function(time, *map(jax.numpy.asarray, arrays))
    parts = result if isinstance(result, list | tuple) else [result]
    return result, any(isinstance(part, jax.Array) for part in parts)


class Traced:
    """A `UserFunction` as JAX compiles and differentiates it. It takes rows as that does."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def __reduce__(self) -> tuple[Any, ...]:
        return Traced, (self._function,)

    def inspected(self, state: Array, time: float) -> list[str] | None:
        """Any warnings, or None if JAX cannot trace it, as when it branches on a value."""
        jax = import_module("jax")
        with double_precision(), suppress(Exception):
            jax.eval_shape(self._along, time, state, state)
            traced = jax.make_jaxpr(self._rate)(time, state)
            return [COARSE] if re.search(r"\b(f32|c64)\[", str(traced)) else []
        return None

    def __call__(self, state: Array, time: float = 0.0) -> Array:
        rate, rates, _ = self._compiled
        with double_precision():
            if state.ndim == 1:
                return np.array(rate(float(time), state))
            return np.array(rates(float(time), _filled(state)))[: len(state)]

    def jvp(self, state: Array, directions: Array, time: float = 0.0) -> Array:
        rows, along = directions.reshape(-1, state.size), self._compiled[2]
        with double_precision():
            images = np.array(along(float(time), state, _filled(rows.astype(state.dtype))))
        if not (finite := np.isfinite(images).all(axis=0)).all() and np.isfinite(rows).all():
            raise InputError(
                f"rhs: JAX finds no derivative of component {finite.argmin() + 1} at a state that "
                "the kernel needs, such as one whose unresolved variables are zero. Smooth any "
                "root or norm there, set `reference`, or give `jvp`."
            )
        return images[: len(rows)].reshape(directions.shape)

    @cached_property
    def _compiled(self) -> list[Any]:
        jax = import_module("jax")
        rates, along = jax.vmap(self._rate, (None, 0)), jax.vmap(self._along, (None, None, 0))
        return [jax.jit(each) for each in (self._rate, rates, along)]

    def _rate(self, time: Any, state: Any) -> Any:
        calling = self._function.calling
        result = self._function.plain(
            time, state.reshape(calling.shape + (1,) * calling.has_columns)
        )
        result = sys.modules["jax"].numpy.asarray(result).ravel()
        return (result if np.iscomplexobj(state) else result.real).astype(state.dtype)

    def _along(self, time: Any, state: Any, direction: Any) -> Any:
        return sys.modules["jax"].jvp(lambda x: self._rate(time, x), (state,), (direction,))[1]


def _filled(rows: Array) -> Array:
    """Repeated up to a power of two, since each new count is compiled anew."""
    return np.resize(rows, (1 << (len(rows) - 1).bit_length(), rows.shape[1]))
