"""The true Mori-Zwanzig kernel, for one or two real resolved variables."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
import scipy

from mzlib.errors import InputError
from mzlib.kernels import tangent
from mzlib.kernels.exact.recursion import TrueKernel, true_kernel
from mzlib.kernels.method import Method
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.numerics.arrays import Array

SEEDS_AT_ONCE = 32


class Kernel(Method):
    SHARES_WORK = True

    @property
    def continues(self) -> bool:
        """The table's error is known only within the run, but a driven system needs no table."""
        return not self.system.is_autonomous

    @cached_property
    def _at_every_lag(self) -> TrueKernel:
        return true_kernel(self.system, self.run, _horizon(Seeds.of(self.run)), self.tolerance)

    def kernels(self, seeds: Seeds) -> Iterator[SeedKernel]:
        """Every shard solves for the same table, and reads its own seeds from it."""
        system, run, tolerance = self.system, self.run, self.tolerance
        if not system.is_autonomous:
            if system.constant_jacobian() is None:
                raise InputError(
                    "kernel.method: `exact` takes no such function of time. Use `path`."
                )
            # The true kernel of a linear system with an input is the paper's.
            yield from tangent.Kernel(system, run, tolerance).kernels(seeds)
            return
        has_noise = run.split.unresolved(run.start).any()
        if not has_noise and not system.rhs(run.start).any():
            # At rest the kernel is zero, and the grid's rounding errors would pass for one.
            yield from (
                SeedKernel(int(n), np.zeros_like(run.u[:1]), error=0) for n in seeds.snapshot
            )
            return
        # The noise takes every lag, so then the error estimate must too.
        found = (
            self._at_every_lag
            if has_noise
            else true_kernel(system, run, _horizon(seeds), tolerance)
        )
        error = float(found.errors.max())
        warning = _warning(found, tolerance, "t_final" if has_noise else "kernel.max_lag")
        for first in range(0, len(seeds), SEEDS_AT_ONCE):
            some = seeds[first : first + SEEDS_AT_ONCE]
            values = found.table.at(some.state, np.arange(some.lag_counts.max()) * seeds.lag_step)
            for snapshot, kernel, lags in zip(some.snapshot, values, some.lag_counts, strict=True):
                yield SeedKernel(int(snapshot), kernel[:lags], warning=warning, error=error)

    def noise(self) -> Array:
        """The true noise is what the true memory leaves of w, so it takes every lag of K."""
        if not self.system.is_autonomous:
            return super().noise()
        run, table = self.run, self._at_every_lag.table
        # Gauss's rule in steps no longer than a lag, with φ̂ between snapshots from a spline.
        nodes, weights = np.polynomial.legendre.leggauss(2)
        resolved_at = scipy.interpolate.CubicSpline(run.time, run.u)
        memory = np.zeros_like(run.subgrid)
        for first, (start, end) in enumerate(pairwise(run.time), start=1):
            steps = max(1, round((end - start) / run.lag_step))
            step = (end - start) / steps
            times = start + step * (np.arange(steps)[:, np.newaxis] + (nodes + 1) / 2).ravel()
            for time, weight in zip(times, np.tile(weights, steps), strict=True):
                [kernel] = table.at(resolved_at([time]), run.time[first:] - time)
                memory[first:] += weight * step / 2 * kernel
        return run.subgrid - memory


def _horizon(seeds: Seeds) -> float:
    return max(seeds.most_lags - 1, 1) * seeds.lag_step


def _warning(found: TrueKernel, tolerance: float, setting: str) -> str:
    if found.errors.max() <= tolerance:
        return ""
    return (
        f"Refining the exact kernel still changes it by {found.errors.max():.2g} of its size. It "
        f"meets `kernel.tolerance` up to lag {found.sound_up_to(tolerance):.3g}, and 1% up to lag "
        f"{found.sound_up_to(0.01):.3g}. A shorter `{setting}` lets it be refined further."
    )
