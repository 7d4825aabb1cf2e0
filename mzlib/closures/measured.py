"""All that a calibration may read: the case's own run, and nothing of a test run."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mzlib.closures import scores
from mzlib.closures.closure import Closure
from mzlib.closures.comparison import ranking_error
from mzlib.closures.forms.linear import LinearOperators
from mzlib.closures.model import follow
from mzlib.closures.reduced import Reduced
from mzlib.closures.response import measured_responses
from mzlib.closures.stepping import Ending
from mzlib.closures.trial import course_of
from mzlib.dynamics.full_order import Run
from mzlib.dynamics.system import System
from mzlib.kernels.rounding import rounding_of_k0
from mzlib.numerics.arrays import Array
from mzlib.numerics.realisation import Response

# A search gives up on a candidate this much sooner than a test run does.
_IMPATIENCE = 10


@dataclass(frozen=True, eq=False)
class Measured:
    system: System
    run: Run
    length: Array
    """The memory length of each mode."""
    fed_by_memory: Array
    """The energy that the integral of the kernel feeds each mode, summed over the seeds."""
    stride: int
    max_lag: float | None
    test_for_chaos: Callable[[], bool]
    """It costs a full-order run, so it is called only if need be."""
    further_vectors: Callable[[], tuple[Array, Array]]
    """So does this: V and W V of the leading vectors of the run's unresolved part."""

    @cached_property
    def reduced(self) -> Reduced:
        return Reduced.of(self.system, self.run.split, float(self.run.time[0]))

    @cached_property
    def k0(self) -> Array:
        """(time, m). It is 0 where it would only be rounding, which a fit could blow up."""
        moments = zip(self.run.u, self.run.time - self.run.time[0], strict=True)
        k0 = np.array([self.reduced.galerkin_and_k0(u, t)[1] for u, t in moments])
        k0[:, abs(k0).max(axis=0) <= rounding_of_k0(self.system, self.run)] = 0
        return k0

    @cached_property
    def drive(self) -> Array:
        """(time, drive)"""
        if not isinstance(self.reduced, LinearOperators):
            return self.k0
        return np.array(list(map(self.reduced.drive, self.run.u, self.run.time - self.run.time[0])))

    @cached_property
    def responses(self) -> list[Response]:
        return measured_responses(self.reduced, self.run, self.drive, self.max_lag)

    @cached_property
    def is_chaotic(self) -> bool:
        return self.test_for_chaos()

    def miss(self, closure: Closure) -> float:
        """The error that ranks models, on this run. It is infinite for one that does not finish."""
        course = course_of(self.run)
        trajectory = follow(closure, replace(course, most_steps=course.most_steps // _IMPATIENCE))
        if trajectory.ending != Ending.FINISHED:
            return np.inf
        errors = scores.errors(trajectory.u, self.run.u, self.reduced.starts)
        return ranking_error(errors, self.is_chaotic)
