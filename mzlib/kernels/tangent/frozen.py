"""One seed's tangent problem, K = J₁₂ exp(s J₂₂) R̃(φ̂), from products with the Jacobian."""

from functools import lru_cache

import numpy as np

from mzlib.dynamics.split import Split
from mzlib.dynamics.system import System
from mzlib.errors import InputError
from mzlib.numerics.arrays import Array
from mzlib.numerics.propagation.krylov import Polynomial, krylov_orbit
from mzlib.numerics.scales import LIKE_UNITS, widths_for

# One difference moves variables by shares of their scales that are up to this far apart.
_BAND = 1e3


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
            parts = _bands(scaled) if self.system.is_differenced else scaled[np.newaxis]
            return self._jacobian(self.split.unresolved(parts * self._scales)).sum(axis=0)

        def product(scaled: Array) -> Array:
            return self.split.unresolved(image_of(scaled.tobytes())) / self._scales

        # The run gives no scale to a variable that it does not reach, though a kernel may.
        is_unlike = self.scale_range > LIKE_UNITS
        widths = widths_for(product, self.state, lag_step) if is_unlike else np.ones(1)
        return krylov_orbit(
            Polynomial(product).widened(widths),
            self.forcing / widths,
            lambda v: self.split.resolved(image_of((v * widths).tobytes())),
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


def _bands(scaled: Array) -> Array:
    """Parts (part, n) that sum to a vector, whose entries are below 1 until it outgrows the scales.

    A difference along all of it would then move the other variables by less than they round.
    """
    levels = (np.log(np.maximum(abs(scaled), 1)) / np.log(_BAND)).astype(int)
    return scaled * (levels == np.unique(levels)[:, np.newaxis])
