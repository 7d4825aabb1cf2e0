"""What a closed model can compute from the resolved variables alone."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mzlib.dynamics.linear import Driven
from mzlib.dynamics.spectral import Semilinear
from mzlib.dynamics.split import Selection, Split
from mzlib.dynamics.system import System
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Reduced:
    """A system seen through a split. Each method takes one resolved state u, (m,)."""

    system: System
    split: Split
    begins: float = 0.0
    """The system's time when the model's is 0."""

    @classmethod
    def of(cls, system: System, split: Split, begins: float = 0.0) -> "Reduced":
        """In the cheapest form that the system offers."""
        if system.constant_jacobian() is not None:
            return _Projected(system, split, begins)
        if system.quadratic_form() and isinstance(split, Selection):
            # One product of resolved modes reaches no further than 2m.
            split = replace(split, size=min(split.size, 2 * len(split.modes)))
        return cls(system, split, begins)

    def galerkin(self, u: Array, t: float = 0.0) -> Array:
        """R̂(φ̂)"""
        return self.split.resolved(self.system.at(self.begins + t).rhs(self.split.lift(u)))

    def galerkin_and_k0(self, u: Array, t: float = 0.0) -> tuple[Array, Array]:
        """R̂(φ̂), and the kernel at lag 0: K₀ = J₁₂ R̃(φ̂)."""
        system, state = self.system.at(self.begins + t), self.split.lift(u)
        rate = system.rhs(state)
        k0 = system.linearize(state)(self.split.unresolved(rate))
        return self.split.resolved(rate), self.split.resolved(k0)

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


class _Projected(Reduced):
    """A linear system needs only A₁₁ and A₁₂A₂₁, however many unknowns it has."""

    @cached_property
    def _matrices(self) -> Array:
        """Both, transposed, and below them the same of each input: (2, m + input, m)."""
        split, units = self.split, self.split.lift(np.eye(len(self.split.modes)))
        product = self.system.linearize(units[0])
        rates = product(units)
        if isinstance(self.system, Driven):
            rates = np.vstack([rates, self.system.input_matrix.T])
        return split.resolved(np.stack([rates, product(split.unresolved(rates))]))

    def galerkin(self, u: Array, t: float = 0.0) -> Array:
        return self._with_inputs(u, t) @ self._matrices[0]

    def galerkin_and_k0(self, u: Array, t: float = 0.0) -> tuple[Array, Array]:
        u = self._with_inputs(u, t)
        return u @ self._matrices[0], u @ self._matrices[1]

    def _with_inputs(self, u: Array, t: float) -> Array:
        if not isinstance(self.system, Driven):
            return u
        return np.concatenate([u, self.system.signals(np.array([self.begins + t]))[0]])
