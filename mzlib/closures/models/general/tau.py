"""The kernel at lag 0, times one calibrated time."""

from dataclasses import dataclass

import numpy as np

from mzlib.closures.closure import Closure, Coefficients
from mzlib.closures.fitting import matching_factor
from mzlib.closures.measured import Measured
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Tau(Closure):
    """w_k = τ_k K₀,k"""

    tau: Array

    def rate(self, t: float, state: Array) -> Array:
        galerkin, k0 = self.reduced.galerkin_and_k0(state, t)
        return galerkin + self.tau * k0


def calibrate(measured: Measured) -> dict[str, float]:
    return {"tau": matching_factor(measured.run.u, measured.run.subgrid, measured.k0)}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return Tau(reduced, np.full(len(reduced.split.modes), known["tau"]))
