"""Propagation by a dense matrix exponential: exact, and quickest for a small system."""

import numpy as np
import scipy

from mzlib.numerics.arrays import Array


def dense_orbit(matrix: Array, start: Array, step: float, count: int) -> Array:
    """exp(s `matrix`) `start` at s = 0, `step`, …, as (count, size).

    Each squaring of the propagator doubles the lags that are known.
    """
    with np.errstate(all="ignore"):
        power = scipy.linalg.expm(step * matrix).T
        states = np.empty((count, start.size), np.result_type(power, start))
        states[0] = start
        known = 1
        while known < count:
            more = min(known, count - known)
            np.matmul(states[:more], power, out=states[known : known + more])
            known += more
            if known < count:
                power = power @ power
    return states
