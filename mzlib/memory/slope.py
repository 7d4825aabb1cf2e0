"""The true kernel and the paper's agree at lag 0. How their slopes there differ is cheap to find.

The paper's slope is J₁₂ J₂₂ R̃. The true one has a further term (R·∇J₁₂) R̃, since J₁₂ changes as
the state moves. That term has two parts: the resolved state drifts, which gives (R̂·∇J₁₂) R̃, and
unresolved variables interact, which gives (R̃·∇J₁₂) R̃. The second vanishes if w is linear in φ̃.
Time is a resolved variable, so a J₁₂ that depends on it adds to the drift.
"""

from typing import NamedTuple

import numpy as np

from mzlib.dynamics.full_order import Run
from mzlib.dynamics.system import System
from mzlib.errors import MzlibError
from mzlib.numerics.arrays import Array

# The check is part of every run, so a large system gets few seeds.
STATE_VALUES = 2048
FEWEST_SEEDS, MOST_SEEDS = 12, 200
NUDGE = 1e-3


class Slopes(NamedTuple):
    """∂K/∂s at s = 0, for some seeds spread over the run."""

    time: Array
    terms: Array
    """(3, seed, m): the paper's slope, and what the drift and the interaction add to it."""


def kernel_slopes(system: System, run: Run) -> Slopes:
    count = np.clip(STATE_VALUES // run.start.size, FEWEST_SEEDS, MOST_SEEDS)
    count = FEWEST_SEEDS if system.is_differenced else count
    snapshots = np.unique(np.linspace(0, len(run.time) - 1, count).round().astype(int))
    sizes = np.abs(run.u).max(axis=0)
    sizes = np.where(sizes > 1e-9 * sizes.max(), sizes, sizes.max() or 1.0)
    found = np.full((3, len(snapshots), len(sizes)), np.nan, run.u.dtype)
    for _, some in system.at_each(run.time[snapshots], STATE_VALUES // run.start.size):
        _fill(found[:, some], system, run, snapshots[some], sizes)
    return Slopes(run.time[snapshots], found)


def _fill(found: Array, system: System, run: Run, snapshots: Array, sizes: Array) -> None:
    """A user's function may fail beside the run. That must cost only this check, at that seed."""
    try:
        with np.errstate(all="ignore"):
            found[:] = _at_seeds(system, run, snapshots, sizes)
    except MzlibError:
        for index in range(len(snapshots)) if len(snapshots) > 1 else ():
            one = slice(index, index + 1)
            _fill(found[:, one], system, run, snapshots[one], sizes)


def _at_seeds(system: System, run: Run, snapshots: Array, sizes: Array) -> Array:
    """Of seeds at which the system is the same."""
    split, states, now = run.split, run.split.lift(run.u[snapshots]), run.time[snapshots[0]]
    frozen = system.at(now)
    velocity, jacobian = frozen.rhs(states), frozen.linearize_each(states)
    source = split.unresolved(velocity)
    turned = split.unresolved(jacobian(source))

    def change_along(direction: Array, rate: Array) -> Array:
        """(direction·∇J₁₂) R̃, over a time that is short beside 1/rate, whatever the units."""
        time = NUDGE / np.maximum(rate, 1 / (run.time[-1] - run.time[0]))
        moved = (states + t * direction for t in (time, -time))
        ahead, behind = (frozen.linearize_each(each)(source) for each in moved)
        return split.resolved(ahead - behind) / (2 * time)

    def change_in_time() -> Array | float:
        """(∂J₁₂/∂t) R̃, within the run, since a function may have no value outside it."""
        if system.is_autonomous or system.constant_jacobian() is not None:
            return 0.0
        times = np.clip(now + NUDGE * run.lag_step * np.array([1, -1]), run.time[0], run.time[-1])
        ahead, behind = (system.at(time).linearize_each(states)(source) for time in times)
        return split.resolved(ahead - behind) / (times[0] - times[1])

    drift_rate = _largest(split.resolved(velocity) / sizes)
    own_rate = np.where(_largest(source) > 0, _largest(turned) / _largest(source), 0.0)
    return np.stack(
        [
            split.resolved(jacobian(turned)),
            change_along(velocity - source, drift_rate) + change_in_time(),
            change_along(source, np.fmax(drift_rate, own_rate)),
        ]
    )


def _largest(rows: Array) -> Array:
    return np.abs(rows).max(axis=1, keepdims=True)
