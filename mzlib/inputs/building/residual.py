"""Whether snapshots satisfy the stated equation.

Differences in time would need close snapshots. Solving from one snapshot to a later one does not.
"""

from collections.abc import Callable

import numpy as np

from mzlib.dynamics.system import System
from mzlib.numerics.arrays import Array
from mzlib.numerics.halving import LostError

TRIALS = 8
# A trial lasts until the state has moved by this share, so that rounded data does not count.
MOVE = 0.05
LARGEST_MISS = 0.02
_STEP_ERROR = 1e-6


Watcher = Callable[[Array, Array, float], None]
"""It is shown each trial: its last snapshot, our solution there, and its duration."""


def equation_doubts(
    system: System, time: Array, states: Array, watch: Watcher | None = None
) -> list[str]:
    miss = relative_miss(system, time, states, watch)
    if miss <= LARGEST_MISS:
        return []
    outcome = f"misses a later one by {miss:.0%} of the change" if miss < np.inf else "blows up"
    return [
        f"The snapshots do not satisfy the stated equation: solved from one snapshot, it "
        f"{outcome}. Check its coefficients and their signs, the length of the domain, the order "
        "of the variables and the unit of time. Noisy data, a coarse solver, or chaos between "
        "distant snapshots can also cause this."
    ]


def relative_miss(
    system: System, time: Array, states: Array, watch: Watcher | None = None
) -> float:
    """The error of our solution over the change of the snapshots, pooled over a few trials."""
    scales = system.scales(states[0])
    misses, changes = [], []
    for first in np.unique(np.linspace(0, len(time) - 2, TRIALS).astype(int)):
        size = np.linalg.norm(states[first] / scales)
        for last in range(first + 1, min(first + 2 + len(time) // TRIALS, len(time))):
            change = np.linalg.norm((states[last] - states[first]) / scales)
            if change > MOVE * size:
                break
        try:
            *_, found = system.orbit(states[first], time[first : last + 1], _STEP_ERROR)
        except LostError:
            return np.inf
        if watch:
            watch(states[last], found, time[last] - time[first])
        with np.errstate(over="ignore"):
            misses.append(np.linalg.norm((found - states[last]) / scales))
        # At rest there is no change to measure against.
        changes.append(max(change, 1e-3 * size))
    return float(np.sum(misses) / (np.sum(changes) or 1))
