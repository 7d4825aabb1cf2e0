"""Seeds, the snapshots from which kernels start, and how they are dealt into shards."""

from dataclasses import dataclass, replace

import numpy as np

from mzlib.dynamics.full_order import Run
from mzlib.errors import InputError
from mzlib.numerics.arrays import Array

# Kernels are interpolated within a stretch of neighbours, whose two ends cost extra solves.
SHORTEST_STRETCH = 24
LONG_STRETCH = 256


@dataclass(frozen=True, eq=False)
class Seeds:
    """Some snapshots of a run, in the order of time."""

    snapshot: Array
    """Their indices in the run."""
    time: Array
    state: Array
    """φ̂, (seed, m)."""
    lag_counts: Array
    """How many of the lags 0, lag_step, ... the memory integral needs of each."""
    lag_step: float
    most_lags_elsewhere: int = 0
    """Among the seeds that these were picked from."""
    range_lags: int = 0
    """The lags of the decay profile, which follows every seed as far: past the run, if need be."""
    mode_starts: Array | None = None
    """Where each mode begins, if a mode is a run of several coordinates, as a shell is."""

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
        whole = int(whole_steps(np.array(max_lag or reach[0]), run.lag_step)) + 1
        state, starts = run.u[snapshot], mode_starts(run.split.modes)
        return cls(snapshot, time, state, lag_counts, run.lag_step, 0, whole, starts)

    def sizes(self, values: Array) -> Array:
        """|values| (..., mode) of values (..., m)."""
        return mode_sizes(values, self.mode_starts)

    def reaching(self, lag_counts: int | Array) -> "Seeds":
        counts = np.broadcast_to(lag_counts, len(self)).copy()
        return replace(self, lag_counts=counts, most_lags_elsewhere=self.most_lags)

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

        Cost drifts with time, so stretches of neighbours are dealt to and fro like cards. Every
        shard then samples the whole run, and needs no model of the cost to get its fair share.
        """
        turn = np.arange(len(self))
        if len(self) >= 2 * count * SHORTEST_STRETCH:
            rounds = 2 if len(self) >= 4 * count * LONG_STRETCH else 1
            turn = turn * 2 * count * rounds // len(self)
        turn %= 2 * count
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
    is_cut: bool = False
    """Whether it is unknown beyond the lags that the memory needs, and not zero there."""


def mode_starts(labels: Array) -> Array | None:
    """Neighbouring coordinates with one label make one mode. None if each is its own."""
    starts = np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])
    return starts if len(starts) < len(labels) else None


def mode_sums(values: Array, starts: Array | None) -> Array:
    """The sum over each mode's coordinates, which lie along the last axis."""
    return values if starts is None else np.add.reduceat(values, starts, axis=-1)


def mode_sizes(values: Array, starts: Array | None) -> Array:
    """The L2 norm over each mode's coordinates, which lie along the last axis."""
    if starts is None:
        return np.abs(values)
    return np.sqrt(np.add.reduceat(np.square(np.abs(values), dtype=float), starts, axis=-1))


def whole_steps(span: Array, step: float) -> Array:
    """How many steps fit in each span, forgiving rounding."""
    return np.floor(span / step + 1e-6).astype(int)
