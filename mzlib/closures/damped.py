"""A damping of each wavenumber that follows the size of the field."""

from dataclasses import dataclass

from mzlib.closures.closure import Closure
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Damped(Closure):
    """w_k = −u_rms γ_k u_k"""

    damping: Array
    """γ"""

    def rate(self, t: float, state: Array) -> Array:
        return self.reduced.galerkin(state, t) - self.reduced.rms(state) * self.damping * state
