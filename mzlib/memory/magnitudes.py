"""Σ |K| over seeds, completed by the chain ladder for seeds whose kernels end early."""

import numpy as np

from mzlib.numerics.arrays import Array, aligned_zeros


class Magnitudes:
    def __init__(self, block: Array, lags: int, modes: int) -> None:
        self.block = block
        """The block that each seed is summed in."""
        self.sums = aligned_zeros((int(block.max()) + 1, lags, modes), float)
        self.used = 1
        """Beyond this many lags, `sums` is zero."""
        self.known = np.zeros(len(block), int)
        """The lags of each seed that `end` was told of; 0 for the others, which have all."""
        self.totals = np.zeros((len(block), modes))
        """Σ |K| over those lags."""

    def add(self, seeds: Array, sizes: Array, counts: Array) -> None:
        """`sizes` is (seed, lag, mode), and each seed stands for so many."""
        blocks, lags = self.block[seeds], sizes.shape[1]
        for block in set(blocks.tolist()):
            total = (counts * (blocks == block)) @ sizes.reshape(len(seeds), -1)
            self.sums[block, :lags] += total.reshape(lags, -1)
        self.used = max(self.used, lags)

    def end(self, seeds: Array, sizes: Array, known: Array | int) -> None:
        """Note that nothing is known of these seeds beyond `known` lags."""
        self.known[seeds], self.totals[seeds] = known, np.ones(sizes.shape[1]) @ sizes

    @property
    def reach(self) -> int:
        """The lags that some seed has."""
        return int(self.known.max() if self.known.all() else self.sums.shape[1])

    def completed(self) -> Array:
        """(block, lag, mode), up to the first lag from which all is zero.

        From one lag to the next, the running sum of a seed that has ended grows by the ratio found
        among the seeds that have both lags. That is exact if all kernels have one shape.
        """
        sums = self.sums[:, : min(self.used + 1, self.reach)]
        ended = np.flatnonzero((self.known > 0) & (self.known < sums.shape[1]))
        if not ended.size:
            return sums
        joining, each_lag = np.zeros_like(sums), sums.sum(axis=0)
        np.add.at(joining, (self.block[ended], self.known[ended]), self.totals[ended])
        running = _running_sums(each_lag, joining.sum(0), np.delete(self.totals, ended, 0).sum(0))
        growth = np.divide(each_lag, running, np.zeros_like(running), where=running > 0)
        sums, absent = sums.copy(), np.zeros_like(sums[:, 0])
        with np.errstate(all="ignore"):
            for lag in range(1, sums.shape[1]):
                absent += joining[:, lag]
                sums[:, lag] += growth[lag] * absent
                absent *= 1 + growth[lag]
        return np.minimum(np.nan_to_num(sums), 1e300)


def _running_sums(each_lag: Array, leaving: Array, last: Array) -> Array:
    """At each lag, Σ |K| over all earlier lags of the seeds that still have this one.

    `leaving` and `last` are the whole sums of those that lack it first, and that never do.
    """
    before = np.cumsum(each_lag, axis=0) - each_lag
    forward = before - np.cumsum(leaving, axis=0)
    # That cancels if late seeds dwarf the early ones. Counting from the far end then does not.
    ahead = np.cumsum(leaving[::-1], axis=0)[::-1] - leaving
    backward = ahead + last - np.cumsum(each_lag[::-1], axis=0)[::-1]
    return np.where(before <= ahead + last, forward, backward)
