"""Whether the derivative of a user's function can be trusted where the kernel needs it."""

from contextlib import suppress

import numpy as np

from mzlib.dynamics.full_order import Run, sized_like
from mzlib.dynamics.split import Split
from mzlib.dynamics.system import System
from mzlib.errors import MzlibError
from mzlib.numerics.arrays import Array

SEEDS = 4
LARGEST_MISS = 3e-5
# No power of the factor by which steps shrink, so that the two derivatives share no step.
SHORTENED = 7.0
# A row of the Jacobian that moves its variable by less than this share in the run counts as zero.
_NEGLIGIBLE = 1e-4


def derivative_doubts(system: System, run: Run) -> list[str]:
    if system.at(run.time[0]).by_differences(SHORTENED) is None:
        return []
    system, duration = sized_like(system, run), run.time[-1] - run.time[0]
    worst, where = LARGEST_MISS, ""
    for snapshot in np.unique(np.linspace(0, len(run.time) - 1, SEEDS).astype(int)):
        # Where there is no derivative at all, the kernel stage says why.
        with np.errstate(all="ignore"), suppress(MzlibError):
            state = run.split.lift(run.u[snapshot])
            misses = _misses(system.at(float(run.time[snapshot])), run.split, state, duration)
            if misses.max() > worst:
                worst = misses.max()
                where = f"component {misses.argmax() + 1} at t = {run.time[snapshot]:.4g}"
    if not where:
        return []
    return [
        f"The derivative of `rhs` fails its own test: {where} is off by {worst:.1g} of its size, "
        "between two step sizes or in a sum of two directions. The kernel may be as far off, "
        "which is then no fault of the paper's assumption. Make `rhs` smooth where the unresolved "
        "variables are zero, and compute all of it in double precision; or give a `jacobian` or "
        "`jvp` that holds there."
    ]


def _misses(system: System, split: Split, state: Array, duration: float) -> Array:
    """For each component, the worse of two tests: linearity, and differences of another step."""
    other, scales = system.by_differences(SHORTENED), system.scales(state)
    assert other is not None
    random = np.random.default_rng(0).normal(size=(3, state.view(float).size)).view(state.dtype)
    # The kernel's own direction, and one that leaves no variable out.
    first, second = split.unresolved(np.array([system.rhs(state), scales * random[0]]))
    first = first / (abs(first / scales).max() or 1.0)
    directions = np.array([first, second, first + second, *(scales * random[1:])])
    images = system.linearize(state)(directions)
    miss = abs(images[0] + images[1] - images[2])
    miss = np.maximum(miss, abs(images[:3] - other.linearize(state)(directions[:3])).max(axis=0))
    return miss / (abs(images).max(axis=0) + _NEGLIGIBLE * scales / duration)
