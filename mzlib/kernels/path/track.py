"""The run between its snapshots, found by solving the equation on from each of them."""

from dataclasses import dataclass

import numpy as np

from mzlib.dynamics.full_order import Run
from mzlib.dynamics.system import System
from mzlib.errors import InputError
from mzlib.numerics.arrays import Array
from mzlib.numerics.halving import LostError
from mzlib.numerics.march import March

STRETCH = 16
# How far from the next snapshot a solution may land, as a share of the state's range.
MOST_MISS = 0.05


@dataclass(frozen=True, eq=False)
class Track:
    """Nodes divide each gap between snapshots evenly, into steps no longer than a lag."""

    system: System
    run: Run
    states: Array
    tolerance: float
    node_of: Array
    """Each snapshot's node."""
    time: Array
    """Each node's time."""
    reach: float
    """How far the state ranges over the run."""

    @classmethod
    def of(cls, system: System, run: Run, tolerance: float) -> "Track":
        assert run.states is not None
        steps = np.ceil(np.diff(run.time) / run.lag_step - 1e-4).astype(int).clip(1)
        node_of = np.concatenate([[0], np.cumsum(steps)])
        time = np.interp(np.arange(node_of[-1] + 1), node_of, run.time)
        reals = run.states.view(float)
        reach = max(np.ptp(reals, axis=0).max(), 1e-6 * np.abs(run.start).max())
        return cls(system, run, run.states, tolerance, node_of, time, float(reach))

    def stretch_end(self, first: int) -> int:
        """The snapshot that ends a stretch of equal gaps, and of about `STRETCH` steps."""
        gaps = np.diff(self.run.time[first : first + STRETCH + 1])
        alike = np.isclose(gaps, gaps[:1], rtol=1e-7, atol=0)
        near = self.node_of[first : first + len(gaps)] < self.node_of[first] + STRETCH
        return first + int(np.logical_and.accumulate(alike & near).sum())

    def between(self, first: int, last: int, parts: int) -> Array:
        """The states (time, n) of a stretch, with each step divided into `parts`."""
        starts, ends = self.states[first:last], self.states[first + 1 : last + 1]
        if first == last:
            return self.states[first : first + 1]
        gap = self.run.time[first + 1] - self.run.time[first]
        steps = parts * int(self.node_of[first + 1] - self.node_of[first])
        limit, begins = max(self.tolerance / 100, 1e-12), self.run.time[first:last]
        march = March(self.system, starts, gap / steps, limit, begins=begins)
        try:
            states = np.concatenate(list(march.stretches(steps)))
        except LostError as lost:
            raise self._too_sparse(first + lost.row, "blows up") from None
        miss = ends - states[-1]
        if (worst := np.abs(miss).max(axis=-1)).max() > MOST_MISS * self.reach:
            what = f"misses by {worst.max() / self.reach:.0%} of the state's range"
            raise self._too_sparse(first + int(worst.argmax()), what)
        # Spreading the miss over the gap makes one continuous path through every snapshot.
        states += np.linspace(0, 1, steps + 1)[:, np.newaxis, np.newaxis] * miss
        return np.concatenate([*states[:-1].swapaxes(0, 1), ends[-1:]])

    def _too_sparse(self, snapshot: int, what: str) -> InputError:
        start, end = self.run.time[snapshot : snapshot + 2]
        return InputError(
            f"`kernel.method`: the snapshots are too sparse for `path` to follow, or do not "
            f"satisfy the equation: solved from t = {start:.4g} to the next one at t = {end:.4g}, "
            f"it {what}. Save `snapshots` more often, check the equation, or use `tangent`."
        )
