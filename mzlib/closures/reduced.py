"""What a closed model can compute from the resolved variables alone."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mzlib.dynamics.split import Selection, Split
from mzlib.dynamics.system import System
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Reduced:
    """A system seen through a split. Each method takes one resolved state u, (m,)."""

    system: System
    split: Split

    @classmethod
    def of(cls, system: System, split: Split) -> "Reduced":
        """In the cheapest form that the system offers."""
        if system.constant_jacobian() is not None:
            return _Projected(system, split)
        if system.quadratic_form() and isinstance(split, Selection):
            # One product of resolved modes reaches no further than 2m.
            split = replace(split, size=min(split.size, 2 * len(split.modes)))
        return cls(system, split)

    def galerkin(self, u: Array) -> Array:
        """R̂(φ̂)"""
        return self.split.resolved(self.system.rhs(self.split.lift(u)))

    def galerkin_and_k0(self, u: Array) -> tuple[Array, Array]:
        """R̂(φ̂), and the kernel at lag 0: K₀ = J₁₂ R̃(φ̂)."""
        state = self.split.lift(u)
        rate = self.system.rhs(state)
        k0 = self.system.linearize(state)(self.split.unresolved(rate))
        return self.split.resolved(rate), self.split.resolved(k0)

    def cut_at(self, wavenumber: int) -> "Reduced":
        """The same PDE, resolved up to another wavenumber or as far as it has modes."""
        assert isinstance(self.split, Selection)
        first = self.split.modes[0]
        indices = np.arange(min(wavenumber + 1 - first, self.split.size))
        return Reduced.of(self.system, Selection(indices, self.split.size, first + indices))


class _Projected(Reduced):
    """A linear system needs only A₁₁ and A₁₂A₂₁, however many unknowns it has."""

    @cached_property
    def _matrices(self) -> Array:
        """Both, transposed: (2, m, m)."""
        units = np.eye(len(self.split.modes))
        return np.stack([Reduced.galerkin_and_k0(self, unit) for unit in units], axis=1)

    def galerkin(self, u: Array) -> Array:
        return u @ self._matrices[0]

    def galerkin_and_k0(self, u: Array) -> tuple[Array, Array]:
        return u @ self._matrices[0], u @ self._matrices[1]
