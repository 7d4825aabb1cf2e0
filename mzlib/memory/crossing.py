"""Where a profile falls through 1% for the last time."""

import numpy as np

from mzlib.numerics.arrays import Array

LEVEL = 0.01


def last_falls(lag: Array, profiles: Array) -> Array:
    """For each column of (lag, any): 0 if it is never above 1%, and NaN if it ends there.

    Between two lags a profile is taken as an exponential.
    """
    is_above, each = profiles > LEVEL, np.arange(profiles.shape[1])
    last = len(lag) - 1 - is_above[::-1].argmax(axis=0)
    following = np.minimum(last + 1, len(lag) - 1)
    high, low = np.log(np.maximum(profiles[[last, following], each], np.finfo(float).tiny))
    with np.errstate(all="ignore"):
        falls = lag[last] + (high - np.log(LEVEL)) / (high - low) * (lag[following] - lag[last])
    return np.where(is_above.any(axis=0), np.where(following > last, falls, np.nan), 0.0)
