"""The integrand of the memory at chosen times, gathered from the shards."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.numerics.arrays import Array
from mzlib.outputs.files.netcdf import opened, read
from mzlib.outputs.files.shards import ShardSet, stored_kernels

# A lag within this share of a step of a stored one is that one.
_ROUNDING = 1e-4


def read_histories(folder: Path, times: Iterable[float]) -> list[tuple[Array, Array]]:
    """For each time t, the times s ≤ t of the seeds, and K(φ̂(s), t − s) as (s, m).

    K is linear between its lags, and zero beyond those stored.
    """
    times = list(times)
    by_shard = []
    for path in ShardSet.found_in(folder).paths:
        with opened(path) as file:
            by_shard.append([_history_in(file, time) for time in times])
    histories = []
    for pieces in zip(*by_shard, strict=True):
        past, values = (np.concatenate(arrays) for arrays in zip(*pieces, strict=True))
        order = np.argsort(past)
        histories.append((past[order], values[order]))
    return histories


def _history_in(file: Any, time: float) -> tuple[Array, Array]:
    seed_time, lags, kernels = read(file["seed_time"]), read(file["lags"]), stored_kernels(file)
    steps = (time - seed_time) / file.lag_step
    lag = np.floor(steps + _ROUNDING).astype(int)
    stored = file["kernel"]
    kind = complex if stored.dimensions[-1] == "complex" else float
    values = np.zeros((len(lag), stored.shape[1]), kind)
    for seed in np.flatnonzero((lag >= 0) & (lag < lags)):
        share = steps[seed] - lag[seed]
        is_between = share > _ROUNDING and lag[seed] + 1 < lags[seed]
        around = kernels[seed].values(stored, slice(lag[seed], lag[seed] + 1 + is_between))
        values[seed] = around[0] + share * (around[-1] - around[0])
    return seed_time[lag >= 0], values[lag >= 0]
