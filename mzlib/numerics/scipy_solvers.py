"""A solution at any times from SciPy's solvers: explicit, until the equation proves stiff."""

from bisect import bisect
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy

from mzlib.numerics.arrays import Array
from mzlib.numerics.halving import LostError

MOST_STEPS_BETWEEN_TIMES = 20_000
_STEPS_BETWEEN_CHECKS = 40
# Between times, in one step. Its stages then lie under two gaps apart, and meet a pulse.
_MOST_GAPS = 7
# DOP853 is stable up to about 6, and stays far below that when accuracy sets its step.
_STIFF_STEP = 3
# Of the tolerance. SciPy asks far more of Newton's method, which then stalls on rounding.
_NEWTON_SHARE = 0.03


def scipy_orbit(
    rhs: Callable[[float, Array], Array],
    jacobian: Callable[[float, Array], Any],
    start: Array,
    times: Array,
    tolerance: float,
    negligible: Array,
    implicit_floor: Array | float = 0.0,
    longest_step: float | None = None,
) -> Iterator[Array]:
    """The states at `times`, one by one. `negligible` is the absolute tolerance of each variable.

    An implicit solver's is at least `implicit_floor`, since its long steps add up more rounding.
    Complex states are solved as pairs of reals, on which `jacobian(time, state)` is the matrix.
    """
    from mzlib.numerics.dop853 import Dop853

    begun, is_real = float(times[0]), start.dtype == float

    def as_state(reals: Array) -> Array:
        return np.ascontiguousarray(reals).view(start.dtype)

    def on_reals(elapsed: float, reals: Array) -> Array:
        if is_real:
            return rhs(begun + elapsed, reals)
        return rhs(begun + elapsed, as_state(reals)).view(float)

    def matrix(elapsed: float, reals: Array) -> Any:
        return jacobian(begun + elapsed, as_state(reals))

    # Plain floats and few layers, since these cost as much as a cheap right-hand side.
    elapsed, velocity = (times - times[0]).tolist(), rhs if is_real and not begun else on_reals
    parts = 2 if np.iscomplexobj(start) else 1
    floor = np.repeat(negligible, parts)
    options = {"t_bound": elapsed[-1], "rtol": max(tolerance, 1e-13), "atol": floor}
    if longest_step:
        # SciPy's own first step may look past the last time, where an input has ended.
        options["first_step"] = 1e-3 * elapsed[1]
    longest_step = options["max_step"] = longest_step or _MOST_GAPS * np.diff(times).max(initial=0)
    yield start
    if not np.isfinite(rhs(times[0], start)).all():
        raise LostError(0, 0.0)
    with np.errstate(all="ignore"):
        solver: Any = Dop853(velocity, start.view(float), **options)
    options.pop("first_step", None)
    reached, steps, steps_at_last_time = 1, 0, 0
    while reached < len(elapsed):
        with np.errstate(all="ignore"):
            _aim(solver, elapsed[reached - 1], elapsed[reached], longest_step)
            solver.step()
            steps += 1
            if solver.status == "failed" or steps - steps_at_last_time > MOST_STEPS_BETWEEN_TIMES:
                raise LostError(0, solver.t)
            due = elapsed[reached : bisect(elapsed, solver.t, reached)]
            if due:
                states = np.ascontiguousarray(solver.dense_output()(np.array(due)).T)
                if np.count_nonzero(np.isfinite(states)) < states.size:
                    raise LostError(0, solver.t_old)
            if steps % _STEPS_BETWEEN_CHECKS == 0 and _is_held_back(solver, floor / tolerance):
                options["atol"] = np.repeat(np.maximum(negligible, implicit_floor), parts)
                solver = scipy.integrate.Radau(velocity, solver.t, solver.y, jac=matrix, **options)
                solver.newton_tol = _NEWTON_SHARE
        if due:
            reached, steps_at_last_time = reached + len(due), steps
            yield from states if is_real else map(as_state, states)


def _aim(solver: Any, previous: float, time: float, longest: float) -> None:
    """Make an explicit solver's short steps end on `time`.

    Where stability limits them, what it interpolates within one errs far beyond its tolerance.
    """
    if isinstance(solver, scipy.integrate.DOP853):
        left, is_short = (time - solver.t) * (1 + 1e-9), solver.h_abs < time - previous
        solver.max_step = left / np.ceil(left / solver.h_abs) if is_short else longest


def _is_held_back(solver: Any, scales: Array) -> bool:
    """Whether stability limits an explicit solver's step, with many steps still to go."""
    if not isinstance(solver, scipy.integrate.DOP853):
        return False
    if solver.t_bound - solver.t < (100 + solver.n) * solver.step_size:
        return False
    # The power method finds the fastest rate.
    nudge = 1e-3 * (scales + abs(solver.y))
    direction = np.random.default_rng(0).normal(size=solver.n)
    growth = []
    for _ in range(12):
        direction /= np.linalg.norm(direction)
        direction = (solver.fun(solver.t, solver.y + nudge * direction) - solver.f) / nudge
        growth.append(np.linalg.norm(direction))
        if not 0 < growth[-1] < np.inf:
            return False
    return bool(np.exp(np.log(growth[4:]).mean()) * solver.step_size > _STIFF_STEP)
