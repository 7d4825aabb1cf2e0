"""Whether nearby trajectories part, so that only statistics can judge a closed model."""

import numpy as np

from mzlib.numerics.arrays import Array

_NUDGE = 1e-6
# At this gain, a model that is right to a part in a thousand loses the trajectory.
_GAIN = 1e3


def nudged(state: Array) -> Array:
    """Each variable moves in proportion to itself, so units and real values are kept."""
    return state * (1 + _NUDGE * np.random.default_rng(0).uniform(-1, 1, state.shape))


def have_parted(u: Array, neighbour: Array) -> bool:
    """For a run (time, m) and that from a nudged start. Growth that both share does not count."""
    size = np.maximum.accumulate(np.linalg.norm(u, axis=1))
    return bool((np.linalg.norm(neighbour - u, axis=1) > _GAIN * _NUDGE * size).any())
