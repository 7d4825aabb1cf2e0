"""What one seed sets for its solve: the start R̃, and how fast it carries and strains a state."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
import scipy

from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.dynamics.navier_stokes.packed import Advection
from mzlib.dynamics.navier_stokes.shells import Shells
from mzlib.numerics.arrays import Array

# The true peak of a field may lie between the points of its grid, and be this much higher.
BETWEEN_POINTS = 1.5
# Below this share of the size of its terms, a product is the rounding of a zero.
ROUNDING = 1e-15


@dataclass(frozen=True, eq=False)
class Seed:
    flow: NavierStokes
    state: Array
    """φ̂, which fills the shells up to m."""

    @cached_property
    def shells(self) -> Shells:
        return self.flow.shells.holding(len(self.state))

    @property
    def m(self) -> int:
        return self.shells.n

    @cached_property
    def spectrum(self) -> Array:
        """The norm of each resolved shell."""
        return self.shells.norms(self.state)

    @property
    def gain(self) -> float:
        """About the most that J₁₂ makes of a unit state that is spread over the box."""
        return self.flow.unit * self.m * float(np.linalg.norm(self.spectrum))

    @property
    def largest_gain(self) -> float:
        """A bound on ‖J₁₂‖."""
        return 2 * self.flow.unit * (self.m + 0.5) * BETWEEN_POINTS * self.speed

    @property
    def growth(self) -> float:
        """No unresolved state grows faster: advection keeps its energy, and only strain adds."""
        return BETWEEN_POINTS * self.strain - float(self.flow.damping((self.m + 0.5) ** 2))

    @cached_property
    def speed(self) -> float:
        """The largest |U|."""
        return float(np.sqrt(np.max(sum(self._on_grid(each) ** 2 for each in self._modes))))

    @cached_property
    def strain(self) -> float:
        """The largest rate of stretching, bounded by the size of the traceless strain."""
        k, u, dimension = 1j * self.shells.wavevectors.T, self._modes, self.flow.dimension
        squares = sum(
            self._on_grid(k[i] * u[j] + k[j] * u[i]) ** 2 / (4 if i == j else 2)
            for i, j in combinations_with_replacement(range(dimension), 2)
        )
        return self.flow.unit * float(np.sqrt((1 - 1 / dimension) * np.max(squares)))

    def start(self) -> Array:
        """R̃ (n,), in double precision: it may be far smaller than the terms that make it."""
        flow, top = self.flow, min(2 * self.m + 1, self.flow.n)
        advection = Advection(flow.dimension, top, 2 * self.m + top + 1, np.float64)
        out = advection.zeros()
        advection.square(advection.pack(self.state), out, flow.unit)
        start = flow.shells.padded(advection.unpack(out))
        start[: len(self.state)] = 0
        if np.linalg.norm(start) <= ROUNDING * self.gain * np.linalg.norm(self.spectrum):
            start[:] = 0
        start[len(self.state) :] += flow.force[len(self.state) :]
        return start

    @cached_property
    def _modes(self) -> Array:
        return self.shells.vectors(self.state)

    def _on_grid(self, modes: Array) -> Array:
        return self.shells.to_grid(modes, scipy.fft.next_fast_len(4 * self.m, real=True))
