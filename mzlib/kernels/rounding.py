"""Which subgrid terms are only rounding. No mode is judged by another, so units are free."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from mzlib.dynamics.full_order import Run
from mzlib.dynamics.system import System
from mzlib.errors import MzlibError
from mzlib.kernels.seeds import mode_sizes, mode_starts
from mzlib.numerics.arrays import Array

SAMPLES = 4
# The rounding of one step adds up along a run.
MARGIN = 1e3


def rounding_of_subgrid(system: System, run: Run) -> Array:
    """The size (mode,) up to which w may be rounding."""
    split = run.split
    hidden = split.unresolved((run.start if run.envelope is None else run.envelope) + 0 * run.start)
    moved = _rounding(system, run, hidden, lambda frozen, states: frozen.subgrid(states, split))
    return mode_sizes(moved, mode_starts(split.modes))


def rounding_of_k0(system: System, run: Run) -> Array:
    """The size (m,) up to which the kernel at lag 0 may be."""

    def k0(frozen: System, states: Array) -> Array:
        return np.array([frozen.kernel_at_lag_zero(state, run.split) for state in states])

    return _rounding(system, run, 0 * run.start, k0)


def _rounding(
    system: System, run: Run, hidden: Array, term: Callable[[System, Array], Array]
) -> Array:
    """From how far a state's last digits move the term."""
    split, random = run.split, np.random.default_rng(0)
    strengths = np.abs(run.u / np.maximum(np.abs(run.u).max(axis=0), 1e-300)).sum(axis=1)
    parts = np.array_split(np.arange(len(run.u)), min(SAMPLES, len(run.u)))
    change = np.zeros(run.u.shape[1])
    for part in parts:
        snapshot = part[strengths[part].argmax()]
        state, frozen = split.lift(run.u[snapshot]) + hidden, system.at(run.time[snapshot])
        whole = state if split.origin is None else abs(state) + abs(split.origin)
        jitter = 4 * np.finfo(float).eps * random.choice([-1, 1], state.size) * whole
        # No run passes through this state, so a user's function may well fail on it.
        with np.errstate(all="ignore"), suppress(MzlibError):
            first, second = term(frozen, np.stack([state, state + jitter]))
            change = np.maximum(change, np.nan_to_num(np.abs(first - second), posinf=0))
    return MARGIN * change


def inert_modes(run: Run, rounding: Array) -> Array:
    """Whether the unresolved variables leave each mode alone."""
    return mode_sizes(run.subgrid, mode_starts(run.split.modes)).max(axis=0) <= rounding
