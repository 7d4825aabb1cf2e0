"""Decay profiles, and the memory length read from them."""

import numpy as np

from mzlib.numerics.arrays import Array

LEVEL = 0.01
# Beside the largest mode, a kernel this small is rounding error.
ROUNDING = 1e-13


def seeds_reaching(lag_counts: Array, lags: int) -> Array:
    """How many seeds have each of the lags."""
    return np.cumsum(np.bincount(lag_counts, minlength=lags + 1)[::-1])[::-1][1:]


def decay_profile(magnitude: Array, lag_counts: Array) -> Array:
    """The mean of |K| over the seeds that reach each lag, as a share of its peak: (lag, m).

    `magnitude` is the sum of |K| over all seeds. A mode without a kernel has a profile of zeros.
    """
    reaching = seeds_reaching(lag_counts, len(magnitude))
    mean = magnitude / np.maximum(reaching, 1)[:, np.newaxis]
    peak = mean.max(axis=0)
    return mean / np.where(peak > ROUNDING * peak.max(), peak, np.inf)


def memory_length(lag: Array, profile: Array) -> float:
    """The lag where one mode's profile last falls through 1%, or NaN if it does not stay below."""
    above = np.flatnonzero(profile > LEVEL)
    if not above.size:
        return 0.0
    last = above[-1]
    if last == len(profile) - 1 or _ends_at_a_zero(profile, above):
        return np.nan
    high, low = np.log(np.maximum(profile[last : last + 2], np.finfo(float).tiny))
    share = (high - np.log(LEVEL)) / (high - low)
    return float(lag[last] + share * (lag[last + 1] - lag[last]))


def _ends_at_a_zero(profile: Array, above: Array) -> bool:
    """Whether a kernel that still swings widely merely ends inside one of its dips."""
    gaps = np.diff(above)
    dips = np.flatnonzero(gaps > 1)
    if not dips.size:
        return False
    last_swing = profile[above[dips[-1] + 1] :].max()
    return bool(last_swing > 10 * LEVEL and len(profile) - 1 - above[-1] <= gaps.max())


def memory_lengths(lag: Array, profile: Array) -> Array:
    """The memory length of each mode of a profile (lag, m)."""
    return np.array([memory_length(lag, column) for column in profile.T])
