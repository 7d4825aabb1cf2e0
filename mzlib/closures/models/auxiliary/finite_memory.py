"""Memory that ends at the memory length, summed as one trapezoid."""

from dataclasses import dataclass

import numpy as np

from mzlib.closures.closure import NO_LENGTH, Closure, Coefficients
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class FiniteMemory(Closure):
    """dw/dt = −2w/τ + 2K₀, with w as the auxiliary variables."""

    length: Array

    @property
    def auxiliaries(self) -> int:
        return self.m

    @property
    def forgetting(self) -> Array:
        """2/τ. A mode without a kernel has τ = 0 and K₀ = 0, so its w stays zero at any rate."""
        return 2 / np.where(self.length > 0, self.length, np.inf)

    def rate(self, t: float, state: Array) -> Array:
        u, w = state[: self.m], state[self.m :]
        galerkin, k0 = self.reduced.galerkin_and_k0(u, t)
        return np.concatenate([galerkin + w, 2 * k0 - self.forgetting * w])


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return FiniteMemory(reduced, known.required("length", NO_LENGTH))
