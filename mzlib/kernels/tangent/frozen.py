"""One seed's tangent problem, K = J₁₂ exp(s J₂₂) R̃(φ̂), from products with the Jacobian."""

from functools import lru_cache

import numpy as np

from mzlib.dynamics.split import Split
from mzlib.dynamics.system import System
from mzlib.errors import InputError
from mzlib.numerics.arrays import Array, real_matrix, real_view
from mzlib.numerics.propagation.dense import propagator
from mzlib.numerics.propagation.krylov import Polynomial, krylov_orbit


class Frozen:
    """The blocks of the Jacobian at (φ̂, 0). Vectors are whole states, in each variable's scale."""

    def __init__(self, system: System, split: Split, seed: Array) -> None:
        self.system, self.split, self.state = system, split, split.lift(seed)
        with np.errstate(all="ignore"):
            velocity = system.rhs(self.state)
        if not np.isfinite(velocity).all():
            raise InputError(
                "the right-hand side is not finite when the unresolved variables are zero, which "
                "is where the kernel starts. Measure them from a typical value, or resolve them."
            )
        self._scales = system.scales(self.state)
        self.scale_range = self._scales.max() / self._scales.min()
        self._jacobian = system.linearize(self.state)
        self.forcing = split.unresolved(velocity) / self._scales

    def dense_kernel(self, lag_step: float, lags: int, tolerance: float) -> Array:
        """From a matrix exponential, doubling the lags at each turn."""
        keep = real_matrix(self._unresolved, self.state)
        # One variable moves at a time, so that no step has to suit two. The kept ones need none.
        is_needed, images = keep.any(axis=1), np.zeros_like(keep)
        units = np.eye(len(keep))[is_needed].view(self.state.dtype)
        images[is_needed] = real_view(self._jacobian(units * self._scales))
        images = (keep @ images).view(self.state.dtype)
        j12 = real_view(self.split.resolved(images))
        j22 = real_view(self.split.unresolved(images) / self._scales)
        vectors = self.forcing.view(float)[np.newaxis]
        with np.errstate(all="ignore"):
            leap = keep @ propagator(lag_step * j22)
            while len(vectors) < lags and not _is_spent(vectors, leap, j12, tolerance):
                vectors = np.concatenate([vectors, vectors[: lags - len(vectors)] @ leap])
                leap = leap @ leap
            return (vectors @ j12).view(self.state.dtype)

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

    def _unresolved(self, vectors: Array) -> Array:
        return self.split.unresolved(vectors * self._scales) / self._scales


def _is_spent(vectors: Array, leap: Array, j12: Array, tolerance: float) -> bool:
    """Whether every later lag is negligible in every mode.

    Each later vector is one of `vectors` times a power of `leap`, so a `leap` that contracts
    bounds them all. One small value of K proves nothing, since K crosses zero.
    """
    if not np.linalg.norm(leap) <= 1:
        return False
    bound = np.linalg.norm(vectors, axis=1).max() * np.linalg.norm(leap @ j12, axis=0)
    return bool((bound <= tolerance / 10 * np.abs(vectors @ j12).max(axis=0)).all())
