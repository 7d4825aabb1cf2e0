"""What every dynamical system offers."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mzlib.dynamics.split import Split
from mzlib.numerics.arrays import Array, real_view
from mzlib.numerics.flow import Flow
from mzlib.numerics.propagation.pieces import Signal
from mzlib.numerics.steppers import Map


@dataclass(frozen=True, eq=False)
class QuadraticForm:
    """du_k/dt = symbol_k u_k + coupling_k (u²)_k for the wavenumbers k = 1..n of a real field."""

    symbol: Array
    coupling: Array


@dataclass(frozen=True, eq=False)
class QuadraticParts:
    """R = R₀(φ) + B u(t), where R₀ is of second degree in the real and imaginary parts of φ."""

    unforced: "System"
    inputs: Array | None = None
    signal: Signal | None = None


class System(Flow):
    """dφ/dt = R(φ), with its Jacobian."""

    @abstractmethod
    def linearize(self, state: Array) -> Map:
        """v → J(state) v, for one state (n,) and directions (..., n).

        The map is linear over the reals. For a complex state it may also act on conj(v).
        """

    def linearize_each(self, states: Array) -> Map:
        """`linearize` at states (state, n), for one direction (state, n) at each."""
        maps = [self.linearize(state) for state in states]
        return lambda rows: np.array([each(row) for each, row in zip(maps, rows, strict=True)])

    def jacobians(self, states: Array, needed: Array) -> Array:
        """`real_matrix` of `linearize` at each of the states (state, n): row i is J times unit i.

        Rows that are not `needed` may be left at zero.
        """
        found = np.zeros((len(states), len(needed), len(needed)))
        units = np.eye(len(needed))[needed].view(states.dtype)
        for matrix, state in zip(found, states, strict=True):
            matrix[needed] = real_view(self.linearize(state)(units))
        return found

    @property
    def is_differenced(self) -> bool:
        """Whether `linearize` has only differences of `rhs` to go by."""
        return False

    @property
    def is_autonomous(self) -> bool:
        return True

    @property
    def knots(self) -> Array:
        """The rising times at which the system is known to bend, as an input from a table does."""
        return np.zeros(0)

    def at(self, time: float) -> "System":
        """The system with its time frozen. One that is not autonomous is evaluated only so."""
        return self

    def at_each(self, times: Array, most: int) -> Iterator[tuple["System", slice]]:
        """The system `at` these times, and up to `most` of them at which it is the same."""
        count = max(most, 1) if self.is_autonomous else 1
        for first in range(0, len(times), count):
            yield self.at(times[first]), slice(first, first + count)

    def subgrid(self, state: Array, split: Split) -> Array:
        """w = R̂(φ) − R̂(φ̂)"""
        return split.resolved(self.rhs(state) - self.rhs(split.truncate(state)))

    def subgrid_along(self, times: Array, states: Array, split: Split) -> Array:
        """w of states (time, n), each at its own time."""
        if self.is_autonomous:
            return self.subgrid(states, split)
        pairs = zip(times, states, strict=True)
        return np.array([self.at(time).subgrid(state, split) for time, state in pairs])

    def kernel_at_lag_zero(self, state: Array, split: Split) -> Array:
        """J₁₂ R̃ at one fully resolved state (n,)."""
        return split.resolved(self.linearize(state)(split.unresolved(self.rhs(state))))

    def orthogonal(self, split: Split) -> Flow:
        """The paper's pseudo orthogonal equation."""
        return PseudoOrthogonal(self, split)

    def quadratic_form(self) -> QuadraticForm | None:
        """A system that has this form gets the compiled kernel."""
        return None

    def quadratic_form_about_mean(self) -> QuadraticForm | None:
        """The same, for a state that holds the field's mean before the wavenumbers 1..n."""
        return None

    def quadratic_parts(self) -> QuadraticParts | None:
        """A system that has them gets closed models on reduced operators."""
        return None

    def incompressible_form(self) -> Any:
        """The `NavierStokes` that a flow is. It has a run and a tangent solver of its own."""
        return None

    def constant_jacobian(self) -> Any:
        """The matrix of a linear system, dense or sparse."""
        return None

    def sparse_jacobian(self, state: Array) -> Any:
        """J(state) as a sparse array, if the system has one."""
        return None

    def scales(self, state: Array) -> Array:
        """The typical size (n,) of each variable, where they may have different units."""
        return np.ones(state.size)

    def sized_by(self, envelope: Array, states: Array, step: float) -> "System":
        """The system, with its scales measured near some `states` (state, n).

        `envelope` (n,) is the largest size of each variable, and `step` the time between states.
        """
        return self

    def by_differences(self, shortened: float) -> "System | None":
        """If its derivative is not known to be exact: the same by differences of shorter steps."""
        return None

    def doubts(self, envelope: Array) -> list[str]:
        """Warnings about a run in which the variables reach these sizes."""
        return []

    def field(self, state: Array) -> tuple[Array, Array] | None:
        """For a PDE, its grid (x,) and the values (..., x) there."""
        return None


@dataclass(frozen=True)
class PseudoOrthogonal(Flow):
    """dφ/dt = R(φ) − R(φ̂)"""

    system: System
    split: Split

    def rhs(self, state: Array) -> Array:
        return self.system.rhs(state) - self.system.rhs(self.split.truncate(state))

    def takes_fixed_steps(self) -> bool:
        return self.system.takes_fixed_steps()
