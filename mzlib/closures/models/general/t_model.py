"""The kernel at lag 0, times the time since the start."""

from mzlib.closures.closure import Closure, Coefficients
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array


class TModel(Closure):
    """w = t K₀"""

    def rate(self, t: float, state: Array) -> Array:
        galerkin, k0 = self.reduced.galerkin_and_k0(state, t)
        return galerkin + t * k0


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return TModel(reduced)
