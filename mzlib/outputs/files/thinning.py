"""A long, smooth kernel is stored at every so-many-th lag, and interpolated when it is read."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mzlib.numerics.arrays import Array

SPACINGS = (32, 16, 8, 4)
# Smaller kernels are not worth the trouble.
FEWEST_VALUES = 32_768
# What interpolation may add to each mode, in tolerances of that mode's own peak.
ERROR_SHARE = 0.1
# The polynomial of a gap passes through these nodes, counted from the gap's start.
_STENCIL = np.arange(-2, 4)


def kept_lags(lags: int, spacing: int) -> Array:
    """Which lags are stored: the nodes, and all near either end, where a stencil has no room."""
    kept = np.ones(lags, bool)
    kept[_inner(lags, spacing)] = False
    kept[::spacing] = True
    return kept


def thinned(values: Array, tolerance: float) -> tuple[Array, int]:
    """The rows to store of a kernel (lag, m), and the widest spacing that gives it back."""
    if values.size >= FEWEST_VALUES:
        for spacing in SPACINGS:
            # The last mode is often the roughest, and refuses most spacings at little cost.
            if len(values) > 10 * spacing and all(
                _is_smooth(part, spacing, tolerance) for part in (values[:, -1:], values)
            ):
                return values[kept_lags(len(values), spacing)], spacing
    return values, 1


def restored(stored: Array, lags: int, spacing: int) -> Array:
    if spacing == 1:
        return stored
    values = np.empty((lags, stored.shape[1]), stored.dtype)
    values[kept_lags(lags, spacing)] = stored
    values[_inner(lags, spacing)] = _between(values[::spacing], spacing)
    return values


def _is_smooth(values: Array, spacing: int, tolerance: float) -> bool:
    nodes = values[::spacing]
    miss = np.abs(_between(nodes, spacing) - values[_inner(len(values), spacing)]).max(axis=0)
    # A kernel that grows is judged by its start, or its early lags would be lost.
    peak = np.abs(values[: len(values) // 10]).max(axis=0)
    return bool((miss <= ERROR_SHARE * tolerance * peak).all())


def _inner(lags: int, spacing: int) -> slice:
    """The lags whose gaps have a whole stencil."""
    last_node = (lags - 1) // spacing
    return slice(-_STENCIL[0] * spacing, (last_node - _STENCIL[-1] + 1) * spacing)


def _between(nodes: Array, spacing: int) -> Array:
    """The inner lags (lag, m), from the nodes."""
    real = np.ascontiguousarray(nodes).view(nodes.real.dtype)
    windows = sliding_window_view(real, len(_STENCIL), axis=0).swapaxes(1, 2)
    gaps = _weights(spacing).astype(real.dtype) @ windows
    return gaps.reshape(-1, real.shape[1]).view(nodes.dtype)


@cache
def _weights(spacing: int) -> Array:
    """Lagrange's weights (lag in the gap, node)."""
    place = np.arange(spacing) / spacing
    return np.stack(
        [
            np.prod([(place - other) / (node - other) for other in _STENCIL if other != node], 0)
            for node in _STENCIL
        ],
        axis=1,
    )
