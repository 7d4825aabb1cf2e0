"""Full-order run → sums over seeds, and what is computed once for the whole run."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import copy

import numpy as np

from mzlib.dynamics.full_order import Run, explained_by
from mzlib.dynamics.system import System
from mzlib.inputs.settings.case import KernelSettings
from mzlib.kernels import method_named
from mzlib.kernels.method import Method
from mzlib.kernels.seeds import Seeds
from mzlib.memory.crossing import LEVEL
from mzlib.memory.mean_flow import mean_flow_doubts
from mzlib.memory.outlook import outlook
from mzlib.memory.slope import kernel_slopes
from mzlib.memory.summing import summing
from mzlib.memory.sums import Pieces, Sums
from mzlib.numerics import progress
from mzlib.stages.table import Table, Variable

Share = tuple[Pieces, dict[str, float], list[str]]


def method_for(system: System, run: Run, settings: KernelSettings) -> Method:
    return method_named(settings.method)(system, run, settings.tolerance)


def whole_run(method: Method, settings: KernelSettings, sums: Sums) -> Table:
    """The noise, the slope check, the size of rounding and the outlook, for the first shard."""
    run = method.run
    noise = np.zeros_like(run.subgrid)
    if run.split.unresolved(run.start).any():
        with explained_by(run.warnings):
            noise = method.noise()
    # Where the sample has decayed within the range, there is no need to look beyond.
    sample = sums.sample.sums[0, : sums.sample.used]
    is_brief = (sample[sums.seeds.range_lags - 1 :] <= LEVEL * sample.max(axis=0)).all()
    is_brief &= sums.sample.known.any() and not sums.overflowed
    far = 0 * method.rounding if is_brief else outlook(method, sums.seeds)
    time, slopes = kernel_slopes(method.system, run)
    return Table(
        {
            "noise": Variable(("time", "mode"), noise[:: settings.stride], "F at all seeds' times"),
            "slope_time": Variable(("slope_time",), time, "seeds of the slope check"),
            "slopes": Variable(("term", "slope_time", "mode"), slopes, "terms of ∂K/∂s"),
            "rounding": Variable(("label",), method.rounding, "up to which w may be rounding"),
            "outlook": Variable(("label",), far, "the lags that a few seeds take to decay"),
        },
        warnings=mean_flow_doubts(method, settings.max_lag),
    )


def sum_kernels(method: Method, seeds: Seeds, workers: int = 1) -> Sums:
    """The kernel stage without files, with one shard for each worker."""
    workers = 1 if method.SHARES_WORK else workers
    if workers == 1:
        return _sum_shard(method, seeds, 0, 1)
    if method.is_compiled(method.system):
        stopped = threading.Event()
        with ThreadPoolExecutor(workers) as pool:
            try:
                work = [(method, seeds, index, workers, stopped.is_set) for index in range(workers)]
                shares = list(pool.map(_share, *zip(*work, strict=True)))
            finally:
                # After Ctrl-C or an error, the pool would otherwise wait for all the work.
                stopped.set()
    else:
        from joblib import Parallel, delayed, parallel_config

        with parallel_config("loky", inner_max_num_threads=1):
            jobs = (delayed(_share)(method, seeds, index, workers) for index in range(workers))
            shares = Parallel(workers)(jobs)
    total = Sums(seeds)
    for share in shares:
        total.merge(*share)
    return total


def _sum_shard(
    method: Method, seeds: Seeds, index: int, count: int, is_stopped: Callable[[], bool] = bool
) -> Sums:
    sums, shard = Sums(seeds), seeds.shard(index, count)
    # Shards cost the same, so the first one's progress stands for all.
    with progress.shown("kernel", len(shard), "seed", index > 0, method.SHARES_WORK) as advance:
        for block in summing(method, sums, shard):
            advance(len(block.snapshot))
            if is_stopped():
                break
    return sums


def _share(
    method: Method, seeds: Seeds, index: int, count: int, is_stopped: Callable[[], bool] = bool
) -> Share:
    sums = _sum_shard(copy(method), seeds, index, count, is_stopped)
    return sums.pieces(), sums.facts(), sorted(sums.warnings)
