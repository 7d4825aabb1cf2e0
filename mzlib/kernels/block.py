"""The kernels of several seeds, each a weighted sum of a few that were solved."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mzlib.kernels.seeds import SeedKernel
from mzlib.numerics.arrays import Array

MOST_SEEDS = 64
MOST_VALUES = 1_000_000
# These stay in the cache while they are summed.
BATCH_VALUES = 50_000


@dataclass(frozen=True, eq=False)
class Block:
    """K of seed i is Σⱼ weights[i, j] pool[sources[i, j]]. It lasts only until the next block."""

    snapshot: Array
    sources: Array
    weights: Array
    pool: Array
    """Solved kernels (source, lag, m), each filled up with zeros."""
    owners: Array
    """The snapshot of each source."""
    lengths: Array
    """The lags of each seed's kernel, beyond which it is zero or, if `is_cut`, unknown."""
    is_cut: Array
    counts: Array | None = None
    """How many seeds each may stand for in a sum of |K|: in a wide gap, its neighbours too."""

    @classmethod
    def of(cls, kernels: Sequence[SeedKernel]) -> "Block":
        lengths = np.array([len(kernel.values) for kernel in kernels])
        dtype = np.result_type(*{kernel.values.dtype for kernel in kernels})
        pool = np.zeros((len(kernels), lengths.max(), kernels[0].values.shape[1]), dtype)
        for row, kernel in zip(pool, kernels, strict=True):
            row[: len(kernel.values)] = kernel.values
        snapshot = np.array([kernel.snapshot for kernel in kernels])
        own, is_cut = np.arange(len(kernels))[:, None], np.array([k.is_cut for k in kernels])
        return cls(snapshot, own, np.ones(own.shape), pool, snapshot, lengths, is_cut)

    def whole(self, seed: int) -> Array:
        """K (lag, m) of one of its seeds."""
        length = self.lengths[seed]
        if (self.sources[seed] == self.sources[seed, 0]).all():
            return self.pool[self.sources[seed, 0], :length]
        return mixed(self.weights[seed, np.newaxis], self.pool[self.sources[seed], :length])[0]

    def batches(self) -> Iterator[tuple[slice, Array]]:
        """Some of its seeds at a time, and their kernels (seed, lag, m)."""
        if self.sources.shape[1] == 1:
            yield slice(None), self.pool
            return
        count = max(1, BATCH_VALUES // (self.lengths.max() * self.pool.shape[2]))
        for first in range(0, len(self.lengths), count):
            some = slice(first, first + count)
            used = np.unique(self.sources[some])
            rows = slice(None) if 2 * len(used) > len(self.pool) else used
            yield some, mixed(self._mix[some][:, rows], self.pool[rows, : self.lengths[some].max()])

    def each(self) -> Iterator[tuple[int, Array]]:
        """`whole` of every seed, by a few large products."""
        for some, kernels in self.batches():
            for seed, values in enumerate(kernels, some.start or 0):
                yield seed, values[: self.lengths[seed]]

    def at(self, lags: Array | slice) -> Array:
        """K (seed, lag, m) at the same lags of every seed."""
        if isinstance(lags, slice):
            values = self.pool[:, lags]
        else:
            values = self.pool.take(lags, axis=1, mode="clip")
            values[:, lags >= self.pool.shape[1]] = 0
        return values if self.sources.shape[1] == 1 else mixed(self._mix, values)

    def each_at(self, seeds: Array, lags: Array) -> Array:
        """K (seed, m) of these seeds, each at a lag of its own."""
        rows = self.pool[self.sources[seeds], np.minimum(lags, self.pool.shape[1] - 1)[:, None]]
        weights = self.weights[seeds] * (lags < self.lengths[seeds])[:, None]
        return (weights[:, None] @ rows)[:, 0]

    @cached_property
    def _mix(self) -> Array:
        mix = np.zeros((len(self.sources), len(self.pool)))
        np.add.at(mix, (np.arange(len(mix))[:, None], self.sources), self.weights)
        return mix


def mixed(mix: Array, values: Array) -> Array:
    """Real weights (row, source) times values (source, ...), in the precision of the values."""
    flat = values.reshape(len(values), -1)
    reals = (flat if flat.strides[1] == flat.itemsize else flat.copy()).view(values.real.dtype)
    return (mix.astype(reals.dtype) @ reals).view(values.dtype).reshape(len(mix), *values.shape[1:])


def in_blocks(kernels: Iterable[SeedKernel]) -> Iterator[Block]:
    held: list[SeedKernel] = []
    for kernel in kernels:
        held.append(kernel)
        if len(held) == MOST_SEEDS or len(held) * kernel.values.size >= MOST_VALUES:
            yield Block.of(held)
            held = []
    if held:
        yield Block.of(held)
