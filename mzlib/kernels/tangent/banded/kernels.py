"""The entry point: tangent kernels of a quadratic PDE, for many seeds.

Each batch of seeds takes the quickest route that its error estimates allow: single precision, then
double, then a dense exponential.
"""

import math
from collections.abc import Iterator

import numpy as np

from mzlib.kernels.tangent.banded.batch import Batches, TooCoarseError, TooLongError, TooStiffError
from mzlib.kernels.tangent.banded.equation import Equation
from mzlib.kernels.tangent.banded.faber import MOST_LAGS
from mzlib.kernels.tangent.banded.plain import overflow_at, plain_kernel
from mzlib.kernels.tangent.banded.seeds import Seeds, describe_seeds
from mzlib.numerics.arrays import Array, without_tail
from mzlib.numerics.simd.lanes import lane_count

_SEEDS_AT_ONCE = 256
_ROOM_BYTES = 160_000_000


def banded_kernels(
    symbol: Array,
    coupling: Array,
    seeds: Array,
    lag_counts: Array,
    lag_step: float,
    tolerance: float,
    means: Array | None = None,
    routers: "dict[int, _Router] | None" = None,
) -> Iterator[tuple[int, Array]]:
    """Yield (i, K) for each seed, in any order, with K[j] = J₁₂ exp(j lag_step J₂₂) R̃(seeds[i]).

    The equation is du_k/dt = symbol[k − 1] u_k + coupling[k − 1] (u²)_k for k = 1..n, where
    u = mean + Σ u_k exp(ikx) + conjugate. `seeds` (S, m) holds modes 1..m, and `means` is (S,).

    K has shape (lags, m), and ends before lag_counts[i] if the rest is within tolerance of zero.
    Its largest error is at most `tolerance` times its largest entry. It is complex64 where that is
    enough, and complex128 otherwise. Batches are quickest when neighbouring seeds are alike.

    Calls for one equation, lag step and tolerance can share `routers`, with their plans.
    """
    routers = {} if routers is None else routers
    symbol, coupling, seeds = (np.asarray(array, complex) for array in (symbol, coupling, seeds))
    lag_counts = np.asarray(lag_counts, np.int64)
    means = np.zeros(len(seeds)) if means is None else np.asarray(means, float)
    m, lag_step, tolerance = seeds.shape[1], float(lag_step), float(tolerance)

    # A seed that repeats p times along the domain excites only every p-th mode. Solving for those
    # alone keeps the others exactly zero, where rounding errors could grow.
    periods = np.gcd.reduce(np.where(seeds != 0, np.arange(1, m + 1), 0), axis=1)
    for period in np.unique(periods).tolist():
        indices = np.flatnonzero(periods == period)
        if period == 0 or len(symbol) // period == m // period:
            yield from ((index, np.zeros((1, m), np.complex64)) for index in indices.tolist())
            continue
        kept = slice(period - 1, None, period)
        if period not in routers:
            equation = Equation(symbol[kept], coupling[kept], m // period, lag_step, tolerance)
            routers[period] = _Router(equation)
        router = routers[period]
        for start in range(0, len(indices), _SEEDS_AT_ONCE):
            some = indices[start : start + _SEEDS_AT_ONCE]
            described = describe_seeds(
                router.equation, some, seeds[some, kept], means[some], lag_counts[some]
            )
            for index, kernel in router.kernels(described):
                whole = (np.zeros if period > 1 else np.empty)((len(kernel), m), kernel.dtype)
                whole[:, kept] = kernel
                yield index, whole


class _Router:
    """Splits seeds into batches. The kernels that it yields last only until the next batch."""

    def __init__(self, equation: Equation) -> None:
        self.equation = equation
        self._width = lane_count(np.float32)
        reals: list[type] = [np.float32, np.float64]
        self._batches = {real: Batches(equation, real) for real in reals}
        self._memory = np.empty(0, np.uint8)

    def kernels(self, seeds: Seeds) -> Iterator[tuple[int, Array]]:
        if not np.isfinite(seeds.first).all():
            raise overflow_at(0)
        trivial = (seeds.lag_counts == 1) | (seeds.norms == 0) | ~seeds.rows.any(axis=1)
        for i in np.flatnonzero(trivial):
            yield int(seeds.indices[i]), seeds.first[i : i + 1]
        yield from self._in_batches(seeds.select(~trivial), np.float32)

    def _in_batches(self, seeds: Seeds, real: type) -> Iterator[tuple[int, Array]]:
        number, start = np.result_type(real, np.complex64), 0
        rows = _ROOM_BYTES // (self.equation.m * number.itemsize)
        while start < seeds.number:
            # A batch's last step may run past its last lag.
            lags = int(seeds.lag_counts[start : start + lane_count(real)].max()) + MOST_LAGS + 4
            count = min(lane_count(real), max(self._width, rows // lags))
            some = seeds.select(slice(start, start + count))
            if some.number > 1:
                # Most kernels die out early, so a batch may start without room for all its lags.
                lags = min(lags, rows // some.number)
            try:
                kernels = self._batches[real].run(some, self._room(some.number, lags, number))
                yield from zip(some.indices.tolist(), kernels, strict=True)
            except TooLongError:
                self._width = some.number // 2
                continue
            except TooCoarseError:
                single = real is np.float32
                yield from self._in_batches(some, np.float64) if single else self._densely(some)
            except TooStiffError:
                yield from self._densely(some)
            start += some.number

    def _room(self, count: int, lags: int, number: np.dtype) -> Array:
        """Space for `count` kernels. It is reused, because fresh pages are slow to touch."""
        # An odd number of lags spreads the lanes over the sets of the cache.
        shape = (count, lags | 1, self.equation.m)
        size = math.prod(shape) * number.itemsize
        if len(self._memory) < size:
            self._memory = np.empty(size, np.uint8)
        return self._memory[:size].view(number).reshape(shape)

    def _densely(self, seeds: Seeds) -> Iterator[tuple[int, Array]]:
        equation = self.equation
        for index, modes, mean, count in zip(
            seeds.indices.tolist(), seeds.modes, seeds.means, seeds.lag_counts, strict=True
        ):
            kernel = plain_kernel(
                equation.symbol,
                equation.coupling,
                modes,
                mean,
                count,
                equation.lag_step,
                equation.tolerance,
            )
            yield index, without_tail(kernel, equation.tolerance / 2)
