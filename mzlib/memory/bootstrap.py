"""An interval for each memory length, by resampling blocks of neighbouring seeds."""

import numpy as np

from mzlib.memory.decay import LEVEL, seeds_reaching
from mzlib.numerics.arrays import Array

# Neighbouring seeds are alike, so they are drawn together.
BLOCKS = 16
FEWEST_BLOCKS = 4
RESAMPLES = 200
OUTSIDE = 0.05
"""The share of the resampled lengths on each side of the interval."""
LAGS_PER_LENGTH = 32


def block_of(count: int) -> Array:
    """The block of each of `count` seeds."""
    return np.arange(count) * min(BLOCKS, count) // count


def length_intervals(magnitudes: Array, lag_counts: Array, lengths: Array) -> Array:
    """The ends (2, m) of a 90% interval around `lengths`, which are in lags.

    `magnitudes` (block, lag, m) is Σ |K| over each block. An end is NaN if the resamples there do
    not decay, and both are if the length is.
    """
    blocks, lags, _ = magnitudes.shape
    ends = np.full((2, len(lengths)), np.nan)
    if blocks < FEWEST_BLOCKS:
        return ends
    draws = np.random.default_rng(0).multinomial(blocks, np.full(blocks, 1 / blocks), RESAMPLES)
    member = block_of(len(lag_counts))
    reaching = np.array([seeds_reaching(lag_counts[member == b], lags) for b in range(blocks)])
    draws, rank = draws.astype(float), round(OUTSIDE * RESAMPLES)
    for mode in np.flatnonzero(lengths > 0):
        every = max(1, int(lengths[mode] / LAGS_PER_LENGTH))
        sums, counts = magnitudes[:, ::every, mode], reaching[:, ::every]
        shown = _lags_that_matter(sums / np.maximum(counts, 1))
        found = every * np.sort(_lengths(draws @ sums[:, shown], draws @ counts[:, shown]))
        ends[:, mode] = found[rank], found[-1 - rank]
    ends[:, lengths == 0] = 0
    return np.where(np.isfinite(ends), ends, np.nan)


def _lags_that_matter(means: Array) -> slice:
    """Once every block (block, lag) is below 1% of its own start, so is any mix of them."""
    above = np.flatnonzero((means > LEVEL * means[:, :1]).any(axis=0))
    return slice(above.max(initial=0) + 2)


def _lengths(sums: Array, counts: Array) -> Array:
    """`memory_length` of each row at once, in lags, and infinite where there is none."""
    means = sums / np.maximum(counts, 1)
    level, rows = LEVEL * means.max(axis=1), np.arange(len(means))
    last = means.shape[1] - 1 - (means > level[:, np.newaxis])[:, ::-1].argmax(axis=1)
    following = np.minimum(last + 1, means.shape[1] - 1)
    decays = (following > last) & (counts[rows, following] > 0)
    tiny = np.finfo(float).tiny
    high, low = (np.log(np.maximum(means[rows, lag], tiny)) for lag in (last, following))
    with np.errstate(all="ignore"):
        lengths = np.where(decays, last + (high - np.log(level)) / (high - low), np.inf)
    return np.where(level > 0, lengths, 0)
