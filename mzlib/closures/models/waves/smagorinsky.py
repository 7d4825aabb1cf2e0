"""Smagorinsky's eddy viscosity, the usual closure of a PDE."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mzlib.closures.closure import Closure, Coefficients
from mzlib.closures.fitting import matching_factor
from mzlib.closures.measured import Measured
from mzlib.closures.reduced import Reduced
from mzlib.dynamics.spectral import to_grid, to_modes
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Smagorinsky(Closure):
    """w = ∂ₓ((CΔ)² |u_x| u_x), where Δ is half of the shortest resolved wavelength."""

    constant: float

    @cached_property
    def weighted_derivative(self) -> Array:
        """(CΔ)^(2/3) ∂ₓ on modes 1..m. Three derivatives make up w, so each takes a third."""
        length, cutoff = self.reduced.period, self.reduced.split.modes[-1]
        width = self.constant * length / (2 * cutoff)
        return width ** (2 / 3) * 2j * np.pi / length * np.arange(1, cutoff + 1)

    def subgrid(self, u: Array) -> Array:
        """For states (..., m). The mean, if it is among them, is left alone."""
        cutoff = len(self.weighted_derivative)
        slope = to_grid(self.weighted_derivative * u[..., -cutoff:], grid_points(cutoff))
        w = np.zeros_like(u)
        w[..., -cutoff:] = self.weighted_derivative * to_modes(np.abs(slope) * slope, cutoff)
        return w

    def rate(self, t: float, state: Array) -> Array:
        return self.reduced.galerkin(state) + self.subgrid(state)


def calibrate(measured: Measured) -> dict[str, float]:
    run = measured.run
    return {"smagorinsky": smagorinsky_constant(measured.reduced, run.u, run.subgrid)}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    reason = "the subgrid term feeds energy in, as no viscosity does"
    return Smagorinsky(reduced, known.required("smagorinsky", reason))


def grid_points(cutoff: int) -> int:
    """The first power of two from 4m and from 128. No grid is free of aliases for |u_x|."""
    return max(1 << (4 * int(cutoff) - 1).bit_length(), 128)


def smagorinsky_constant(reduced: Reduced, u: Array, subgrid: Array) -> float:
    """The C that drains as much energy as w. NaN if w feeds energy in, as no viscosity does."""
    unit = Smagorinsky(reduced, 1.0)
    term = np.array([unit.subgrid(state) for state in u])
    square = matching_factor(u, subgrid, term)
    return square**0.5 if square >= 0 else np.nan
