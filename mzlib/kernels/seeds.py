"""Seeds, the snapshots from which kernels start, and how they are dealt into shards."""

from dataclasses import dataclass, replace

import numpy as np

from mzlib.dynamics.full_order import Run
from mzlib.errors import InputError
from mzlib.numerics.arrays import Array

# Neighbours are alike, so a batch of them wastes the least work.
LARGEST_BLOCK = 32


@dataclass(frozen=True, eq=False)
class Seeds:
    """Some snapshots of a run, in the order of time."""

    snapshot: Array
    """Their indices in the run."""
    time: Array
    state: Array
    """φ̂, (seed, m)."""
    lag_counts: Array
    """How many of the lags 0, lag_step, ... each needs."""
    lag_step: float
    most_lags_elsewhere: int = 0
    """Among the seeds that these were picked from."""

    @classmethod
    def of(cls, run: Run, stride: int = 1, max_lag: float | None = None) -> "Seeds":
        if max_lag is not None and max_lag < run.lag_step * (1 - 1e-6):
            raise InputError(
                f"kernel.max_lag: {max_lag:g} is shorter than the lag step, {run.lag_step:.3g}. "
                "Raise it, or set `dt` below it."
            )
        snapshot = np.arange(0, len(run.time), stride)
        time = run.time[snapshot]
        reach = np.minimum(run.time[-1] - time, np.inf if max_lag is None else max_lag)
        lag_counts = whole_steps(reach, run.lag_step) + 1
        return cls(snapshot, time, run.u[snapshot], lag_counts, run.lag_step)

    @property
    def most_lags(self) -> int:
        """The most that any seed of the case needs, in this shard or another."""
        return int(self.lag_counts.max(initial=self.most_lags_elsewhere))

    def __len__(self) -> int:
        return len(self.snapshot)

    def __getitem__(self, which: Array | slice) -> "Seeds":
        return replace(
            self,
            snapshot=self.snapshot[which],
            time=self.time[which],
            state=self.state[which],
            lag_counts=self.lag_counts[which],
            most_lags_elsewhere=self.most_lags,
        )

    def shard(self, index: int, count: int) -> "Seeds":
        """Shard `index` of `count`, counted from 0.

        Cost drifts with time, so blocks of neighbours are dealt to and fro like cards. Every
        shard then samples the whole run, and needs no model of the cost to get its fair share.
        """
        block = LARGEST_BLOCK
        while block > 1 and len(self) < 8 * count * block:
            block //= 2
        turn = np.arange(len(self)) // block % (2 * count)
        return self[np.minimum(turn, 2 * count - 1 - turn) == index]


@dataclass(frozen=True, eq=False)
class SeedKernel:
    """K(φ̂(tₙ), s) of one seed. Beyond its last lag it is zero, within the tolerance."""

    snapshot: int
    values: Array
    """(lag, m)"""
    substeps: int = 1
    """The finest subdivision of a step that the method needed."""
    warning: str = ""
    """A doubt about this kernel. Equal texts from several seeds are shown once."""
    error: float = np.nan
    """The estimated error, relative to the largest value, if the method has such an estimate."""


def whole_steps(span: Array, step: float) -> Array:
    """How many steps fit in each span, forgiving rounding."""
    return np.floor(span / step + 1e-6).astype(int)
