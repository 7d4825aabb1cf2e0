"""The Navier-Stokes equations in plain NumPy, and what is measured of a flow."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations_with_replacement

import numpy as np
import scipy

from mzlib.dynamics.navier_stokes.shells import Shells, shells_up_to
from mzlib.dynamics.spectral import Semilinear, StiffPseudoOrthogonal
from mzlib.dynamics.split import Selection, Split
from mzlib.numerics.arrays import Array
from mzlib.numerics.flow import Flow
from mzlib.numerics.steppers import Map, etdrk4_step, etdrk4_weights


@dataclass(frozen=True, eq=False)
class NavierStokes(Semilinear):
    """∂u/∂t + ∇·(u u) = −∇p + ν Δu − drag u + f and ∇·u = 0, in the shells up to n.

    The force is f = amplitude · sin(kolmogorov · 2π y / length) along x. `Shells` lays out a state.
    """

    dimension: int
    n: int
    nu: float
    drag: float = 0.0
    kolmogorov: int = 0
    amplitude: float = 1.0
    length: float = 2 * np.pi

    def __post_init__(self) -> None:
        if self.dimension not in (2, 3) or not 0 <= self.kolmogorov <= self.n:
            raise ValueError("a flow has 2 or 3 dimensions, and is forced within its n shells")

    @property
    def shells(self) -> Shells:
        return shells_up_to(self.dimension, self.n)

    @property
    def unit(self) -> float:
        """The wavenumber of the longest wave."""
        return 2 * np.pi / self.length

    def damping(self, squares: Array | float) -> Array:
        """The rate at which waves decay whose |k|² is this many units squared."""
        return np.asarray(self.nu * self.unit**2 * squares + self.drag)

    @cached_property
    def symbol(self) -> Array:  # type: ignore[override]
        return -self.damping(self.shells.squares)

    @cached_property
    def force(self) -> Array:
        """f, as a state."""
        force = np.zeros(self.shells.size, complex)
        wave = self.kolmogorov * np.eye(self.dimension, dtype=int)[1]
        # The first coordinate of a wave along y points along x.
        at = (self.dimension - 1) * np.flatnonzero((self.shells.wavevectors == wave).all(axis=1))
        force[at] = np.sqrt(2) * self.amplitude / 2j
        return force

    def advection(self, state: Array) -> Array:
        """−∇·(u u) − ∇p. A state of fewer shells stands for the equation truncated there."""
        shells = self.shells.holding(state.shape[-1])
        velocity = _dealiased(shells, state)
        return self._pushed_by(shells, lambda i, j: velocity[i] * velocity[j])

    def nonlinear(self, state: Array) -> Array:
        return self.advection(state) + self.force

    def rhs(self, state: Array) -> Array:
        return self.symbol * state + self.nonlinear(state)

    def linearize(self, state: Array) -> Map:
        base = _dealiased(self.shells, state)

        def product(direction: Array) -> Array:
            v = _dealiased(self.shells, direction)
            mixed = self._pushed_by(self.shells, lambda i, j: base[i] * v[j] + v[i] * base[j])
            return self.symbol * direction + mixed

        return product

    def _pushed_by(self, shells: Shells, stress: Callable[[int, int], Array]) -> Array:
        """The part of −∇·stress that the pressure leaves."""
        k, rows = shells.wavevectors.T, range(self.dimension)
        modes = {}
        for i, j in combinations_with_replacement(rows, 2):
            modes[i, j] = modes[j, i] = shells.to_modes(stress(i, j))
        divergence = np.stack([sum(k[j] * modes[i, j] for j in rows) for i in rows], axis=-2)
        return -1j * self.unit * shells.coordinates(divergence)

    def step_weights(self, dt: float) -> list[Array]:
        """Those of ETDRK4, worked out once for each |k|²."""
        rates = self.damping(np.arange(self.n * (self.n + 1) + 1))
        return [each.real[self.shells.squares] for each in etdrk4_weights(-rates, dt)]

    def stepper(self, dt: float) -> Map:
        return partial(etdrk4_step, self.step_weights(dt), [self.nonlinear] * 3)

    def subgrid(self, state: Array, split: Split) -> Array:
        size = len(split.modes)
        is_first = isinstance(split, Selection) and np.array_equal(split.indices, np.arange(size))
        if not (is_first and size in self.shells.ends):
            return super().subgrid(state, split)
        # The linear terms and the force cancel, and whole resolved shells need only a small grid.
        return self.advection(state)[..., :size] - self.advection(state[..., :size])

    def orthogonal(self, split: Split) -> Flow:
        return StiffPseudoOrthogonal(self, split)

    def incompressible_form(self) -> "NavierStokes":
        return self

    def field(self, state: Array) -> tuple[Array, Array]:
        """The velocity along x, on the x axis."""
        shells, points = self.shells, 2 * self.n + 2
        # Only the first coordinate of a wave has a part along x.
        firsts = state.reshape(-1, shells.size)[:, :: self.dimension - 1]
        along_x = firsts * (shells.directions[:, 0, 0] / np.sqrt(2))
        lines = [_sampled(row, shells.wavevectors[:, :1], points) for row in along_x]
        x = np.arange(points) * self.length / points
        return x, np.reshape(lines, (*state.shape[:-1], points))

    def vorticity_slice(self, state: Array, points: int) -> Array:
        """∂v/∂x − ∂u/∂y (x, y) of one state, in the plane z = 0 and on a grid of any size."""
        u, k = self.shells.vectors(state), self.shells.wavevectors
        return _sampled(1j * self.unit * (k[:, 0] * u[1] - k[:, 1] * u[0]), k[:, :2], points)

    def spectrum(self, state: Array) -> Array:
        """The energy (..., shell) in each shell."""
        return self.shells.norms(state) ** 2 / 2

    def energy(self, state: Array) -> Array:
        """The mean of ½ |u|²."""
        return self.spectrum(state).sum(axis=-1)

    def dissipation(self, state: Array) -> Array:
        """The mean of ν |∇u|². The drag takes another 2 · drag · energy."""
        return self.nu * self.unit**2 * (abs(state) ** 2 @ self.shells.squares[: state.shape[-1]])

    def velocity(self, state: Array, points: int | None = None) -> Array:
        """u (..., component, x, y[, z]) at multiples of length / points."""
        shells = self.shells.holding(state.shape[-1])
        return shells.to_grid(shells.vectors(state), points or 2 * shells.n + 2)

    def vorticity(self, state: Array, points: int | None = None) -> Array:
        """∇ × u on the same grid: (..., x, y), or (..., component, x, y, z)."""
        shells = self.shells.holding(state.shape[-1])
        u, k = shells.vectors(state), 1j * self.unit * shells.wavevectors.T
        if self.dimension == 2:
            curl = k[0] * u[..., 1, :] - k[1] * u[..., 0, :]
        else:
            curl = np.cross(k, u, axis=-2)
        return shells.to_grid(curl, points or 2 * shells.n + 2)


def _sampled(modes: Array, wavevectors: Array, points: int) -> Array:
    """A real field along its first axes, where the other coordinates are zero."""
    spectrum = np.zeros((points,) * wavevectors.shape[1], complex)
    np.add.at(spectrum, tuple(wavevectors.T % points), modes)
    return 2 * scipy.fft.ifftn(spectrum, norm="forward").real


def _dealiased(shells: Shells, state: Array) -> list[Array]:
    """The components of u, on a grid where a product has no alias within these shells."""
    points = scipy.fft.next_fast_len(3 * shells.n + 1, real=True)
    return [shells.to_grid(each, points) for each in np.moveaxis(shells.vectors(state), -2, 0)]
