"""Derivatives of a function that has no Jacobian, by extrapolated central differences."""

from itertools import cycle
from typing import Any

import numpy as np

from mzlib.errors import MzlibError
from mzlib.numerics.arrays import Array, real_view
from mzlib.numerics.steppers import Map

# A long first step keeps rounding small. It shrinks only as far as curvature demands.
FIRST_STEP = 1e-2
_SHRINK = 4
_MOST_STEPS = 18
_SETTLED = 1e-7
_EPSILON = np.finfo(float).eps
_ROUNDING = 8 * _EPSILON
_MOST_VALUES = 4096
_PROBE_STEP = 1e-3
_PROBES = 4
_PLAIN_STEP = 1e-5
PLAIN_ERROR = 3e-9
"""The relative error up to which `plain_jacobians` gives a matrix."""


def directional_derivatives(
    function: Map, points: Array, directions: Array, moves: Array, noise: Array | float = 0
) -> Array:
    """d function(point + h direction) / dh at 0, for rows (row, n), which `function` takes too.

    No variable is moved by more than its `moves`. `noise` is the rounding of the function's terms,
    which its value hides where they cancel. Each component settles on its own, since they may
    differ by any factor. One that has no finite value on either side of the point is NaN.
    """
    found = np.zeros(points.shape, points.dtype)
    lengths = abs(directions / moves).max(axis=1, keepdims=True)
    moving, count = np.flatnonzero(lengths), max(1, _MOST_VALUES // points.shape[1])
    with np.errstate(all="ignore"):
        for first in range(0, len(moving), count):
            rows = moving[first : first + count]
            lines = points[rows], directions[rows], 1 / lengths[rows]
            found[rows] = _extrapolated(function, *lines, noise)
    return found


def _extrapolated(
    function: Map, points: Array, directions: Array, steps: Array, noise: Array | float
) -> Array:
    best, best_error = np.full_like(points, np.nan), np.full(points.shape, np.inf)
    is_open = np.ones(points.shape, bool)
    finer, rounding = _central(function, points, directions, steps)
    slope = limit = finer.copy()
    rows: Any = slice(None)
    for _ in range(_MOST_STEPS):
        steps = steps / _SHRINK
        finer[rows], rounding[rows] = _central(
            function, points[rows], directions[rows], steps[rows]
        )
        finer_limit = finer + (finer - slope) / (_SHRINK**2 - 1)
        miss = abs(finer_limit - limit)
        error = np.where(
            miss <= rounding + noise / steps, 0, miss / (abs(finer_limit) + abs(finer - slope))
        )
        # An error that stays level belongs to a kink, where the shorter step is the better.
        improves = is_open & (error <= 1.2 * best_error)
        best[improves], best_error[improves] = finer_limit[improves], error[improves]
        is_noise = (best_error < 1e-4) & (error > 2 * best_error)
        is_open &= (best_error > _SETTLED) & ~is_noise
        if not is_open.any():
            break
        slope, limit, rows = finer.copy(), finer_limit, is_open.any(axis=1)
    return best


def _central(function: Map, points: Array, directions: Array, steps: Array) -> tuple[Array, Array]:
    """The difference quotient, and the part of it that may be rounding."""
    ahead, behind = function(points + steps * directions), function(points - steps * directions)
    rounding = _ROUNDING * (abs(ahead) + abs(behind)) / steps
    return (ahead - behind) / (2 * steps), np.where(np.isfinite(rounding), rounding, -np.inf)


class Probe:
    """How far a function moves when its variables do, near some `points` (point, n)."""

    def __init__(self, function: Map, points: Array) -> None:
        self._function = function
        values = map(self._value, points)
        self._pairs = [
            pair for pair in zip(points, values, strict=True) if np.isfinite(pair[1]).all()
        ]
        # Moves of unlike lengths and signs do not cancel in a stencil.
        random, shape = np.random.default_rng(0), (_PROBES, points.shape[1])
        self._moves = random.uniform(0.5, 1, shape) * random.choice([-1, 1], shape)

    def spread(self, sizes: Array) -> Array:
        """About |J| `sizes`. It is infinite where the function has no value on either side."""
        return self._change(lambda point: _PROBE_STEP * sizes) / _PROBE_STEP

    def rounding(self) -> Array:
        """How much each component changes with the last digits of the variables."""
        change = self._change(lambda point: 4 * _EPSILON * point)
        return np.where(np.isfinite(change), change, 0)

    def _change(self, lengths: Map) -> Array:
        largest = np.zeros(self._moves.shape[1])
        for (point, value), move in zip(cycle(self._pairs), self._moves, strict=False):
            moved = self._value(point + move * lengths(point))
            if not np.isfinite(moved).all():
                # A variable at zero may have to stay positive.
                moved = self._value(point + abs(move * lengths(point)))
            largest = np.maximum(largest, np.where(np.isfinite(moved), abs(moved - value), np.inf))
        return largest

    def _value(self, point: Array) -> Array:
        """A trial may lie where the function fails, which only counts against the trial."""
        try:
            with np.errstate(all="ignore"):
                return self._function(point)
        except MzlibError:
            return np.full_like(point, np.nan)


def plain_jacobians(function: Map, points: Array, scales: Array, needed: Array) -> Array:
    """One central difference for each `needed` real variable of points (point, n), as rows.

    A point's matrix is NaN unless a longer difference in a random direction confirms it.
    """
    count, size = len(points), len(needed)
    steps = _PLAIN_STEP * np.repeat(scales, size // points.shape[1], axis=1)
    mix = _SHRINK * np.random.default_rng(0).uniform(0.5, 1, size) * needed
    mix[1::3] *= -1
    moves = (np.vstack([np.eye(size)[needed], mix]) * steps[:, np.newaxis]).view(points.dtype)
    found = np.zeros((count, size, size))
    try:
        with np.errstate(all="ignore"):
            ahead, behind = (function(points[:, np.newaxis] + each) for each in (moves, -moves))
            changes = real_view(ahead - behind) / 2
    except MzlibError:
        return found + np.nan
    rows, mix = changes[:, :-1], mix[needed]
    is_sound = abs(mix @ rows - changes[:, -1]) <= PLAIN_ERROR * (abs(mix) @ abs(rows))
    found[:, needed] = rows / steps[:, needed, np.newaxis]
    found[~is_sound.all(axis=1)] = np.nan
    return found
