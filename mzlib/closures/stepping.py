"""Running a closed model, in steps that follow its own time scales and not the case's `dt`."""

import warnings
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
import scipy

from mzlib.closures.closure import Closure
from mzlib.numerics.arrays import Array

TOLERANCE = 1e-6
# Of an explicit step, against ‖u‖.
EXPLICIT_TOLERANCE = 1e-5
_STEPS_PER_KNOT, _MOST_PARTS = 20, 8


@dataclass(frozen=True, eq=False)
class Course:
    """The run that a model is to make."""

    start: Array
    """u, (m,)"""
    time: Array
    """Counted from 0."""
    scale: Array
    """The size of each mode, above 0."""
    limit: float
    """The model has blown up once ‖u‖ passes this."""
    most_steps: int
    whole_start: Array | None = None
    """The full-order state, (n,)."""

    def state_of(self, closure: Closure) -> Array:
        return closure.start(self.start, self.whole_start)


class Ending(IntEnum):
    FINISHED = 0
    BLEW_UP = 1
    STALLED = 2
    """It used up its steps."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    u: Array
    """(time, m), as far as the model got."""
    ending: Ending
    end: float
    """The time that it reached, counted from its start."""


def follow(closure: Closure, course: Course) -> Trajectory:
    start, time, m = course.state_of(closure), course.time, closure.m
    solver = _solver(closure, course, start)
    states = np.empty((len(time), m), start.dtype)
    states[0], done, ending = start[:m], 1, Ending.STALLED
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "lsoda")
        for _ in range(course.most_steps + len(closure.reduced.system.knots) * _STEPS_PER_KNOT):
            solver.step()
            size = np.linalg.norm(solver.y.view(start.dtype)[:m])
            if solver.status == "failed" or not size <= course.limit:
                ending = Ending.BLEW_UP
                break
            reached = int(np.searchsorted(time, solver.t, "right"))
            if reached > done:
                reals = states[done:reached].view(float)
                reals[:] = solver.dense_output()(time[done:reached])[: reals.shape[1]].T
                done = reached
            if solver.status == "finished":
                ending = Ending.FINISHED
                break
    return Trajectory(states[:done], ending, solver.t)


def _solver(closure: Closure, course: Course, start: Array) -> Any:
    """LSODA copes with stiff models, but keeps a Jacobian, for which a flow is too large."""
    system, reals = closure.reduced.system, start.view(float)
    problem = (
        lambda t, y: closure.rate(t, y.view(start.dtype)).view(float),
        0.0,
        reals,
        course.time[-1],
    )
    if system.incompressible_form():
        each = EXPLICIT_TOLERANCE * np.linalg.norm(course.scale) / len(reals) ** 0.5
        return scipy.integrate.RK45(*problem, rtol=TOLERANCE, atol=each)
    floor = TOLERANCE * 1e-2 * np.pad(course.scale, (0, closure.auxiliaries), "symmetric")
    options = {"rtol": TOLERANCE, "atol": np.repeat(floor, start.itemsize // 8)}
    if not system.is_autonomous:
        # A long step from rest could miss a pulse.
        step, gaps = np.diff(course.time).max(), np.diff(np.unique(system.knots))
        options["max_step"] = max(gaps.min(initial=step), step / _MOST_PARTS)
    return scipy.integrate.LSODA(*problem, **options)
