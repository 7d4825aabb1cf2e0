"""The one array type of annotations, and views of arrays. Docstrings state shapes and types."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
CACHE_LINE = 64


def as_numbers(result: Any, kinds: str = "iufc") -> Array | None:
    try:
        values = np.asarray(result)
    except ValueError:
        return None
    return values if values.dtype.kind in kinds else None


def real_view(values: Array) -> Array:
    """Complex values as real and imaginary parts in turn, along the last axis."""
    return np.ascontiguousarray(values).view(float)


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(shape)


def without_tail(kernel: Array, share: float) -> Array:
    """A kernel (lag, m) up to the last lag at which some mode passes this share of its peak."""
    # NumPy is slow to reduce across a short last axis.
    size = np.abs(kernel.T, order="C")
    needed = (size > share * size.max(axis=1, keepdims=True)).any(axis=0).nonzero()[0]
    return kernel[: needed[-1] + 1 if needed.size else 1]


def in_stretches(states: Iterable[Array]) -> Iterator[Array]:
    """States (n,) gathered a few at a time, as (times, n). Small ones come in longer stretches."""
    remaining = iter(states)
    for first in remaining:
        yield np.array([first, *islice(remaining, min(max(1024 // first.size, 16), 128) - 1)])


def real_matrix(operator: Callable[[Array], Array], like: Array) -> Array:
    """The matrix A with `operator(v).view(float) == v.view(float) @ A`, for v shaped as `like`."""
    units = np.eye(real_view(like).size).view(like.dtype)
    return real_view(operator(units))
