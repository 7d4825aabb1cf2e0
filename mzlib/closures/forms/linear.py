"""A linear system needs only A₁₁ and A₁₂A₂₁, however many unknowns it has."""

from functools import cached_property

import numpy as np

from mzlib.closures.reduced import Reduced
from mzlib.dynamics.linear import Driven
from mzlib.numerics.arrays import Array


class LinearOperators(Reduced):
    """Its *drive* is u, followed by the signals of any inputs."""

    @cached_property
    def matrices(self) -> Array:
        """(2, drive, m): R̂(φ̂) and K₀ are the drive times these."""
        split, units = self.split, self.split.lift(np.eye(len(self.split.modes)))
        product = self.system.linearize(units[0])
        rates = product(units)
        if isinstance(self.system, Driven):
            rates = np.vstack([rates, self.system.input_matrix.T])
        return split.resolved(np.stack([rates, product(split.unresolved(rates))]))

    def drive(self, u: Array, t: float) -> Array:
        if not isinstance(self.system, Driven):
            return u
        return np.concatenate([u, self.system.signals(np.array([self.begins + t]))[0]])

    def galerkin(self, u: Array, t: float = 0.0) -> Array:
        return self.drive(u, t) @ self.matrices[0]

    def galerkin_and_k0(self, u: Array, t: float = 0.0) -> tuple[Array, Array]:
        drive = self.drive(u, t)
        return drive @ self.matrices[0], drive @ self.matrices[1]

    def galerkin_and_drive(self, u: Array, t: float) -> tuple[Array, Array]:
        drive = self.drive(u, t)
        return drive @ self.matrices[0], drive
