"""Running a closed model, in steps that follow its own time scales and not the case's `dt`."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import islice, pairwise
from typing import Any

import numpy as np
import scipy

from mzlib.closures.closure import Closure
from mzlib.dynamics.system import System
from mzlib.dynamics.timed import legs
from mzlib.numerics.arrays import Array

TOLERANCE = 1e-6
# Of an explicit step, against ‖u‖.
EXPLICIT_TOLERANCE = 1e-5
_STEPS_PER_KNOT = 20
_INSTANT = 1e-12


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
    states = np.empty((len(time), m), start.dtype)
    states[0], done, ending = start[:m], 1, Ending.STALLED
    most_steps = course.most_steps + _STEPS_PER_KNOT * len(closure.reduced.system.knots)
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "lsoda")
        for solver in islice(_steps(closure, course, start), most_steps):
            size = np.linalg.norm(solver.y.view(start.dtype)[:m])
            if solver.status == "failed" or not size <= course.limit:
                ending = Ending.BLEW_UP
                break
            reached = int(np.searchsorted(time, solver.t, "right"))
            if reached > done:
                reals = states[done:reached].view(float)
                reals[:] = solver.dense_output()(time[done:reached])[: reals.shape[1]].T
                done = reached
            if done == len(time):
                ending = Ending.FINISHED
    return Trajectory(states[:done], ending, solver.t)


def _steps(closure: Closure, course: Course, start: Array) -> Iterator[Any]:
    """A solver after each step. With time, steps are so short that none can miss a pulse."""
    system, reals = closure.reduced.system, start.view(float)
    knots, end = system.knots - closure.reduced.begins, course.time[-1]
    # LSODA cannot start on a leg that is only as long as rounding.
    is_apart = (np.diff(knots, prepend=-np.inf) > _INSTANT * end) & (
        abs(knots - end / 2) < end * (0.5 - _INSTANT)
    )
    edges, longest = legs(course.time, knots[is_apart])

    def rate(t: float, y: Array) -> Array:
        return closure.rate(t, y.view(start.dtype)).view(float)

    # LSODA copes with stiff models, but keeps a Jacobian, for which a flow is too large.
    if system.incompressible_form():
        method = scipy.integrate.RK45
        floor = EXPLICIT_TOLERANCE * np.linalg.norm(course.scale) / len(reals) ** 0.5
    else:
        method, scale = (
            scipy.integrate.LSODA,
            np.pad(course.scale, (0, closure.auxiliaries), "symmetric"),
        )
        floor = np.repeat(TOLERANCE * 1e-2 * scale, start.itemsize // 8)
    for (first, last), step in zip(pairwise(edges), longest, strict=True):
        limit = step * _most_gaps(system)
        solver = method(rate, first, reals, last, rtol=TOLERANCE, atol=floor, max_step=limit)
        while solver.status == "running":
            solver.step()
            yield solver
        reals = solver.y


def _most_gaps(system: System) -> float:
    """Between times, in one step. A function may keep its own clock among its variables."""
    if not system.is_autonomous:
        return 1
    return 2 if system.by_differences(1) and not system.quadratic_parts() else np.inf
