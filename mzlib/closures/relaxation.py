"""A memory that is held by a few auxiliary variables, which obey a linear equation."""

from dataclasses import dataclass

import numpy as np

from mzlib.closures.closure import Closure
from mzlib.numerics.arrays import Array
from mzlib.numerics.realisation import Realisation


@dataclass(frozen=True, eq=False)
class Relaxation(Closure):
    """w = D x + C z and dz/dt = B x + F z, for the drive x."""

    fit: Realisation

    @property
    def auxiliaries(self) -> int:
        return len(self.fit.dynamics)

    def rate(self, t: float, state: Array) -> Array:
        direct, readout, gains, dynamics = self.fit
        galerkin, drive = self.reduced.galerkin_and_drive(state[: self.m], t)
        z = state[self.m :]
        return np.concatenate(
            [galerkin + direct @ drive + readout @ z, gains @ drive + dynamics @ z]
        )
