"""An interval for each memory length, by resampling blocks of neighbouring seeds."""

import numpy as np

from mzlib.memory.crossing import LEVEL, last_falls
from mzlib.numerics.arrays import Array

FEWEST_BLOCKS = 4
RESAMPLES = 200
OUTSIDE = 0.05
"""The share of the resampled lengths on each side of the interval."""
LAGS_PER_LENGTH = 32


def length_intervals(magnitudes: Array, lengths: Array) -> Array:
    """The ends (2, m) of a 90% interval around `lengths`, which are in lags.

    `magnitudes` (block, lag, m) is Σ |K| over each block. An end is NaN if the resamples there do
    not decay, and both are if the length is.
    """
    blocks, ends = len(magnitudes), np.full((2, len(lengths)), np.nan)
    if blocks < FEWEST_BLOCKS:
        return ends
    draws = np.random.default_rng(0).multinomial(blocks, np.full(blocks, 1 / blocks), RESAMPLES)
    draws, rank = draws.astype(float), round(OUTSIDE * RESAMPLES)
    # Once every block is below 1% of its own start, so is any mix of them.
    is_above = np.logical_or.reduce([block > LEVEL * block[0] for block in magnitudes])
    for mode in np.flatnonzero(lengths > 0):
        sums, last = magnitudes[..., mode], np.flatnonzero(is_above[:, mode]).max(initial=0)
        every = max(1, int(lengths[mode] / LAGS_PER_LENGTH))
        lags = np.unique(np.r_[0 : last + 1 : every, min(last + 1, sums.shape[1] - 1)])
        profiles = sums[:, lags].T @ draws.T
        found = np.sort(last_falls(lags, profiles / np.maximum(profiles.max(axis=0), 1e-300)))
        ends[:, mode] = found[rank], found[-1 - rank]
    # Thinned lags or rounding must not leave a length outside its own interval.
    ends[:, lengths == 0] = 0
    return np.array([np.minimum(ends[0], lengths), np.maximum(ends[1], lengths)])
