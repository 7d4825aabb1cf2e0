"""The paper's recipe: one nudged solve of the pseudo orthogonal equation for each seed."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from mzlib.dynamics.system import System
from mzlib.errors import BlowUpError
from mzlib.kernels.method import Method
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.numerics.arrays import Array
from mzlib.numerics.march import LostError, March

EPSILON = 1e-8
# Loose, so that the paper's own steps stand wherever they are stable.
STEP_ERROR = 1e-2
# The error of one step of a system that chooses its own steps.
ORBIT_ERROR = 1e-7
# Seeds advance together up to this many state values, which still fit in the cache.
BATCH_VALUES = 4096
KERNEL_VALUES = 4_000_000
LARGEST_MISS = 1e-2
SAMPLES = 8
# Of the scales, the nudge that the recipe's own is checked against.
SIDE_STEP = 1e-6

NOT_SMALL = (
    "The finite-difference nudge does not stay small beside the state, so its kernel is not a "
    "derivative. Use `kernel.method: tangent`."
)
LOST_IN_ROUNDING = (
    "The finite-difference nudge of 1e-8 does not suit the scale of this state, so its kernel is "
    "off by more than 1%. Use `kernel.method: tangent`."
)


class Kernel(Method):
    """The recipe has no error control, so `tolerance` is not used and every lag is kept."""

    _peak = 0.0

    def kernels(self, seeds: Seeds) -> Iterator[SeedKernel]:
        largest = int(seeds.lag_counts.max(initial=1)) * seeds.state.shape[1]
        size = max(1, min(BATCH_VALUES // self.run.start.size, KERNEL_VALUES // largest))
        size = size if self.system.is_autonomous else 1
        for first in range(0, len(seeds), size):
            yield from self._batch(seeds[first : first + size])

    def _batch(self, seeds: Seeds) -> Iterator[SeedKernel]:
        """K(φ̂, s) = ‖R(φ̂)‖ F(φ̂ + ε R(φ̂)/‖R(φ̂)‖, s) / ε"""
        system, split = self.system.at(seeds.time[0]), self.run.split
        resolved = split.lift(seeds.state)
        velocity = system.rhs(resolved)
        speed = np.linalg.norm(velocity, axis=-1, keepdims=True)
        nudged = resolved + EPSILON * velocity / np.where(speed > 0, speed, 1)
        flow = system.orthogonal(split)
        march = March(flow, nudged, seeds.lag_step, STEP_ERROR, ORBIT_ERROR, resolved)
        stretches: list[Array] = []
        drift = np.zeros(len(seeds))
        try:
            for states in march.stretches(seeds.lag_counts - 1):
                stretches.append(system.subgrid(states, split) * speed / EPSILON)
                drift = np.maximum(drift, np.linalg.norm(states[-1] - resolved, axis=-1))
        except LostError as lost:
            raise _blow_up(seeds.time[lost.row], lost) from None
        values = np.concatenate(stretches)
        for row, snapshot in enumerate(seeds.snapshot):
            kernel = values[: seeds.lag_counts[row], row].copy()
            warning = self._doubt(system, resolved[row], kernel, drift[row])
            yield SeedKernel(int(snapshot), kernel, int(march.substeps[row]), warning)

    def _doubt(self, system: System, state: Array, kernel: Array, drift: float) -> str:
        """Variables may have any scale, while ε is fixed."""
        first = system.kernel_at_lag_zero(state, self.run.split)
        self._peak = max(self._peak, abs(kernel).max(), abs(first).max())
        size = np.linalg.norm(state if self.run.split.origin is None else system.scales(state))
        if system.constant_jacobian() is None and 0 < size < 100 * drift:
            return NOT_SMALL
        miss = abs(kernel[0] - first).max()
        # The first seeds may have no kernel at all, and then `_peak` is only rounding.
        if miss <= LARGEST_MISS * self._peak or miss <= LARGEST_MISS * self._peak_of_run:
            return ""
        # At a kink it is the derivative that errs, by taking the mean of two slopes.
        miss = abs(kernel[0] - self._one_sided(system, state)).max()
        return "" if miss <= LARGEST_MISS * self._peak else LOST_IN_ROUNDING

    @cached_property
    def _peak_of_run(self) -> float:
        """The largest kernel at lag zero among a few seeds."""
        run, peak = self.run, 0.0
        for snapshot in np.linspace(0, len(run.time) - 1, SAMPLES).astype(int):
            system = self.system.at(float(run.time[snapshot]))
            state = run.split.lift(run.u[snapshot])
            peak = max(peak, abs(system.kernel_at_lag_zero(state, run.split)).max())
        return peak

    def _one_sided(self, system: System, state: Array) -> Array:
        """The kernel at lag zero, by a nudge that suits the scale of each variable."""
        forcing = self.run.split.unresolved(system.rhs(state))
        step = SIDE_STEP / (abs(forcing / system.scales(state)).max() or 1.0)
        return system.subgrid(state + step * forcing, self.run.split) / step


def _blow_up(time: float, lost: LostError) -> BlowUpError:
    return BlowUpError(
        f"the kernel of the seed at t = {time:.4g} blows up at lag {lost.elapsed:.4g}. Lower `dt`, "
        "set `kernel.max_lag` below that lag, or use `kernel.method: tangent`."
    )
