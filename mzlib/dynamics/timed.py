"""A system that is given by a function of the state and of time."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from mzlib.dynamics.function_system import FunctionSystem
from mzlib.dynamics.split import Split
from mzlib.dynamics.system import QuadraticParts, System
from mzlib.numerics.arrays import Array
from mzlib.numerics.halving import LostError
from mzlib.numerics.scipy_solvers import scipy_orbit
from mzlib.numerics.steppers import Map

_SAMPLED_TIMES = 500


@dataclass(frozen=True, eq=False)
class Timed(System):
    """R(φ, t). Whatever evaluates it must first say `at` which time."""

    typical: FunctionSystem
    """Its functions take `time` by name. They are frozen at one, where scales are measured."""
    is_additive: bool = False
    """Whether time only adds a term, so that neither w nor the Jacobian depends on it."""
    bends: Array = field(default_factory=lambda: np.zeros(0))

    @property
    def knots(self) -> Array:
        return self.bends

    @property
    def is_autonomous(self) -> bool:
        return False

    def at(self, time: float) -> FunctionSystem:
        return frozen(self.typical, time)

    def rhs(self, state: Array) -> Array:
        raise TypeError("a system that depends on time has a right-hand side only `at` some time.")

    def linearize(self, state: Array) -> Map:
        raise TypeError("a system that depends on time has a Jacobian only `at` some time.")

    def subgrid_along(self, times: Array, states: Array, split: Split) -> Array:
        if self.is_additive:
            return self.typical.subgrid(states, split)
        return super().subgrid_along(times, states, split)

    @property
    def is_differenced(self) -> bool:
        return self.typical.is_differenced

    def sparse_jacobian(self, state: Array) -> Any:
        """It shows whether there is one. Its values are those of the typical time."""
        return self.typical.sparse_jacobian(state)

    def quadratic_parts(self) -> QuadraticParts | None:
        return self.typical.quadratic_parts()

    def scales(self, state: Array) -> Array:
        return self.typical.scales(state)

    def sized_by(self, envelope: Array, states: Array, step: float) -> System:
        return replace(self, typical=self.typical.sized_by(envelope, states, step))

    def takes_fixed_steps(self) -> bool:
        return False

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        """No step is longer than a gap between `times` or knots, or it could miss a pulse."""
        function: Any = self.typical.function
        edges, longest_steps = legs(times, self.knots)
        speeds = np.zeros(start.size)
        with np.errstate(all="ignore"):
            for some in (times, (edges[:-1] + edges[1:]) / 2) if not start.all() else ():
                for time in some[:: 1 + len(some) // _SAMPLED_TIMES]:
                    speeds = np.fmax(speeds, abs(function(start, time=time)))
        system, negligible = self.typical.sized_for(start, speeds, times[1] - times[0], tolerance)
        yield start
        reached = times.searchsorted(edges, "right")
        for leg, longest_step in enumerate(longest_steps):
            due = times[reached[leg] : reached[leg + 1]]
            states = scipy_orbit(
                lambda time, state: function(state, time=time),
                lambda time, state: frozen(system, time).real_jacobian(state),
                start,
                np.union1d(due, edges[leg : leg + 2]),
                tolerance,
                negligible,
                longest_step=longest_step,
            )
            try:
                for place, start in enumerate(states):
                    if 0 < place <= len(due):
                        yield start
            except LostError as lost:
                raise LostError(0, lost.elapsed + edges[leg] - times[0]) from None


def legs(times: Array, knots: Array) -> tuple[Array, Array]:
    """The edges of the stretches whose knots lie about equally close, and the longest step in each.

    A step spans under two gaps between knots, so that some stage of it falls within every gap.
    """
    gap = np.diff(times).max() * (1 + 1e-9)
    within = knots[knots.searchsorted(times[0], "right") : knots.searchsorted(times[-1])]
    edges = np.union1d(times[[0, -1]], within)
    # The offset keeps round ratios away from the border between two levels.
    halvings = np.floor(np.log2(gap / np.diff(edges)) + 0.3).clip(0)
    firsts = np.flatnonzero(np.diff(halvings, prepend=-1))
    return np.r_[edges[firsts], edges[-1]], gap / 2 ** halvings[firsts]


def frozen(system: FunctionSystem, time: float) -> FunctionSystem:
    """The system, with `time` passed to each of its functions."""
    names = (name for name in ("function", "jacobian", "jvp") if getattr(system, name))
    bound: dict[str, Any] = {name: partial(getattr(system, name), time=time) for name in names}
    return replace(system, **bound)
