"""Running a closed model, in steps that follow its own time scales and not the case's `dt`."""

import warnings
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import scipy

from mzlib.closures.closure import Closure
from mzlib.numerics.arrays import Array

TOLERANCE = 1e-6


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
    auxiliaries: Array | None = None
    """Their start, if it is not zero."""

    def state_of(self, closure: Closure) -> Array:
        if self.auxiliaries is None:
            return closure.start(self.start)
        return np.concatenate([self.start, self.auxiliaries[: closure.auxiliaries]])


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
    """Step by LSODA, which copes with stiff models but takes only real states."""
    start, time, m = course.state_of(closure), course.time, closure.m
    floor = TOLERANCE * 1e-2 * np.pad(course.scale, (0, closure.auxiliaries), "symmetric")
    solver = scipy.integrate.LSODA(
        lambda t, y: closure.rate(t, y.view(start.dtype)).view(float),
        0.0,
        start.view(float),
        time[-1],
        rtol=TOLERANCE,
        atol=np.repeat(floor, start.itemsize // 8),
    )
    states = np.empty((len(time), len(start)), start.dtype)
    states[0], done, ending = start, 1, Ending.STALLED
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "lsoda")
        for _ in range(course.most_steps):
            solver.step()
            size = np.linalg.norm(solver.y.view(start.dtype)[:m])
            if solver.status == "failed" or not size <= course.limit:
                ending = Ending.BLEW_UP
                break
            reached = int(np.searchsorted(time, solver.t, "right"))
            if reached > done:
                states[done:reached].view(float)[:] = solver.dense_output()(time[done:reached]).T
                done = reached
            if solver.status == "finished":
                ending = Ending.FINISHED
                break
    return Trajectory(states[:done, :m], ending, solver.t)
