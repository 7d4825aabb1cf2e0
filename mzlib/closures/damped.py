"""A damping of each wavenumber that follows the size of the field."""

from dataclasses import dataclass

import numpy as np

from mzlib.closures.closure import Closure
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Damped(Closure):
    """w_k = −u_rms γ_k u_k"""

    damping: Array
    """γ"""

    def rate(self, t: float, state: Array) -> Array:
        return self.reduced.galerkin(state, t) - rms(self.reduced, state) * self.damping * state


def rms(reduced: Reduced, u: Array) -> Array:
    """Of the field about its mean, for states (..., m)."""
    return 2**0.5 * np.linalg.norm(u[..., reduced.split.modes > 0], axis=-1)
