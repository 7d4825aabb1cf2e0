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
# Over these shares of the scales, the gap between two one-sided slopes stays level only at a kink.
# Curvature's shrinks with the step, and rounding's grows.
_SIDE_STEPS = (1e-5, 1e-6, 1e-7)
_LEVEL = 0.3


def derivative_doubts(system: System, run: Run) -> list[str]:
    if system.at(run.time[0]).by_differences(SHORTENED) is None:
        return []
    system, duration = sized_like(system, run), run.time[-1] - run.time[0]
    worst = dict.fromkeys((_kinks, _misses), (LARGEST_MISS, ""))
    for snapshot in np.unique(np.linspace(0, len(run.time) - 1, SEEDS).astype(int)):
        state, time = run.split.lift(run.u[snapshot]), float(run.time[snapshot])
        for test, (largest, _) in worst.items():
            # Where there is no derivative at all, the kernel stage says why.
            with np.errstate(all="ignore"), suppress(MzlibError):
                misses = test(system.at(time), run.split, state, duration)
                if misses.max() > largest:
                    worst[test] = misses.max(), f"component {misses.argmax() + 1} at t = {time:.4g}"
    if where := worst[_kinks][1]:
        return [
            f"`rhs` has a kink where the unresolved variables are zero: {where} has another slope "
            "on each side, as with `maximum` or `abs`. The `tangent` kernel takes one slope for "
            "both sides, their mean unless you give it, so it and its lengths may be far off. "
            "`kernel.method: finite-difference` or `path` follows the side that is taken. Or set "
            "`reference` to a state away from the kink."
        ]
    miss, where = worst[_misses]
    if not where:
        return []
    return [
        f"The derivative of `rhs` fails its own test: {where} is off by {miss:.1g} of its size, "
        "between two step sizes or in a sum of two directions. The kernel may be as far off, "
        "which is then no fault of the paper's assumption. Make `rhs` smooth where the unresolved "
        "variables are zero, and compute all of it in double precision; or give a `jacobian` or "
        "`jvp` that holds there."
    ]


def _kinks(system: System, split: Split, state: Array, duration: float) -> Array:
    """For each component, how far its slopes differ on the two sides, which no central difference
    shows.
    """
    scales, centre = system.scales(state), system.rhs(state)
    random = np.random.default_rng(0).normal(size=(3, state.view(float).size)).view(state.dtype)
    moves = np.multiply.outer(_SIDE_STEPS, split.unresolved(scales * random))
    steps = np.reshape(_SIDE_STEPS, (-1, 1, 1))
    ahead, behind = ((system.rhs(state + each) - centre) / steps for each in (moves, -moves))
    gaps = ahead + behind
    is_level = (abs(gaps - gaps[-1]) <= _LEVEL * abs(gaps[-1])).all(axis=0)
    sizes = np.maximum(abs(ahead[-1]), abs(behind[-1])).max(axis=0)
    return np.where(is_level, abs(gaps[-1]) / (sizes + _NEGLIGIBLE * scales / duration), 0).max(
        axis=0
    )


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
