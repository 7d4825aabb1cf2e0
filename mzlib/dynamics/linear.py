"""dφ/dt = A φ + B u(t), for a dense or sparse A. It is solved by the exponential, stiff or not."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from mzlib.dynamics.split import Split
from mzlib.dynamics.system import PseudoOrthogonal, System
from mzlib.numerics.arrays import Array
from mzlib.numerics.flow import Flow
from mzlib.numerics.pencil import Pencil
from mzlib.numerics.propagation.pieces import Signal
from mzlib.numerics.scales import balanced_scales
from mzlib.numerics.steppers import Map

if TYPE_CHECKING:
    from mzlib.numerics.propagation.exponential import Exponential


@dataclass(frozen=True, eq=False)
class Linear(System):
    matrix: Any
    """An array, or a `Pencil`."""
    sizes: Array | None = None

    def rhs(self, state: Array) -> Array:
        return self._product(state)

    def linearize(self, state: Array) -> Map:
        return self._product

    def subgrid(self, state: Array, split: Split) -> Array:
        hidden = split.unresolved(state)
        if isinstance(self.matrix, Pencil):
            return hidden @ self.matrix.resolved_rows(split).T
        return split.resolved(self._product(hidden))

    def subgrid_along(self, times: Array, states: Array, split: Split) -> Array:
        return self.subgrid(states, split)

    def constant_jacobian(self) -> Any:
        return self.matrix

    def scales(self, state: Array) -> Array:
        return super().scales(state) if self.sizes is None else self.sizes

    def sized_by(self, envelope: Array, states: Array, step: float) -> System:
        return replace(self, sizes=balanced_scales(abs(self.matrix).__matmul__, envelope, step))

    def takes_fixed_steps(self) -> bool:
        return False

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        from mzlib.numerics.propagation.forced import free_orbit

        return free_orbit(self._exponential(), start, times, tolerance)

    def orthogonal(self, split: Split) -> Flow:
        return _Orthogonal(self, split)

    def _product(self, state: Array) -> Array:
        rows = state.reshape(-1, state.shape[-1])
        return (self.matrix @ rows.T).T.reshape(state.shape)

    def _exponential(self, split: Split | None = None) -> "Exponential":
        from mzlib.numerics.propagation.exponential import Exponential

        return Exponential(self.matrix, split)


@dataclass(frozen=True, eq=False)
class Driven(Linear):
    """With an input. A state that is measured from an `origin` has one more: A origin, times 1."""

    inputs: Array = field(default_factory=lambda: np.zeros((0, 0)))
    """B, (n, input)"""
    signal: Signal | None = None
    origin: Array | None = None
    energy: Any = None
    """For a structure, the matrix of its energy, in which small models of it stay stable."""

    @property
    def is_autonomous(self) -> bool:
        return False

    @property
    def knots(self) -> Array:
        return self.signal.knots if self.signal else super().knots

    @cached_property
    def input_matrix(self) -> Array:
        """With `signals`, R = A φ + `input_matrix` u."""
        columns = [self.inputs] if self.signal else []
        if self.origin is not None:
            columns.append(self._product(self.origin)[:, np.newaxis])
        return np.hstack(columns)

    def signals(self, times: Array) -> Array:
        """u, (time, input)"""
        ones = np.ones((len(times), int(self.origin is not None)))
        return np.hstack([self.signal.values(times), ones]) if self.signal else ones

    def rhs(self, state: Array) -> Array:
        raise TypeError("a system with an input has a right-hand side only `at` some time.")

    def at(self, time: float) -> System:
        forcing = self.input_matrix @ self.signals(np.array([time]))[0]
        return _Held(self.matrix, self.sizes, forcing)

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        signal = replace(self.signal, values=self.signals) if self.signal else Signal(self.signals)
        return _forced(self.matrix, self.energy, self.input_matrix, signal, start, times, tolerance)


@dataclass(frozen=True, eq=False)
class _Held(Linear):
    """With its input held at one value."""

    forcing: Any = 0.0

    def rhs(self, state: Array) -> Array:
        return self._product(state) + self.forcing

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        steady = Signal(partial(np.vander, N=1))
        return _forced(
            self.matrix, None, self.forcing[:, np.newaxis], steady, start, times, tolerance
        )


def _forced(
    matrix: Any,
    energy: Any,
    inputs: Array,
    signal: Signal,
    start: Array,
    times: Array,
    tolerance: float,
) -> Iterator[Array]:
    from mzlib.numerics.propagation.exponential import Exponential
    from mzlib.numerics.propagation.forced import forced_orbit

    return forced_orbit(Exponential(matrix, None, energy), inputs, signal, start, times, tolerance)


@dataclass(frozen=True)
class _Orthogonal(PseudoOrthogonal):
    system: Linear

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        """The resolved part is left where it starts, since nothing depends on it."""
        from mzlib.numerics.propagation.forced import free_orbit

        resolved = self.split.truncate(start)
        rest = free_orbit(self.system._exponential(self.split), start - resolved, times, tolerance)
        return (resolved + state for state in rest)
