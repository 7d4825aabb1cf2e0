"""The seconds, memory and disk of a flow's stages, from measured rates."""

from mzlib.inputs.settings.case import Case
from mzlib.inputs.settings.flow import FlowSize
from mzlib.kernels.tangent.flow.route import MOST_NODE_VALUES
from mzlib.memory.sums import MOST_RANGES

Figures = tuple[float, float, float]

# Seconds for each point of the grid, by dimension: of a step of the run, and of a product by J₂₂.
STEP = {2: 4e-8, 3: 8.5e-8}
PRODUCT = {2: 6.5e-9, 3: 1.5e-8}
# Products for each radian that the fastest wave is carried, and the share that trimming leaves.
PRODUCTS_PER_RADIAN, TRIMMED = 1.9, 0.7
# A step with its checks and its subgrid term.
RECORDED_STEP = 1.7
COMPILED_BYTES = 140e6


def full_order(size: FlowSize) -> Figures:
    kept = 16 * (2 * size.steps * size.resolved + 2 * size.unknowns)
    working = 65 * size.run_points + 16 * 50 * size.unknowns + COMPILED_BYTES
    # Snapshots are held to the equation over a part of the run.
    steps = size.steps + _steps(size) if size.is_observed else RECORDED_STEP * _steps(size)
    return 2 + steps * _step_seconds(size), 1.5 * kept + working, kept


def kernel(case: Case, size: FlowSize, shards: int) -> Figures:
    """Of the first shard, which is the costliest."""
    seeds, reach = _seeds(case, size), case.kernel.max_lag or size.duration
    sampled = min(seeds, max(8, min(seeds // 16, 32)))
    ranges = max(2, min(size.duration / reach, MOST_RANGES))
    followed = (seeds + sampled * ranges) * reach
    lags = reach / size.lag_step + 1
    values = lags * size.resolved
    if case.kernel.method == "tangent":
        products = PRODUCTS_PER_RADIAN * size.n * size.turnover * followed
        product = TRIMMED * PRODUCT[size.dimension] * size.kernel_points + 5e-5
        seconds = products * product * (1 if case.kernel.tolerance >= 1.5e-5 else 3)
        is_interpolated = size.duration / size.lag_step * size.resolved <= MOST_NODE_VALUES
        held = 30 if is_interpolated and seeds >= 24 * shards else 6
    else:
        seconds, held = 4 * followed / reach * lags * _step_seconds(size), 8
    seconds += followed / reach * (0.01 + 6e-8 * values)
    once = (20 + 5 * size.has_noise * _steps(size)) * _step_seconds(size)
    working = 90 * size.kernel_points + 65 * size.run_points + 16 * 30 * size.unknowns
    kernels = 8 * values * (held + ranges * (2 - (-sampled // shards)))
    memory = 32 * size.steps * size.resolved + 14 * _table(case, size) + working + kernels
    disk = _table(case, size) * (1 + 10 / shards) + 1e6 * case.kernel.keep_mb / shards
    return 1 + (seconds + once) / shards, memory + COMPILED_BYTES, disk


def assembly(case: Case, size: FlowSize) -> Figures:
    memory = 32 * size.steps * size.resolved + 30 * _table(case, size)
    seconds = 1 + 3e-8 * memory / 8 + 3e-4 * size.resolved * bool(case.kernel.max_lag)
    return seconds, memory, 2e6 + 8 * _seeds(case, size) * (16 * size.m + size.n)


def _seeds(case: Case, size: FlowSize) -> int:
    return size.steps // case.kernel.stride + 1


def _table(case: Case, size: FlowSize) -> int:
    """The bytes of one term at all seeds."""
    return 16 * _seeds(case, size) * size.resolved


def _steps(size: FlowSize) -> float:
    """A step is subdivided until it is stable."""
    return max(size.steps, size.duration * size.n * size.turnover / 2.8)


def _step_seconds(size: FlowSize) -> float:
    return 2e-4 + STEP[size.dimension] * size.run_points
