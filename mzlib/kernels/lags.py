"""How fine the lags must be, and whether the seeds are close enough to integrate over."""

import math

import numpy as np

from mzlib.dynamics.full_order import Run, sized_like
from mzlib.dynamics.split import Split
from mzlib.dynamics.system import System
from mzlib.numerics.arrays import Array

SAMPLES = 16
VALUES_AT_ONCE = 1024
# An exponential then takes 30 lags to fall to 1%, and an oscillation 40 to come round.
STEP_TIMES_RATE = 0.15
# The rectangle rule is then 27% off for an exponential.
SPACING_TIMES_RATE = 0.5
MOST_LAGS = 2**16
MOST_KERNEL_VALUES = 2**28


def choose_lag_step(
    system: System, split: Split, time: Array, u: Array, longest: float
) -> tuple[float, list[str]]:
    """A whole part of the snapshots' spacing that is at most `longest`, and any doubts."""
    gaps, span = np.diff(time), time[-1] - time[0]
    spacing = float(span / len(gaps))
    typical, fastest = _rates(system, split, time, u)
    needed = math.ceil(spacing * fastest / STEP_TIMES_RATE)
    affordable = max(1, min(MOST_LAGS, MOST_KERNEL_VALUES // u.size) // len(gaps))
    step = spacing / max(min(needed, affordable), math.ceil(spacing / longest - 1e-6), 1)
    doubts = []
    # Long gaps count for the time that they cover.
    if (gap := float(gaps @ gaps / span)) * typical > SPACING_TIMES_RATE:
        doubts.append(
            f"The snapshots lie too far apart for the memory integral: {gap:.3g}, while the kernel "
            f"changes within {1 / typical:.3g}. `memory` and `error` are coarse; the memory length "
            f"is not affected. Save snapshots at most {SPACING_TIMES_RATE / typical:.2g} apart."
        )
    if step * fastest > 4 * STEP_TIMES_RATE:
        doubts.append(
            f"The lags are {step:.3g} apart, too far for the fastest part of the kernel, since "
            f"finer ones would be too many. Set `dt` to {STEP_TIMES_RATE / fastest:.2g} together "
            "with `kernel.max_lag`, or lower `t_final`."
        )
    return step, doubts


def stiffness_doubts(system: System, run: Run) -> list[str]:
    """A solver that picks its own steps accepts a dt that is far too long for the kernel."""
    typical, _ = _rates(sized_like(system, run), run.split, run.time, run.u)
    if run.lag_step * typical <= 1:
        return []
    return [
        f"The kernel changes within {1 / typical:.2g}, faster than dt = {run.lag_step:g}, so the "
        "memory and its length are not resolved and may be far off. Lower `dt` to about "
        f"{STEP_TIMES_RATE / typical:.1g}, with a short `kernel.max_lag`, or resolve the fastest "
        "variables."
    ]


def _rates(system: System, split: Split, times: Array, seeds: Array) -> tuple[float, float]:
    """How fast the kernel changes at lag 0: over all modes, and in the fastest."""
    kernel = np.zeros((3, seeds.shape[1]))  # Σ |K|, Σ |K′| and Σ |K″| over the seeds
    hidden = np.zeros(3)  # the same for the unresolved state behind it
    every = -(-len(seeds) // SAMPLES)
    sample = split.lift(seeds[::every])
    for frozen, some in system.at_each(times[::every], VALUES_AT_ONCE // sample.shape[1]):
        with np.errstate(all="ignore"):
            vectors = split.unresolved(frozen.rhs(sample[some]))
        # The kernel stage explains those that are not.
        is_finite = np.isfinite(vectors).all(axis=1)
        if not is_finite.any():
            continue
        states, vectors = sample[some][is_finite], vectors[is_finite]
        jacobians, scales = frozen.linearize_each(states), [frozen.scales(each) for each in states]
        for order in range(3):
            hidden[order] += np.linalg.norm(vectors / scales, axis=1).sum()
            images = jacobians(vectors)
            kernel[order] += abs(split.resolved(images)).sum(axis=0)
            vectors = split.unresolved(images)
    if not hidden[0]:
        return 0.0, 0.0
    hidden_rate = max(hidden[1] / hidden[0], np.sqrt(hidden[2] / hidden[0]))
    if not kernel[0].any():
        return hidden[1] / hidden[0], hidden_rate
    # A kernel that starts near zero has no rate of its own, so the state's rate bounds it.
    value, slope, curvature = kernel[:, kernel[0] > 1e-9 * kernel[0].max()]
    fastest = min(max((slope / value).max(), np.sqrt(curvature / value).max()), 4 * hidden_rate)
    typical = min(slope.sum() / value.sum(), hidden_rate)
    return float(typical), float(max(fastest, hidden[1] / hidden[0]))
