"""Rough costs of a case's stages on one core, from its size alone.

How soon a kernel dies out is not known beforehand, so the figures assume that it never does.
"""

from typing import NamedTuple

from mzlib.inputs.settings.case import Case, Size
from mzlib.inputs.settings.flow import FlowSize
from mzlib.kernels import method_named
from mzlib.stages import flow_cost

SINGLE_TOLERANCE = 1e-5
"""From this `kernel.tolerance` up, kernels are stored in single precision."""


class Work(NamedTuple):
    seconds: float
    memory: float
    """In bytes, beyond those of Python and its libraries."""
    disk: float


def full_order_work(size: Size, keep_states: bool) -> Work:
    if isinstance(size, FlowSize):
        return Work(*flow_cost.full_order(size))
    values = size.steps * (2 * size.resolved + keep_states * size.unknowns)
    kept = values * _value_bytes(size) + 4e6
    working = 200 * size.unknowns * _value_bytes(size)
    return Work(size.steps * _step_seconds(size), 2 * kept + working, kept)


def kernel_work(case: Case, size: Size, shards: int = 1) -> Work:
    """Of one shard."""
    if isinstance(size, FlowSize):
        return Work(*flow_cost.kernel(case, size, shards))
    method, lags = method_named(case.kernel.method), _lags(case, size) / shards
    if case.kernel.method == "tangent" and size.is_quadratic:
        seconds = lags * size.resolved * 1.5e-8
    elif case.kernel.method == "tangent" and size.is_linear:
        seconds = lags * (size.resolved**2 * 1e-9 + 1e-7) + size.resolved * size.unknowns * 1e-5
    elif case.kernel.method == "tangent":
        seconds = lags * min(size.unknowns**2 * 1e-9 + 1e-7, _step_seconds(size))
    elif method.SHARES_WORK:
        seconds = _whole_seconds(case, size) + lags * size.resolved * 2e-8
    else:
        seconds = lags * size.unknowns * 6e-7
    disk = lags * size.resolved * _value_bytes(size)
    if case.kernel.tolerance >= SINGLE_TOLERANCE:
        disk /= 2
    sums = 6 * size.steps * size.resolved * _value_bytes(size) / case.kernel.stride
    disk = min(disk, 1e6 * case.kernel.keep_mb / shards) + sums
    working = 500e6 if method.SHARES_WORK else 200e6
    return Work(seconds, full_order_work(size, method.NEEDS_STATES).memory + working, disk)


def assembly_work(case: Case, size: Size) -> Work:
    if isinstance(size, FlowSize):
        return Work(*flow_cost.assembly(case, size))
    table = size.steps * size.resolved * _value_bytes(size)
    return Work(_lags(case, size) * size.resolved * 8e-9, 24 * table, 4 * table)


def in_bytes(count: float) -> str:
    for unit, size in (("TB", 1e12), ("GB", 1e9)):
        if count >= size:
            return f"{count / size:,.1f} {unit}"
    return f"{count / 1e6:.0f} MB"


def _whole_seconds(case: Case, size: Size) -> float:
    """`exact` restarts the run from some hundred states; `path` carries some dozen vectors."""
    if case.kernel.method == "exact":
        restarts = 10 if size.is_linear else 100 * size.resolved**2
        return 30 + restarts * size.steps * (_step_seconds(size) - 5e-5)
    if size.is_linear:
        return size.resolved * size.unknowns * 1e-5
    vectors = min(size.unknowns, 40 + size.resolved)
    return size.steps * (1e-3 + vectors * size.unknowns * (2e-7 if size.is_complex else 1e-6))


def _lags(case: Case, size: Size) -> float:
    """Summed over the seeds."""
    steps, dt = size.steps, getattr(case, "dt", None)
    reach = min(steps, case.kernel.max_lag / dt) if case.kernel.max_lag and dt else steps
    return reach * (steps - reach / 2) / case.kernel.stride


def _step_seconds(size: Size) -> float:
    return 6e-5 + size.unknowns * 3e-7


def _value_bytes(size: Size) -> int:
    return 16 if size.is_complex else 8
