"""Whether nearby trajectories part, so that only statistics can judge a closed model."""

import numpy as np

from mzlib.dynamics.full_order import Run
from mzlib.numerics.arrays import Array

_NUDGE = 1e-6
# At this gain, a model that is right to a part in a thousand loses the trajectory.
_GAIN = 1e3


def nudge(run: Run) -> Array:
    """Each variable moves in proportion to its start, so units and real values are kept.

    One that starts at zero rises by that share of the size that it reaches.
    """
    shares = _NUDGE * np.random.default_rng(0).uniform(-1, 1, run.start.shape)
    reached = 0 if run.envelope is None else run.envelope
    return np.where(run.start == 0, abs(shares) * reached, shares * run.start)


def have_parted(u: Array, neighbour: Array) -> bool:
    """For a run (time, m) and that from a nudged start. Growth that both share does not count."""
    gap, size = (np.linalg.norm(each, axis=1).max() for each in (neighbour - u, u))
    return bool(gap > _GAIN * _NUDGE * size)
