"""A flow's resolved shells, on the smallest grids that leave no aliases."""

from functools import cached_property

import numpy as np

from mzlib.closures.reduced import Reduced
from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.dynamics.navier_stokes.packed import Advection
from mzlib.dynamics.navier_stokes.strain import Strain
from mzlib.numerics.arrays import Array
from mzlib.numerics.threads import per_thread

# A dynamic model needs a second grid, for its test filter.
_advection, _strain = per_thread(Advection, 2), per_thread(Strain, 2)


class LargeEddies(Reduced):
    @property
    def flow(self) -> NavierStokes:
        return self.system.incompressible_form()

    @property
    def top(self) -> int:
        return int(self.split.modes[-1])

    @property
    def strain(self) -> Strain:
        return _strain(self.flow.dimension, self.top)

    def linear_terms(self, u: Array) -> Array:
        """Viscosity, drag and the force."""
        return self.flow.symbol[: len(u)] * u + self.flow.force[: len(u)]

    def galerkin(self, u: Array, t: float = 0.0) -> Array:
        return self.linear_terms(u) + self.flow.advection(u)

    def galerkin_and_k0(self, u: Array, t: float = 0.0) -> tuple[Array, Array]:
        # A product of resolved waves ends in shell 2m + 1, and no wave beyond can act on them.
        flow, reach = self.flow, min(2 * self.top + 1, self.flow.n)
        products = _advection(flow.dimension, reach, reach + 2 * self.top + 1, np.float64)
        resolved, out = products.pack(u), products.zeros()
        products.square(resolved, out, flow.unit)
        rate = products.unpack(out)
        galerkin = self.linear_terms(u) + rate[: len(u)]
        rate += flow.force[: len(rate)]
        rate[: len(u)] = 0
        products.freeze(resolved)
        products.pair(products.pack(rate, resolved), out, flow.unit)
        return galerkin, products.unpack(out)[: len(u)]

    @cached_property
    def wavenumbers(self) -> Array:
        return np.sqrt(self.flow.shells.squares[: len(self.split.modes)])

    def rms(self, u: Array) -> Array:
        return np.linalg.norm(u, axis=-1)

    @property
    def last_wavenumber(self) -> int:
        return self.flow.n

    @cached_property
    def period(self) -> float:
        return self.flow.length

    def cut_at(self, wavenumber: int) -> "LargeEddies":
        return LargeEddies(self.system, self.flow.shells.split(min(wavenumber, self.flow.n)))
