"""Periodic PDEs with a quadratic term, in Fourier space."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy

from mzlib.dynamics.split import Split
from mzlib.dynamics.system import PseudoOrthogonal, QuadraticForm, System
from mzlib.numerics.arrays import Array
from mzlib.numerics.flow import Flow
from mzlib.numerics.halving import halving_orbit
from mzlib.numerics.steppers import Map, etdrk4


def to_grid(coefficients: Array, points: int) -> Array:
    """u(x) = Σ u_k e^{ikx} + conjugate, from the coefficients (..., n) of k = 1..n."""
    spectrum = np.zeros((*coefficients.shape[:-1], points // 2 + 1), complex)
    spectrum[..., 1 : coefficients.shape[-1] + 1] = coefficients
    return scipy.fft.irfft(spectrum, points, norm="forward", overwrite_x=True)


def to_modes(values: Array, n: int) -> Array:
    """The coefficients of k = 1..n, from the values (..., points) on a grid."""
    return scipy.fft.rfft(values, norm="forward")[..., 1 : n + 1]


def dealiased_points(n: int) -> int:
    """A grid on which the product of two fields of n modes has no alias among those modes."""
    return scipy.fft.next_fast_len(3 * n + 1, real=True)


class Semilinear(System):
    """du/dt = symbol · u + nonlinear(u)"""

    symbol: Array

    @abstractmethod
    def nonlinear(self, state: Array) -> Array: ...

    def compiled_nonlinear(self) -> Map:
        """Its twin for whole states, if it has one. Each thread needs its own."""
        return self.nonlinear

    def exponential_stepper(self, dt: float) -> Map:
        return etdrk4(self.symbol, self.compiled_nonlinear(), dt)


@dataclass(frozen=True, eq=False)
class SpectralPDE(Semilinear):
    """du_k/dt = symbol_k u_k + coupling_k (u²)_k. The first m modes are the resolved ones.

    A state with fewer than n modes stands for the equation truncated there.
    """

    symbol: Array
    coupling: Array
    exponential: bool = False
    """Whether to step with ETDRK4 instead of RK4."""
    length: float = 2 * np.pi

    def nonlinear(self, state: Array) -> Array:
        n = state.shape[-1]
        return self.coupling[:n] * to_modes(to_grid(state, dealiased_points(n)) ** 2, n)

    def rhs(self, state: Array) -> Array:
        return self.symbol[: state.shape[-1]] * state + self.nonlinear(state)

    def linearize(self, state: Array) -> Map:
        n = state.shape[-1]
        points = dealiased_points(n)
        doubled = 2 * to_grid(state, points)

        def product(direction: Array) -> Array:
            mixed = to_modes(doubled * to_grid(direction, points), n)
            return self.symbol[:n] * direction + self.coupling[:n] * mixed

        return product

    def stepper(self, dt: float) -> Map:
        from mzlib.dynamics.quadratic import compiled_stepper

        return compiled_stepper(self.symbol, self.coupling, dt, self.exponential)

    def exponential_stepper(self, dt: float) -> Map:
        return replace(self, exponential=True).stepper(dt)

    def compiled_nonlinear(self) -> Map:
        from mzlib.dynamics.quadratic import squarer

        square = squarer(len(self.symbol))
        return lambda state: self.coupling * square(state)

    def subgrid(self, state: Array, split: Split) -> Array:
        from mzlib.dynamics.quadratic import modes_needed, square

        # The linear terms cancel, and the resolved modes alone need only a small grid.
        resolved, state = split.resolved(state), np.ascontiguousarray(state, complex)
        m = resolved.shape[-1]
        state = state[..., : max(modes_needed(state), m)]
        return self.coupling[:m] * (square(state, m) - square(resolved))

    def orthogonal(self, split: Split) -> Flow:
        return _CompiledOrthogonal(self, split)

    def quadratic_form(self) -> QuadraticForm:
        return QuadraticForm(self.symbol, self.coupling)

    def field(self, state: Array) -> tuple[Array, Array]:
        points = 2 * state.shape[-1] + 2
        # A large grid is thinned for pictures anyway, so it may as well have a quick length.
        points = points if points < 600 else scipy.fft.next_fast_len(points, real=True)
        return np.arange(points) * self.length / points, to_grid(state, points)


@dataclass(frozen=True)
class StiffPseudoOrthogonal(PseudoOrthogonal):
    """The linear term acts on the unresolved modes alone, and is integrated exactly."""

    system: Semilinear

    def nonlinear(self, state: Array) -> Array:
        return self.system.nonlinear(state) - self.system.nonlinear(self.split.truncate(state))

    def rhs(self, state: Array) -> Array:
        return self.system.symbol * self.split.unresolved(state) + self.nonlinear(state)

    def stepper(self, dt: float) -> Map:
        term, truncate = self.system.compiled_nonlinear(), self.split.truncate
        symbol = self.split.unresolved(self.system.symbol)
        return etdrk4(symbol, lambda state: term(state) - term(truncate(state)), dt)


@dataclass(frozen=True)
class _CompiledOrthogonal(PseudoOrthogonal):
    """Its orbit is compiled, as the run is. Its `stepper` is the plain twin, for the recipe."""

    system: SpectralPDE

    def stepper(self, dt: float) -> Map:
        plain = StiffPseudoOrthogonal if self.system.exponential else PseudoOrthogonal
        return plain(self.system, self.split).stepper(dt)

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        from mzlib.dynamics.quadratic import compiled_stepper

        pde, m = self.system, len(self.split.modes)
        return halving_orbit(
            lambda dt: compiled_stepper(pde.symbol, pde.coupling, dt, pde.exponential, m),
            start,
            times,
            tolerance,
            np.zeros_like(start) if origin is None else origin,
        )
