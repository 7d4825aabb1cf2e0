"""Smagorinsky's eddy viscosity, the usual closure of a flow."""

from dataclasses import dataclass

import numpy as np

from mzlib.closures.closure import Closure, Coefficients
from mzlib.closures.fitting import matching_factor
from mzlib.closures.forms.flow import LargeEddies
from mzlib.closures.measured import Measured
from mzlib.closures.models.flow.tau import FEEDS
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Smagorinsky(Closure):
    """w = ∇·(2 (CΔ)² |S| S), where Δ is half of the shortest resolved wavelength."""

    reduced: LargeEddies
    constant: float

    def subgrid(self, u: Array) -> Array:
        eddies, strain = self.reduced, self.reduced.strain
        # In a box of side 2π. Another side scales w as it does advection.
        width = self.constant * np.pi / eddies.top
        return 2 * width**2 * eddies.flow.unit * strain.divergence(strain.eddy_stress(u))

    def rate(self, t: float, state: Array) -> Array:
        return self.reduced.galerkin(state, t) + self.subgrid(state)


def calibrate(measured: Measured) -> dict[str, float]:
    """The C that drains as much energy as w."""
    assert isinstance(measured.reduced, LargeEddies)
    run, unit = measured.run, Smagorinsky(measured.reduced, 1.0)
    square = matching_factor(run.u, run.subgrid, np.array([unit.subgrid(u) for u in run.u]))
    return {"smagorinsky": square**0.5 if square >= 0 else np.nan}


def build(reduced: LargeEddies, known: Coefficients) -> Closure:
    return Smagorinsky(reduced, known.required("smagorinsky", FEEDS))
