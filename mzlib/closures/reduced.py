"""What a closed model can compute from the resolved variables alone."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mzlib.dynamics.spectral import Semilinear
from mzlib.dynamics.split import Selection, Split
from mzlib.dynamics.system import System
from mzlib.kernels.seeds import mode_starts
from mzlib.numerics.arrays import Array, real_matrix


@dataclass(frozen=True, eq=False)
class Reduced:
    """A system seen through a split. Each method takes one resolved state u, (m,)."""

    system: System
    split: Split
    begins: float = 0.0
    """The system's time when the model's is 0."""

    @staticmethod
    def of(system: System, split: Split, begins: float = 0.0) -> "Reduced":
        """In the cheapest form that the system offers."""
        if system.constant_jacobian() is not None:
            from mzlib.closures.forms.linear import LinearOperators

            return LinearOperators(system, split, begins)
        if system.incompressible_form():
            from mzlib.closures.forms.flow import LargeEddies

            return LargeEddies(system, split, begins)
        if system.quadratic_parts():
            from mzlib.closures.forms.quadratic import QuadraticOperators

            return QuadraticOperators(system, split, begins)
        if system.quadratic_form() and isinstance(split, Selection):
            # One product of resolved modes reaches no further than 2m.
            split = replace(split, size=min(split.size, 2 * len(split.modes)))
        return Reduced(system, split, begins)

    def galerkin(self, u: Array, t: float = 0.0) -> Array:
        """R̂(φ̂)"""
        return self.split.resolved(self.system.at(self.begins + t).rhs(self.split.lift(u)))

    def galerkin_and_k0(self, u: Array, t: float = 0.0) -> tuple[Array, Array]:
        """R̂(φ̂), and the kernel at lag 0: K₀ = J₁₂ R̃(φ̂)."""
        system, state = self.system.at(self.begins + t), self.split.lift(u)
        rate = system.rhs(state)
        k0 = system.linearize(state)(self.split.unresolved(rate))
        return self.split.resolved(rate), self.split.resolved(k0)

    def galerkin_and_drive(self, u: Array, t: float) -> tuple[Array, Array]:
        """R̂(φ̂), and the values in which the kernel is most nearly linear."""
        return self.galerkin_and_k0(u, t)

    def jacobian(self, u: Array) -> Array:
        """Of R̂(φ̂) at the model's time 0, transposed, and on real and imaginary parts."""
        product = self.system.at(self.begins).linearize(self.split.lift(u))
        return real_matrix(lambda units: self.split.resolved(product(self.split.lift(units))), u)

    @cached_property
    def starts(self) -> Array | None:
        """Where each mode begins, if a mode has several coordinates."""
        return mode_starts(self.split.modes)

    @property
    def modes(self) -> Array:
        return self.split.modes if self.starts is None else self.split.modes[self.starts]

    def spread(self, values: Array) -> Array:
        """From a value for each mode, one for each coordinate."""
        if self.starts is None:
            return values
        return np.repeat(values, np.diff(self.starts, append=len(self.split.modes)))

    @property
    def wavenumbers(self) -> Array:
        """Of each coordinate of a PDE, in units of 2π / `period`."""
        return self.split.modes

    def rms(self, u: Array) -> Array:
        """Of a PDE's field about its mean, for states (..., m)."""
        return 2**0.5 * np.linalg.norm(u[..., self.split.modes > 0], axis=-1)

    @property
    def last_wavenumber(self) -> int:
        """Of the whole PDE."""
        assert isinstance(self.system, Semilinear)
        return int(self.split.modes[0]) + len(self.system.symbol) - 1

    @cached_property
    def period(self) -> float:
        """The length of a PDE's domain."""
        field = self.system.field(self.split.lift(np.zeros(len(self.split.modes), complex)))
        assert field is not None
        return float(len(field[0]) * (field[0][1] - field[0][0]))

    def cut_at(self, wavenumber: int) -> "Reduced":
        """The same PDE, resolved up to another wavenumber or as far as it has modes."""
        modes = np.arange(self.split.modes[0], self.last_wavenumber + 1)
        kept = np.flatnonzero(modes <= wavenumber)
        return Reduced.of(self.system, Selection(kept, len(modes), modes[kept]))
