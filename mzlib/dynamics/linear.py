"""dφ/dt = A φ, for a dense or a sparse A. It is solved by the exponential, so A may be stiff."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mzlib.dynamics.split import Split
from mzlib.dynamics.system import PseudoOrthogonal, System
from mzlib.numerics.arrays import Array
from mzlib.numerics.flow import Flow
from mzlib.numerics.halving import LostError
from mzlib.numerics.scales import balanced_scales
from mzlib.numerics.steppers import Map

_VALUES_AT_ONCE = 2**21


@dataclass(frozen=True, eq=False)
class Linear(System):
    matrix: Any
    sizes: Array | None = None

    def rhs(self, state: Array) -> Array:
        rows = state.reshape(-1, state.shape[-1])
        return (self.matrix @ rows.T).T.reshape(state.shape)

    def linearize(self, state: Array) -> Map:
        return self.rhs

    def subgrid(self, state: Array, split: Split) -> Array:
        return split.resolved(self.rhs(split.unresolved(state)))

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
        return _exponential_orbit(self.matrix, None, start, times, tolerance)

    def orthogonal(self, split: Split) -> Flow:
        return _Orthogonal(self, split)


@dataclass(frozen=True)
class _Orthogonal(PseudoOrthogonal):
    system: Linear

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        """The resolved part is left where it starts, since nothing depends on it."""
        resolved = self.split.truncate(start)
        rest = _exponential_orbit(
            self.system.matrix, self.split, start - resolved, times, tolerance
        )
        return (resolved + state for state in rest)


def _exponential_orbit(
    matrix: Any, split: Split | None, start: Array, times: Array, tolerance: float
) -> Iterator[Array]:
    from mzlib.numerics.propagation.exponential import Exponential

    exponential = Exponential(matrix, split)
    state, done = start, 0
    yield state
    while done < len(times) - 1:
        gaps = np.diff(times[done : done + 2 + _VALUES_AT_ONCE // start.size])
        even = int(np.logical_and.accumulate(np.isclose(gaps, gaps[0], 1e-8, 0)).sum())
        states = exponential.orbit(state, None, gaps[:even].mean(), even + 1, tolerance)
        for state in states[1:]:
            if not abs(state).max() < np.inf:
                raise LostError(0, times[done] - times[0])
            yield state
            done += 1
