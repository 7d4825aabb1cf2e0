"""One seed's tangent problem, K = J₁₂ exp(s J₂₂) R̃(φ̂), from products with the Jacobian."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from mzlib.dynamics.split import Split
from mzlib.dynamics.system import System
from mzlib.errors import InputError
from mzlib.kernels.seeds import Seeds
from mzlib.numerics.arrays import Array
from mzlib.numerics.propagation.krylov import Polynomial, krylov_orbit


def frozen_at(system: System, seeds: Seeds, most: int) -> Iterator[tuple[System, Seeds]]:
    """Up to `most` seeds at a time, with the system as it is at their time."""
    count = most if system.is_autonomous else 1
    for first in range(0, len(seeds), count):
        yield system.at(seeds.time[first]), seeds[first : first + count]


def forcing_at(system: System, split: Split, states: Array) -> Array:
    """R̃ at fully resolved states."""
    with np.errstate(all="ignore"):
        velocity = system.rhs(states)
    if not np.isfinite(velocity).all():
        raise InputError(
            "the right-hand side is not finite when the unresolved variables are zero, which "
            "is where the kernel starts. Measure them from a typical value, or resolve them."
        )
    return split.unresolved(velocity)


class Frozen:
    """The blocks of the Jacobian at (φ̂, 0). Vectors are whole states, in each variable's scale."""

    def __init__(self, system: System, split: Split, seed: Array) -> None:
        self.system, self.split, self.state = system, split, split.lift(seed)
        forcing = forcing_at(system, split, self.state)
        self._scales = system.scales(self.state)
        self.scale_range = self._scales.max() / self._scales.min()
        self._jacobian = system.linearize(self.state)
        self.forcing = forcing / self._scales

    def krylov_kernel(
        self, lag_step: float, lags: int, tolerance: float, most_products: float
    ) -> Array:
        # Both blocks are read from one product.
        @lru_cache(64)
        def image_of(vector: bytes) -> Array:
            scaled = np.frombuffer(vector, self.state.dtype)
            return self._jacobian(self.split.unresolved(scaled * self._scales))

        return krylov_orbit(
            Polynomial(lambda v: self.split.unresolved(image_of(v.tobytes())) / self._scales),
            self.forcing,
            lambda v: self.split.resolved(image_of(v.tobytes())),
            lag_step,
            lags,
            tolerance,
            most_products,
        )

    def sparse_kernel(self, lag_step: float, lags: int, tolerance: float) -> Array:
        from mzlib.numerics.propagation.exponential import Exponential

        matrix = self.system.sparse_jacobian(self.state)
        return Exponential(matrix, self.split).orbit(
            self.forcing * self._scales,
            lambda vectors: self.split.resolved(self._jacobian(vectors)),
            lag_step,
            lags,
            tolerance,
        )
