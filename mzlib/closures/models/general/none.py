"""No closure: the equation truncated to the resolved variables."""

from mzlib.closures.closure import Closure, Coefficients
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array


class Galerkin(Closure):
    """w = 0"""

    def rate(self, t: float, state: Array) -> Array:
        return self.reduced.galerkin(state, t)


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return Galerkin(reduced)
