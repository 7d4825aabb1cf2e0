"""Rough costs on one core, from the size of a case alone.

How soon a kernel dies out is not known beforehand, so the figures assume that it never does.
"""

import math
from dataclasses import dataclass

from mzlib.inputs.settings.case import Case, Size
from mzlib.kernels import method_named
from mzlib.outputs.files.shards import SINGLE_TOLERANCE

JOB_START_SECONDS = 1.0
JOB_BYTES = 350e6
MOST_AUTO_SHARDS = 256


@dataclass(frozen=True)
class Cost:
    seconds: float = 5.0
    memory: float = JOB_BYTES
    disk: float = 0.0

    def mem_mb(self, attempt: int) -> int:
        """What to ask of a scheduler: a margin, and twice as much on each retry."""
        return math.ceil(1.5 * self.memory / 1e6) * 2 ** (attempt - 1)

    def minutes(self, attempt: int) -> int:
        return math.ceil(10 + 3 * self.seconds / 60) * 2 ** (attempt - 1)


def full_order_cost(case: Case, keep_states: bool) -> Cost:
    size = case.size()
    values = size.steps * (2 * size.resolved + keep_states * size.unknowns)
    kept = values * _value_bytes(size) + 4e6
    working = 200 * size.unknowns * _value_bytes(size)
    return Cost(size.steps * _step_seconds(size), JOB_BYTES + 2 * kept + working, kept)


def kernel_cost(case: Case, keep_states: bool, shards: int = 1) -> Cost:
    """Of one shard."""
    size, lags = case.size(), _lags(case) / shards
    if case.kernel.method == "tangent" and size.is_quadratic:
        seconds = lags * size.resolved * 1.5e-8
    elif case.kernel.method == "tangent" and size.is_linear:
        seconds = lags * (size.resolved**2 * 1e-9 + 1e-7) + size.resolved * size.unknowns * 1e-5
    elif case.kernel.method == "tangent":
        seconds = lags * min(size.unknowns**2 * 1e-9 + 1e-7, _step_seconds(size))
    elif method_named(case.kernel.method).SHARES_WORK:
        seconds = _whole_seconds(case) + lags * size.resolved * 2e-8
    else:
        seconds = lags * size.unknowns * 6e-7
    disk = lags * size.resolved * _value_bytes(size)
    if case.kernel.tolerance >= SINGLE_TOLERANCE:
        disk /= 2
    working = 500e6 if method_named(case.kernel.method).SHARES_WORK else 200e6
    return Cost(seconds, full_order_cost(case, keep_states).memory + working, disk)


def assembly_cost(case: Case) -> Cost:
    size = case.size()
    table = size.steps * size.resolved * _value_bytes(size)
    return Cost(_lags(case) * size.resolved * 8e-9, JOB_BYTES + 24 * table, 4 * table)


def shard_count(case: Case) -> int:
    """With `auto`, the count at which starting the jobs costs as much as one of them runs.

    It does not depend on `--cores`, so a study moved to another machine keeps its shards.
    """
    if case.kernel.shards != "auto":
        return case.kernel.shards
    if method_named(case.kernel.method).SHARES_WORK:
        return 1
    count = math.ceil(math.sqrt(kernel_cost(case, False).seconds / JOB_START_SECONDS))
    return max(1, min(count, MOST_AUTO_SHARDS, case.size().steps // case.kernel.stride))


def _whole_seconds(case: Case) -> float:
    """`exact` restarts the run from some hundred states; `path` carries some dozen vectors."""
    size = case.size()
    if case.kernel.method == "exact":
        restarts = 10 if size.is_linear else 100 * size.resolved**2
        return 30 + restarts * size.steps * (_step_seconds(size) - 5e-5)
    if size.is_linear:
        return size.resolved * size.unknowns * 1e-5
    vectors = min(size.unknowns, 40 + size.resolved)
    return size.steps * (1e-3 + vectors * size.unknowns * (2e-7 if size.is_complex else 1e-6))


def _lags(case: Case) -> float:
    """Summed over the seeds."""
    steps, dt = case.size().steps, getattr(case, "dt", None)
    reach = min(steps, case.kernel.max_lag / dt) if case.kernel.max_lag and dt else steps
    return reach * (steps - reach / 2) / case.kernel.stride


def _step_seconds(size: Size) -> float:
    return 6e-5 + size.unknowns * 3e-7


def _value_bytes(size: Size) -> int:
    return 16 if size.is_complex else 8
