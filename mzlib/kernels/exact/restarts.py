"""Runs from many fully resolved states, and the box that such runs fill."""

from dataclasses import dataclass

import numpy as np

from mzlib.dynamics.full_order import Run
from mzlib.dynamics.system import System
from mzlib.errors import BlowUpError
from mzlib.numerics.arrays import Array, real_view
from mzlib.numerics.halving import LostError
from mzlib.numerics.march import March

BOX_STEP_ERROR = 1e-4
# The search for the box keeps one state in each of about this many cells.
CELLS = 100
MOST_GENERATIONS = 12
SETTLED = 2e-3


@dataclass(frozen=True, eq=False)
class Restarts:
    """The system of a run, started anew from (x̂, 0) and followed up to `horizon`.

    Points are resolved states as real coordinates, of which a complex variable has two.
    """

    system: System
    run: Run
    horizon: float

    @property
    def fewest_steps(self) -> int:
        """A power of two of steps that are no longer than the run's own."""
        return 2 ** max(0, int(np.ceil(np.log2(self.horizon / self.run.lag_step))))

    def lift(self, points: Array) -> Array:
        return self.run.split.lift(np.ascontiguousarray(points).view(self.run.u.dtype))

    def follow(self, points: Array, steps: int, step_error: float) -> tuple[Array, Array]:
        """φ̂(x̂, t) and w(x̂, t) at `steps` + 1 even times, each as (time, point, dimension)."""
        split = self.run.split

        def observe(states: Array) -> Array:
            both = split.resolved(states), self.system.subgrid(states, split)
            return real_view(np.stack(both, axis=-2))

        # The runs of a linear system are sums of those from unit vectors.
        is_linear = self.system.constant_jacobian() is not None
        starts = np.eye(points.shape[1]) if is_linear else points
        march = March(self.system, self.lift(starts), self.horizon / steps, step_error)
        try:
            found = np.concatenate(list(map(observe, march.stretches(steps))))
        except LostError as lost:
            start = ", ".join(f"{value:.4g}" for value in starts[lost.row])
            raise BlowUpError(
                f"the exact kernel needs the run from the resolved state ({start}), which blows "
                f"up at t = {lost.elapsed:.4g}. Set `kernel.max_lag` or `t_final` below that."
            ) from None
        if is_linear:
            found = np.einsum("ps,ts...->tp...", points, found)
        return found[:, :, 0], found[:, :, 1]

    def box(self) -> tuple[Array, Array]:
        """The corners of a box that holds every state on which the seeds' kernels rest.

        K(x̂, t) needs K(φ̂(x̂, s), t − s), which needs a restart from there, and so on. Each state
        carries the lags that are left to it, so that even a growing solution has a finite box.
        """
        points = real_view(self.run.u)
        left = np.minimum(self.run.time[-1] - self.run.time, self.horizon)
        low, high = _padded(points.min(axis=0), points.max(axis=0))
        elapsed = np.linspace(0, self.horizon, self.fewest_steps + 1)[:, np.newaxis]
        for _ in range(MOST_GENERATIONS):
            points, left = _one_per_cell(points, left, low, high)
            reached, left = (
                self.follow(points, self.fewest_steps, BOX_STEP_ERROR)[0],
                left - elapsed,
            )
            points, left = reached[left >= 0], left[left >= 0]
            before = high - low
            low, high = np.minimum(low, points.min(axis=0)), np.maximum(high, points.max(axis=0))
            if (high - low <= (1 + SETTLED) * before).all():
                break
        return low, high


def _padded(low: Array, high: Array) -> tuple[Array, Array]:
    """A variable that does not move still needs a side of some length."""
    least = 1e-3 * np.maximum(np.abs(low), np.abs(high))
    least = np.where(least > 0, least, least.max() or 1.0)
    return low, np.maximum(high, low + least)


def _one_per_cell(points: Array, left: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """In each cell the point with the most lags left, and the outermost points too."""
    side = round(CELLS ** (1 / len(low)))
    cells = ((points - low) / (high - low) * side).astype(int) @ (side + 1) ** np.arange(len(low))
    order = np.argsort(-left, kind="stable")
    firsts = order[np.unique(cells[order], return_index=True)[1]]
    kept = np.unique([*firsts, *points.argmin(axis=0), *points.argmax(axis=0)])
    return points[kept], left[kept]
