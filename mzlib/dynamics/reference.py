"""A system whose state is measured from a reference: φ = x − x̄."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from mzlib.dynamics.function_system import FunctionOrthogonal
from mzlib.dynamics.linear import Driven, Linear
from mzlib.dynamics.split import Split
from mzlib.dynamics.system import QuadraticParts, System
from mzlib.numerics.arrays import Array
from mzlib.numerics.flow import Flow
from mzlib.numerics.steppers import Map


def measured_from(system: System, origin: Array | None) -> System:
    """`origin` is in the user's own variables, and takes the place of any earlier one."""
    if origin is None:
        return system
    if isinstance(system, Driven | Shifted):
        return replace(system, origin=origin)
    if isinstance(system, Linear):
        return Driven(system.matrix, system.sizes, origin=origin)
    return Shifted(system, origin)


@dataclass(frozen=True, eq=False)
class Shifted(System):
    """Scales and steps stay those of x, since that is what the function rounds."""

    system: Any
    """A `FunctionSystem`, or a `Timed` one."""
    origin: Array

    def rhs(self, state: Array) -> Array:
        return self.system.rhs(state + self.origin)

    def linearize(self, state: Array) -> Map:
        return self.system.linearize(state + self.origin)

    def linearize_each(self, states: Array) -> Map:
        return self.system.linearize_each(states + self.origin)

    def jacobians(self, states: Array, needed: Array) -> Array:
        return self.system.jacobians(states + self.origin, needed)

    def sparse_jacobian(self, state: Array) -> Any:
        return self.system.sparse_jacobian(state + self.origin)

    def real_jacobian(self, state: Array) -> Any:
        return self.system.real_jacobian(state + self.origin)

    @property
    def is_differenced(self) -> bool:
        return self.system.is_differenced

    @property
    def is_autonomous(self) -> bool:
        return self.system.is_autonomous

    @property
    def knots(self) -> Array:
        return self.system.knots

    def quadratic_parts(self) -> QuadraticParts | None:
        parts = self.system.quadratic_parts()
        return parts and replace(parts, unforced=Shifted(parts.unforced, self.origin))

    def at(self, time: float) -> System:
        return Shifted(self.system.at(time), self.origin)

    def scales(self, state: Array) -> Array:
        return self.system.scales(state + self.origin)

    def sized_by(self, envelope: Array, states: Array, step: float) -> System:
        sized = self.system.sized_by(envelope + abs(self.origin), states + self.origin, step)
        return Shifted(sized, self.origin)

    def by_differences(self, shortened: float) -> System | None:
        other = self.system.by_differences(shortened)
        return other and Shifted(other, self.origin)

    def takes_fixed_steps(self) -> bool:
        return False

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        states = self.system.orbit(start + self.origin, times, tolerance)
        return (state - self.origin for state in states)

    def orthogonal(self, split: Split) -> Flow:
        return FunctionOrthogonal(self, split)
