"""One closed model on one unseen run: how close it comes, and how long it takes."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from mzlib.closures.closure import Closure
from mzlib.closures.model import follow
from mzlib.closures.stepping import Course, Trajectory
from mzlib.dynamics.full_order import Run

Result = TypeVar("Result")

# A model has blown up once ‖u‖ is this many times the largest of the true run.
BLOW_UP = 100
# It has stalled after a fixed allowance, and this many steps for each of the full-order run.
_STEPS_ALLOWED, _STEPS_PER_STEP = 50_000, 10
_MOST_REPEATS, _REPEAT_SECONDS, _TICKS = 5, 0.4, 0.02


@dataclass(frozen=True, eq=False)
class Trial:
    trajectory: Trajectory
    seconds: float


def course_of(truth: Run) -> Course:
    """The model gets the true start. The rest of the truth only scales tolerances and limits."""
    span = truth.time - truth.time[0]
    scale = np.abs(truth.u).max(axis=0)
    return Course(
        truth.u[0],
        span,
        np.maximum(scale, 1e-6 * scale.max() or 1.0),
        BLOW_UP * float(np.linalg.norm(truth.u, axis=1).max()),
        _STEPS_ALLOWED + _STEPS_PER_STEP * int(span[-1] / truth.lag_step),
        truth.start,
    )


def try_closure(closure: Closure, course: Course) -> Trial:
    # One step first, so that no compiling or importing is timed.
    follow(closure, replace(course, most_steps=1, time=course.time[:2]))
    return Trial(*timed(lambda: follow(closure, course)))


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """The result, and the processor time of the quickest of a few repeats. Long work runs once."""
    seconds: list[float] = []
    while len(seconds) < _MOST_REPEATS and sum(seconds) < _REPEAT_SECONDS:
        elapsed, used = -time.perf_counter(), -time.process_time()
        result = work()
        elapsed, used = elapsed + time.perf_counter(), used + time.process_time()
        # Under a limit on processor time, that clock moves only in ticks of some milliseconds.
        seconds.append(used if used > _TICKS else elapsed)
    return result, min(seconds)
