"""The memory of this very run: K = J̄₁₂(t) Φ(t, s) R̃(φ̂(s)).

Since R(φ) − R(φ̂) = J̄ φ̃, the unresolved part obeys dφ̃/dt = R̃(φ̂) + J̄₂₂ φ̃, and w = J̄₁₂ φ̃. So
this kernel returns w exactly. It depends on the whole run, and is not the Mori-Zwanzig kernel.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import scipy

from mzlib.dynamics.full_order import Run
from mzlib.dynamics.system import System
from mzlib.kernels import tangent
from mzlib.kernels.method import Method
from mzlib.kernels.path.secant import Secant, carrier_for, rates_along
from mzlib.kernels.path.sweep import Sweep
from mzlib.kernels.path.track import Track
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.numerics.arrays import Array, without_tail


class Kernel(Method):
    NEEDS_STATES = SHARES_WORK = True

    @property
    def continues(self) -> bool:
        return self.system.constant_jacobian() is not None

    def kernels(self, seeds: Seeds) -> Iterator[SeedKernel]:
        system, run, tolerance = self.system, self.run, self.tolerance
        if system.constant_jacobian() is not None:
            # Then J̄ = J and Φ is an exponential, which no stiffness can slow.
            yield from self._tangent.kernels(seeds)
            return
        track, sweep, defect = _prepared(system, run, tolerance)
        ends = seeds.time + (seeds.lag_counts - 1 - 1e-4) * seeds.lag_step
        last_nodes = track.time.searchsorted(ends).clip(max=len(track.time) - 1)
        # The tails left out add up in the memory, so they are kept longer where that costs little.
        negligible = tolerance * min(0.1, 1e-3 * seeds.state.shape[1])

        def source(times: Array, states: Array) -> Array:
            return run.split.unresolved(rates_along(system, times, run.split.truncate(states)))

        for index, values in sweep.carry(seeds.snapshot, last_nodes, source):
            snapshot = int(seeds.snapshot[index])
            times = track.time[track.node_of[snapshot] :][: len(values)]
            values = _at_lags((times - times[0]) / seeds.lag_step, values)[
                : seeds.lag_counts[index]
            ]
            warning = _warning(defect, sweep.shortfall, tolerance)
            yield SeedKernel(
                snapshot, without_tail(values, negligible).copy(), sweep.most_parts, warning
            )

    @cached_property
    def _tangent(self) -> Method:
        return tangent.Kernel(self.system, self.run, self.tolerance)

    def noise(self) -> Array:
        """F = J̄₁₂(t) Φ(t, 0) φ̃(0)"""
        system, run, tolerance = self.system, self.run, self.tolerance
        if system.constant_jacobian() is not None:
            return super().noise()
        track, sweep, _ = _prepared(system, run, tolerance)
        [(_, values)] = sweep.carry(
            np.array([0]), track.node_of[-1:], lambda _, states: run.split.unresolved(states)
        )
        result = np.zeros_like(run.subgrid)
        reached = track.node_of < len(values)
        result[reached] = values[track.node_of[reached]]
        return result


def _prepared(system: System, run: Run, tolerance: float) -> tuple[Track, Sweep, float]:
    track = Track.of(system, run, tolerance)
    secant, defect = Secant.fitted(system, run.split, run.time, track.states, tolerance)
    return track, Sweep(carrier_for(secant, run.start), track, tolerance), defect


def _at_lags(places: Array, values: Array) -> Array:
    """From values at `places`, in units of lags, to those at whole lags."""
    if np.allclose(places, np.arange(len(places)), rtol=0, atol=1e-4):
        return values
    spline = scipy.interpolate.make_interp_spline(places, values, min(5, len(places) - 1))
    return spline(np.arange(int(places[-1] + 1e-4) + 1))


def _warning(defect: float, shortfall: float, tolerance: float) -> str:
    if defect > max(tolerance, 1e-6):
        return (
            f"The path kernel's secant Jacobian is off by {defect:.0e}, because the right-hand "
            "side is not smooth between (φ̂, 0) and φ. Its memory may miss w by as much."
        )
    if shortfall:
        return "The path kernel misses `kernel.tolerance` even in its finest steps. Lower `dt`."
    return ""
