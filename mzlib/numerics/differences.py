"""Derivatives of a function that has no Jacobian, by extrapolated central differences."""

import numpy as np

from mzlib.numerics.arrays import Array
from mzlib.numerics.steppers import Map

# A long first step keeps rounding small. It shrinks only as far as curvature demands.
FIRST_STEP = 1e-2
_SHRINK = 4
_MOST_STEPS = 18
_SETTLED = 1e-7
_ROUNDING = 8 * np.finfo(float).eps


def directional_derivative(function: Map, point: Array, direction: Array, scales: Array) -> Array:
    """d function(point + h direction) / dh at 0. `scales` are the variables' typical sizes.

    Each component settles on its own, since they may differ by any factor. One that has no
    finite value on either side of the point is NaN.
    """
    length = abs(direction / scales).max()
    if length == 0:
        return np.zeros_like(point)
    step = FIRST_STEP / length
    best, best_error = np.full_like(point, np.nan), np.full(point.shape, np.inf)
    is_open = np.ones(point.shape, bool)
    with np.errstate(all="ignore"):
        slope, _ = _central(function, point, direction, step)
        limit = slope
        for _ in range(_MOST_STEPS):
            step /= _SHRINK
            finer, rounding = _central(function, point, direction, step)
            finer_limit = finer + (finer - slope) / (_SHRINK**2 - 1)
            miss = abs(finer_limit - limit)
            error = np.where(miss <= rounding, 0, miss / (abs(finer_limit) + abs(finer - slope)))
            # An error that stays level belongs to a kink, where the shorter step is the better.
            improves = is_open & (error <= 1.2 * best_error)
            best[improves], best_error[improves] = finer_limit[improves], error[improves]
            is_noise = (best_error < 1e-4) & (error > 2 * best_error)
            is_open &= (best_error > _SETTLED) & ~is_noise
            if not is_open.any():
                break
            slope, limit = finer, finer_limit
    return best


def _central(function: Map, point: Array, direction: Array, step: float) -> tuple[Array, Array]:
    """The difference quotient, and the part of it that may be rounding."""
    ahead, behind = function(point + step * direction), function(point - step * direction)
    rounding = _ROUNDING * (abs(ahead) + abs(behind)) / step
    return (ahead - behind) / (2 * step), np.where(np.isfinite(rounding), rounding, -1)
