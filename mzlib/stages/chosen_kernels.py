"""The kernels of the seeds at given times, as `kernel_at` asks for them."""

from typing import Any

import numpy as np

from mzlib.errors import InputError
from mzlib.kernels.continuation import Continuation
from mzlib.kernels.method import Method
from mzlib.kernels.seeds import Seeds
from mzlib.numerics.arrays import Array
from mzlib.stages.table import Table, Variable


def checked_times(kernel_at: Any) -> Array:
    """In the order given, each once."""
    try:
        times = np.atleast_1d([] if kernel_at is None else kernel_at)
    except ValueError:
        times = np.array(None)
    if times.ndim != 1 or times.dtype.kind not in "iuf" or not np.isfinite(times).all():
        raise InputError(
            f"`kernel_at`: must be a time or a list of times, such as [0.5, 1], "
            f"not `{kernel_at!r:.40}`."
        )
    return np.array(list(dict.fromkeys(times.tolist())), float)


def seed_at(times: Array, time: float, asker: object) -> int:
    """Rounding is forgiven, but another seed's kernel is never passed off as the one asked for."""
    nearest = np.sort(times[np.argsort(np.abs(times - time))[:2]])
    best = int(np.abs(times - time).argmin())
    if not abs(times[best] - time) <= 1e-3 * np.diff(times).min(initial=np.inf):
        raise InputError(
            f"{asker}: no seed has `time` = {time:g}. "
            f"The nearest are at {' and '.join(f'{near:.10g}' for near in nearest)}."
        )
    return best


def kernel_table(method: Method, seeds: Seeds, times: Array) -> Table:
    """Over the lags of the decay profile: zero once a kernel has died out, NaN where unknown."""
    chosen = np.array([seed_at(seeds.time, time, "`kernel_at`") for time in times])
    values = np.zeros((len(times), seeds.range_lags, seeds.state.shape[1]), seeds.state.dtype)
    for kernel in Continuation(method).over_the_range(seeds[np.unique(chosen)]):
        for row in np.flatnonzero(seeds.snapshot[chosen] == kernel.snapshot):
            values[row, : len(kernel.values)] = kernel.values
            if kernel.is_cut:
                values[row, seeds.lag_counts[chosen[row]] :] = np.nan
    if seeds.mode_starts is not None:
        values = seeds.sizes(values)
    return Table(
        {
            # As they were asked for, so that `sel` finds them in spite of rounding.
            "seed_time": Variable(("seed_time",), times, "the times of `kernel_at`"),
            "kernel": Variable(("seed_time", "lag", "mode"), values, "K(φ̂(seed_time), lag)"),
        }
    )
