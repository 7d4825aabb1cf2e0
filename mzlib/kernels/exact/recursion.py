"""The true kernel on a grid, from w(x̂, t) = ∫₀ᵗ K(φ̂(x̂, s), t − s) ds at every node x̂."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from mzlib.dynamics.full_order import Run
from mzlib.dynamics.system import System
from mzlib.kernels.exact.grid import Grid
from mzlib.kernels.exact.restarts import Restarts
from mzlib.numerics.arrays import Array, real_view

NODE_COUNTS = (6, 9, 13, 19, 28, 42, 63, 94, 141, 211, 316)
FIRST_STEPS = 32
# Refining stops short of the tolerance at these: about half a minute in all, and 200 MB.
MOST_PRODUCTS = 6e9
MOST_WEIGHTS = 1.2e7
SAMPLED_SEEDS = 200
SAMPLED_LAGS = 4000


def recursion(grid: Grid, resolved: Array, subgrid: Array, step: float) -> Array:
    """K (lag, node, dimension) to first order in `step`, from φ̂ and w of the same shape.

    By the rectangle rule, w(x̂, tₙ) / step = K(x̂, tₙ) + Σ K(φ̂(x̂, tⱼ), tₙ − tⱼ) over 0 < j < n.
    So once a lag is known, its part is taken from all later ones. Lag 0 is left at zero.
    """
    kernel = subgrid / step
    along = grid.evaluator(resolved[1:].reshape(-1, resolved.shape[-1]))
    for lag in range(1, len(kernel) - 1):
        later = kernel[lag + 1 :]
        rows = later.shape[0] * later.shape[1]
        if rows < 0.9 * along.shape[0]:
            along = along[:rows]
        for column, coefficients in enumerate(grid.fit(kernel[lag]).T):
            later[..., column] -= (along @ coefficients)[:rows].reshape(later.shape[:2])
    return kernel


def extrapolated(coarse: Array, middle: Array, fine: Array) -> Array:
    """Richardson's rule for steps h, h/2 and h/4, which cancels the first two orders."""
    return (coarse - 6 * middle[::2] + 8 * fine[::4]) / 3


@dataclass(frozen=True, eq=False)
class KernelTable:
    """A spline through K, over resolved states and lags."""

    grid: Grid
    over_lags: "scipy.interpolate.BSpline"
    """At any lag, the grid's coefficients (coefficient, dimension)."""

    def at(self, resolved: Array, lags: Array) -> Array:
        """K (state, lag, m) of resolved states (state, m)."""
        evaluator, spline = self.grid.evaluator(real_view(resolved)), self.over_lags
        used = np.unique(evaluator.indices)
        mixed = np.einsum(
            "su,lud->lsd", evaluator[:, used].toarray(), spline.c[:, used], optimize=True
        )
        values = scipy.interpolate.BSpline(spline.t, mixed, spline.k)(lags)
        return np.ascontiguousarray(values.swapaxes(0, 1)).view(resolved.dtype)


@dataclass(frozen=True, eq=False)
class TrueKernel:
    table: KernelTable
    lags: Array
    errors: Array
    """At each of `lags`, the most that the last refinements changed a seed's kernel, relative
    to its largest value up to there."""

    def sound_up_to(self, level: float) -> float:
        """The lag up to which the estimated error stays within `level`."""
        return float(self.lags[np.maximum.accumulate(self.errors) <= level].max(initial=0))


def true_kernel(system: System, run: Run, horizon: float, tolerance: float) -> TrueKernel:
    """Refine the lags or the grid, whichever errs more, until `tolerance` or the budget is met."""
    tables = _Tables(Restarts(system, run, horizon), tolerance)
    sample = slice(None, None, -(-len(run.time) // SAMPLED_SEEDS))
    lags = np.linspace(0, horizon, min(round(horizon / run.lag_step), SAMPLED_LAGS) + 1)
    needed = run.time[sample, np.newaxis] + lags <= run.time[-1] + 1e-6 * run.lag_step

    def sampled(level: int, steps: int) -> Array:
        return tables.extrapolated(level, steps).at(run.u[sample], lags) * needed[..., np.newaxis]

    level, steps = 1, FIRST_STEPS
    with np.errstate(all="ignore"):
        while True:
            best, rough = sampled(level, steps), sampled(level, steps // 2)
            of_lags = _change(best, rough)
            of_grid = _change(rough, sampled(level - 1, steps // 2))
            # While the lags are far too coarse, the grid's error means nothing.
            grid_first = of_grid.max() > of_lags.max() and of_lags.max() < 1
            finer = (level + 1, steps) if grid_first else (level, 2 * steps)
            if (of_lags + of_grid).max() <= tolerance or not tables.affords(*finer):
                return TrueKernel(tables.extrapolated(level, steps), lags, of_lags + of_grid)
            level, steps = finer


def _change(kernels: Array, others: Array) -> Array:
    """For each lag. A seed whose kernel all but vanishes is measured against the other seeds."""
    peaks = np.maximum.accumulate(np.abs(kernels).max(axis=-1), axis=1)
    scale = np.maximum(peaks, 1e-2 * peaks.max(axis=0)) + 1e-6 * peaks.max() + np.finfo(float).tiny
    change = (np.abs(kernels - others).max(axis=-1) / scale).max(axis=0)
    return np.where(np.isfinite(change), change, np.inf)


class _Tables:
    """Tables for each level of the grid and number of steps. They share what they can."""

    def __init__(self, restarts: Restarts, tolerance: float) -> None:
        # The recursion differentiates w, which magnifies the error of a step.
        self._step_error = max(1e-4 * tolerance, 1e-12)
        self._restarts = restarts
        self._low, self._high = restarts.box()
        self._grid = cache(lambda level: Grid(self._low, self._high, NODE_COUNTS[level]))
        self._runs: dict[int, tuple[Array, Array]] = {}
        self._first_order = cache(self._recurse)

    def affords(self, level: int, steps: int) -> bool:
        if level == len(NODE_COUNTS):
            return False
        dimension, finest = len(self._low), 4 * steps
        weights = finest * (4 * NODE_COUNTS[level]) ** dimension
        return weights <= MOST_WEIGHTS and dimension * weights * finest / 2 <= MOST_PRODUCTS

    def extrapolated(self, level: int, steps: int) -> KernelTable:
        grid = self._grid(level)
        # The finest comes first, so that the others can use its runs.
        fine, middle, coarse = (self._first_order(level, parts * steps) for parts in (4, 2, 1))
        kernel = extrapolated(coarse, middle, fine)
        system, split = self._restarts.system, self._restarts.run.split
        states = self._restarts.lift(grid.nodes)
        kernel[0] = [real_view(system.kernel_at_lag_zero(state, split)) for state in states]
        lags = np.linspace(0, self._restarts.horizon, steps + 1)
        fitted = np.array([grid.fit(values) for values in kernel])
        return KernelTable(
            grid, scipy.interpolate.make_interp_spline(lags, fitted, 5, check_finite=False)
        )

    def _recurse(self, level: int, steps: int) -> Array:
        if level not in self._runs or len(self._runs[level][0]) <= steps:
            taken = max(steps, self._restarts.fewest_steps)
            self._runs[level] = self._restarts.follow(
                self._grid(level).nodes, taken, self._step_error
            )
        resolved, subgrid = (values[:: (len(values) - 1) // steps] for values in self._runs[level])
        return recursion(self._grid(level), resolved, subgrid, self._restarts.horizon / steps)
