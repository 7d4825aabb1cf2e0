"""The integrand of the memory, K(φ̂(s), t − s) over the past s, after each quarter of the run."""

from collections.abc import Iterable

import numpy as np

from mzlib.kernels.block import Block
from mzlib.kernels.seeds import Seeds
from mzlib.numerics.arrays import Array

QUARTERS = (0.25, 0.5, 0.75, 1.0)
# A lag within this share of a step of a whole one is that one.
_ROUNDING = 1e-4


def rows_at(time: Array, shares: Iterable[float]) -> list[int]:
    """The seeds nearest to these shares of the run, each once. The first has no past."""
    wanted = (time[0] + share * (time[-1] - time[0]) for share in shares)
    return sorted({1 + int(np.abs(time[1:] - when).argmin()) for when in wanted})


class History:
    def __init__(self, seeds: Seeds, rows: list[int] | None = None) -> None:
        self._seeds, self.rows = seeds, rows or rows_at(seeds.time, QUARTERS)
        self.values = np.zeros((len(self.rows), *seeds.state.shape), seeds.state.dtype)
        """(row, seed, m). K is linear between its lags."""

    def add(self, block: Block, seeds: Array) -> None:
        steps = (self._seeds.time[self.rows, None] - self._seeds.time[seeds]) / self._seeds.lag_step
        lags = np.floor(steps + _ROUNDING).astype(int)
        rows, which = np.nonzero((lags >= 0) & (lags < block.lengths))
        lags, share = lags[rows, which], (steps - lags)[rows, which]
        values = block.each_at(which, lags)
        if (is_between := (share > _ROUNDING) & (lags + 1 < block.lengths[which])).any():
            values += (share * is_between)[:, None] * (block.each_at(which, lags + 1) - values)
        self.values[rows, seeds[which]] = values
