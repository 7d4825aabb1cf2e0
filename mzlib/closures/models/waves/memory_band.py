"""Auxiliary variables where the kernel has them: in the band of wavenumbers m+1..2m.

In K = J₁₂ exp(s J₂₂) R̃(φ̂) of a quadratic PDE, R̃ writes only to that band and J₁₂ reads only
from it. J₂₂ turns its phases at the local velocity, which changes along a run and between runs.
So the band is stepped by the equation itself, and not at fitted frequencies. What it lacks is the
way out to higher wavenumbers, and a damping stands in for that.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mzlib.closures.closure import NO_LENGTH, Closure, Coefficients
from mzlib.closures.measured import Measured
from mzlib.closures.reduced import Reduced
from mzlib.closures.wider import doubled
from mzlib.memory.crossing import LEVEL
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class MemoryBand(Closure):
    """w = R̂(u, v) − R̂(u, 0) and dv_k/dt = R_k(u, v) − γ ((k − m)/m)² v_k, for m < k ≤ 2m."""

    damping: float
    """γ"""

    @cached_property
    def wide(self) -> Reduced:
        return doubled(self.reduced)

    @cached_property
    def ramp(self) -> Array:
        """It starts flat, since a sudden damping would reflect energy into the resolved modes."""
        return np.maximum(self.wide.split.modes / self.reduced.split.modes[-1] - 1, 0) ** 2

    @property
    def auxiliaries(self) -> int:
        return len(self.ramp) - self.m

    def rate(self, t: float, state: Array) -> Array:
        return self.wide.galerkin(state) - self.damping * self.ramp * state


def calibrate(measured: Measured) -> dict[str, float]:
    return {"band_damping": band_damping(measured.reduced, measured.length[-1])}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return MemoryBand(reduced, known.required("band_damping", NO_LENGTH))


def band_damping(reduced: Reduced, length: float) -> float:
    """The γ at which the band, on average, falls to 1% in the cut-off mode's memory length.

    It is 0 where the equation's own linear term damps that much already.
    """
    if not length > 0:
        return 0.0 if length == 0 else np.nan
    band = MemoryBand(reduced, 0.0)
    split, ones = band.wide.split, np.ones(len(band.ramp), complex)
    symbol = split.resolved(reduced.system.linearize(split.lift(0 * ones))(split.lift(ones)))
    lacking = -np.log(LEVEL) / length + symbol[band.m :].real.mean()
    return float(max(lacking, 0) / band.ramp[band.m :].mean())
