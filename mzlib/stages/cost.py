"""Rough costs of a case's stages on one core, from its size alone.

How soon a kernel dies out, and how smooth the run is, are not known beforehand. The figures take
what is typical of the benchmarks.
"""

from typing import NamedTuple

from mzlib.inputs.settings.case import Case, Size
from mzlib.inputs.settings.flow import FlowSize
from mzlib.kernels import method_named
from mzlib.stages import flow_cost

SINGLE_TOLERANCE = 1e-5
"""From this `kernel.tolerance` up, kernels are stored in single precision."""
SEEDS_TO_A_NODE = 8
KERNELS_HELD = 80
"""The nodes around an open gap, a batch, and the blocks of the decay profile."""
DENSE_FROM = 5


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
    seeds, reals = (size.steps / case.kernel.stride + 1) / shards, _reals(size)
    values = seeds * _life(case, size) * size.resolved
    if case.kernel.method == "tangent" and size.is_quadratic:
        seconds = 0.25 + values * 8e-9
        if size.turning > DENSE_FROM:
            # The kernel is then a dense exponential, and rough along the run if it lasts.
            life = min(_range(case, size), 10 / max(size.damping, 1e-9))
            top = min(size.unknowns, size.resolved * (5 if life == _range(case, size) else 3))
            seconds += seeds / 6 * top**2 * (life * 1e-9 + top * 5e-9)
    elif case.kernel.method == "tangent" and size.is_linear:
        seconds = seeds * 4e-5 + values * 6e-9 + size.resolved * size.unknowns * 1e-5
    elif case.kernel.method == "tangent":
        dense = 1e-4 + 7e-5 * min(reals, 100) + 3e-8 * reals**2 * (1 + reals / 500)
        nodes = min(seeds, 30 + seeds * min(case.kernel.stride / SEEDS_TO_A_NODE, 1))
        seconds = nodes * min(dense, 1000 * _step_seconds(size)) + values * 6e-9
    elif method.SHARES_WORK:
        seconds = _whole_seconds(case, size) + lags * size.resolved * 2e-8
    else:
        seconds = 2 * lags * size.unknowns * 6e-7
    table = size.steps / case.kernel.stride * size.resolved * _value_bytes(size)
    kept = min(1e6 * case.kernel.keep_mb, lags * shards * size.resolved * _value_bytes(size))
    longest = min(_range(case, size), 4 * _life(case, size)) * size.resolved * 8
    working = max(500e6 if method.SHARES_WORK else 200e6, KERNELS_HELD * longest)
    memory = full_order_work(size, method.NEEDS_STATES).memory + working + kept / shards
    return Work(seconds, memory, (kept + 5 * table) / shards)


def assembly_work(case: Case, size: Size) -> Work:
    if isinstance(size, FlowSize):
        return Work(*flow_cost.assembly(case, size))
    table = size.steps * size.resolved * _value_bytes(size)
    return Work(0.05 + table * 3e-8, 24 * table, 4 * table)


def in_bytes(count: float) -> str:
    for unit, size in (("TB", 1e12), ("GB", 1e9)):
        if count >= size:
            return f"{count / size:,.1f} {unit}"
    return f"{count / 1e6:.0f} MB"


def _whole_seconds(case: Case, size: Size) -> float:
    """`exact` restarts the run from some hundred states; `path` carries some dozen vectors."""
    if case.kernel.method == "exact":
        restarts = 10 if size.is_linear else 100 * size.resolved**2
        return 30 + restarts * size.steps * (1e-5 + size.unknowns * 3e-7)
    if size.is_linear:
        return size.resolved * size.unknowns * 1e-5
    vectors = min(size.unknowns, 40 + size.resolved)
    return size.steps * (1e-3 + vectors * size.unknowns * (2e-7 if size.is_complex else 1e-6))


def _range(case: Case, size: Size) -> float:
    dt = getattr(case, "dt", None)
    return case.kernel.max_lag / dt if case.kernel.max_lag and dt else size.steps


def _life(case: Case, size: Size) -> float:
    """The lags of a typical kernel. Those of a longer run tend to be longer, though not as much."""
    return min(_range(case, size), 90 * _range(case, size) ** 0.25)


def _lags(case: Case, size: Size) -> float:
    """Those within the run, summed over the seeds."""
    reach = min(size.steps, _range(case, size))
    return reach * (size.steps - reach / 2) / case.kernel.stride


def _step_seconds(size: Size) -> float:
    return 3e-5 + size.unknowns * 5e-8 if size.is_quadratic else 6e-5 + size.unknowns * 3e-7


def _reals(size: Size) -> int:
    return size.unknowns * (2 if size.is_complex else 1)


def _value_bytes(size: Size) -> int:
    return 16 if size.is_complex else 8
