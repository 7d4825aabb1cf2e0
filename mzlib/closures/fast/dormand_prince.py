"""Dormand and Prince's pair of orders 5 and 4, with steps that adapt and output between them."""

import numpy as np

from mzlib.closures.fast.rates import Model, norm, rate, scaled
from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled, compiled_callee

_NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_STAGES = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])


@compiled
def advance(
    model: Model, state: Array, time: Array, tolerance: float, limit: float, steps: int, out: Array
) -> tuple[int, float, bool]:
    """Fill `out` (time, m) from `state`, in at most `steps` attempts.

    Returns the rows filled, the time reached, and whether the model blew up: ‖u‖ passed `limit`,
    or no step was short enough. A step errs by at most `tolerance` times ‖u‖.
    """
    m = out.shape[1]
    slopes = np.empty((7, len(state)), np.complex128)
    state, trial, miss = state.copy(), np.empty_like(state), np.empty_like(state)
    t, step, done = 0.0, time[1], 0
    rate(model, t, state, slopes[0])
    for _ in range(steps):
        is_last = step >= time[-1] - t
        step = min(step, time[-1] - t)
        for stage in range(1, 7):
            _combine(state, step, _STAGES[stage, :stage], slopes, trial)
            rate(model, t + _NODES[stage] * step, trial, slopes[stage])
        miss[:] = 0
        _combine(miss, step, _ERROR, slopes, miss)
        error = norm(miss[: model.m]) / (tolerance * norm(state[: model.m]) + 1e-300)
        if error <= 1:
            if norm(trial[:m]) > limit:
                return done, t + step, True
            while done < len(time) and (is_last or time[done] <= t + step):
                _hermite(state, trial, slopes, step, (time[done] - t) / step, out[done])
                done += 1
            if is_last:
                return done, time[-1], False
            t += step
            for k in range(len(state)):
                state[k], slopes[0, k] = trial[k], slopes[6, k]
        step *= min(max(0.9 * error**-0.2, 0.2), 5.0) if np.isfinite(error) else 0.2
        if step < 1e-14 * time[-1]:
            return done, t, True
    return done, t, False


@compiled_callee
def _combine(start: Array, step: float, weights: Array, slopes: Array, out: Array) -> None:
    """out = start + step Σ weights[j] slopes[j]"""
    for k in range(len(out)):
        out[k] = start[k]
    for stage in range(len(weights)):
        weight = step * weights[stage]
        for k in range(len(out)):
            out[k] += scaled(weight, slopes[stage, k])


@compiled_callee
def _hermite(
    before: Array, after: Array, slopes: Array, step: float, share: float, out: Array
) -> None:
    """The cubic that has the values and slopes of both ends of a step."""
    rise = share**2 * (3 - 2 * share)
    early, late = step * share * (1 - share) ** 2, step * share**2 * (share - 1)
    for k in range(len(out)):
        bend = scaled(early, slopes[0, k]) + scaled(late, slopes[6, k])
        out[k] = before[k] + scaled(rise, after[k] - before[k]) + bend
