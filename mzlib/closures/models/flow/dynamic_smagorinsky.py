"""Smagorinsky's model, with C found from the running solution (Lilly, Phys. Fluids A 4, 1992)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mzlib.closures.closure import NO_FILTER, Closure, Coefficients, UncalibratedError
from mzlib.closures.forms.flow import LargeEddies
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class DynamicSmagorinsky(Closure):
    """Germano's identity, by least squares over the box. The test filter cuts sharply at m/2."""

    reduced: LargeEddies

    @cached_property
    def coarse(self) -> LargeEddies:
        return self.reduced.cut_at(self.reduced.top // 2)

    def rate(self, t: float, state: Array) -> Array:
        fine, coarse, low = self.reduced, self.coarse, state[: len(self.coarse.split.modes)]
        flux, eddy = fine.strain.momentum_flux(state), fine.strain.eddy_stress(state)
        coarse_flux, coarse_eddy = coarse.strain.momentum_flux(low), coarse.strain.eddy_stress(low)
        passed = slice(coarse_flux.shape[1])
        resolved = flux[:, passed] - coarse_flux
        modelled = eddy[:, passed] - (fine.top / coarse.top) ** 2 * coarse_eddy
        # 2 (CΔ)². Below 0 it would be a viscosity that blows up.
        weight = np.vdot(modelled, resolved).real / (np.vdot(modelled, modelled).real or np.inf)
        stress = max(weight, 0) * eddy - flux
        return fine.linear_terms(state) + fine.flow.unit * fine.strain.divergence(stress)


def build(reduced: LargeEddies, known: Coefficients) -> Closure:
    if reduced.top < 2:
        raise UncalibratedError(NO_FILTER)
    return DynamicSmagorinsky(reduced)
