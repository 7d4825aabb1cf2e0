"""The periodic PDEs that a config can state."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import scipy
from numpy.polynomial import polynomial

from mzlib.dynamics.spectral import Semilinear, SpectralPDE, StiffPseudoOrthogonal
from mzlib.dynamics.split import Split
from mzlib.dynamics.system import QuadraticForm
from mzlib.numerics.arrays import Array
from mzlib.numerics.digits import quantum
from mzlib.numerics.flow import Flow
from mzlib.numerics.steppers import Map

# The share of the strongest mode's amplitude that the finest modes may reach.
RESOLVED_TAIL = 1e-3


@dataclass(frozen=True)
class Equation:
    """u_t = Σ derivatives[j] ∂ʲu/∂xʲ − advection u u_x + Σ reaction[p] uᵖ"""

    length: float
    derivatives: Mapping[int, float]
    advection: float = 0.0
    reaction: Mapping[int, float] = field(default_factory=dict)

    @property
    def keeps_mean(self) -> bool:
        return not any(self.reaction.values())

    @property
    def is_linear(self) -> bool:
        return not self.advection and not any(self.reaction[p] for p in self.reaction if p > 1)

    @property
    def is_ill_posed(self) -> bool:
        """Whether ever shorter waves grow ever faster."""
        even = {j: value for j, value in self.derivatives.items() if value and j % 2 == 0}
        return bool(even) and even[max(even)] * (-1) ** (max(even) // 2) > 0

    def symbol(self, n: int) -> Array:
        """The linear terms, for the modes 0..n."""
        k = self.wavenumbers(n)
        terms = (value * 1j**j * k**j for j, value in self.derivatives.items())
        return sum(terms, np.full(n + 1, self.reaction.get(1, 0.0), complex))

    def coupling(self, n: int) -> Array:
        """What multiplies (u²)_k, for the modes 0..n."""
        return self.reaction.get(2, 0.0) - 0.5j * self.advection * self.wavenumbers(n)

    def wavenumbers(self, n: int) -> Array:
        return 2 * np.pi / self.length * np.arange(n + 1)


@dataclass(frozen=True, eq=False)
class ConservingPDE(SpectralPDE):
    """Without a reaction the mean stays as it is. It only advects, which `symbol` includes."""

    mean: float = 0.0
    left_end: float = 0.0

    def takes_fixed_steps(self) -> bool:
        return not self.exponential

    def field(self, state: Array) -> tuple[Array, Array]:
        mean = np.full((*state.shape[:-1], 1), self.mean)
        return _field(np.concatenate([mean, state], axis=-1), self.length, self.left_end)

    def doubts(self, envelope: Array) -> list[str]:
        return _spectrum_doubts(envelope)


class ReactingPDE(Semilinear):
    """With a reaction the mean is mode 0 of the state (..., n + 1)."""

    def __init__(self, equation: Equation, n: int, left_end: float = 0.0) -> None:
        self.length, self.left_end = equation.length, left_end
        self.symbol, self.coupling = equation.symbol(n), equation.coupling(n)
        self._source = equation.reaction.get(0, 0.0) * (np.arange(n + 1) == 0)
        degree = max([2, *(power for power, value in equation.reaction.items() if value)])
        self._higher = np.array(
            [0, 0, 0, *(equation.reaction.get(p, 0) for p in range(3, degree + 1))]
        )
        # A product of `degree` fields has no alias among the n modes on this grid.
        self._points = scipy.fft.next_fast_len((degree + 1) * n + 1, real=True)

    def nonlinear(self, state: Array) -> Array:
        u = self._on_grid(state)
        terms = self._source + self.coupling * self._modes(u * u)
        if self._higher.any():
            terms += self._modes(polynomial.polyval(u, self._higher))
        return terms

    def rhs(self, state: Array) -> Array:
        return self.symbol * state + self.nonlinear(state)

    def linearize(self, state: Array) -> Map:
        u = self._on_grid(state)
        slope = polynomial.polyval(u, polynomial.polyder(self._higher))

        def product(direction: Array) -> Array:
            v = self._on_grid(direction)
            image = self.symbol * direction + self._modes(slope * v)
            return image + self.coupling * self._modes(2 * u * v) if self.coupling.any() else image

        return product

    def subgrid(self, state: Array, split: Split) -> Array:
        return split.resolved(self.nonlinear(state) - self.nonlinear(split.truncate(state)))

    def stepper(self, dt: float) -> Map:
        return self.exponential_stepper(dt)

    def compiled_nonlinear(self) -> Map:
        from mzlib.dynamics.polynomial import polynomial_term

        reaction = self._higher.astype(float)
        reaction[[0, 2]] = self._source[0], self.coupling[0].real
        return polynomial_term(self.coupling - self.coupling[0], reaction)

    def takes_fixed_steps(self) -> bool:
        return False

    def orthogonal(self, split: Split) -> Flow:
        return StiffPseudoOrthogonal(self, split)

    def quadratic_form_about_mean(self) -> QuadraticForm | None:
        return None if self._higher.any() else QuadraticForm(self.symbol[1:], self.coupling[1:])

    def field(self, state: Array) -> tuple[Array, Array]:
        return _field(state, self.length, self.left_end)

    def doubts(self, envelope: Array) -> list[str]:
        return _spectrum_doubts(envelope[1:])

    def _on_grid(self, state: Array) -> Array:
        return scipy.fft.irfft(state, self._points, norm="forward")

    def _modes(self, values: Array) -> Array:
        return scipy.fft.rfft(values, norm="forward")[..., : self.symbol.size]


def modes_of(values: Array, n: int, length: float, left_end: float) -> Array:
    """The modes 0..n of values (..., points) on an even grid that starts at `left_end`."""
    modes = scipy.fft.rfft(values, norm="forward")[..., : n + 1]
    # What is left of an absent mode by rounding would pass for unresolved content.
    modes[abs(modes) < 1e-15 * abs(values).max()] = 0
    # So would a mode that never rises above the rounding of the file that it was saved in.
    floor = quantum(values) * min(0.5, 2 / np.sqrt(values.shape[-1]))
    modes[..., abs(modes).reshape(-1, modes.shape[-1]).max(axis=0) < floor] = 0
    return modes * _shift(n, -left_end / length)


def _field(modes: Array, length: float, left_end: float) -> tuple[Array, Array]:
    points = 2 * modes.shape[-1]
    shifted = modes * _shift(modes.shape[-1] - 1, left_end / length)
    grid = left_end + np.arange(points) * length / points
    return grid, scipy.fft.irfft(shifted, points, norm="forward")


def _shift(n: int, periods: float) -> Array:
    return np.exp(2j * np.pi * periods * np.arange(n + 1))


def _spectrum_doubts(envelope: Array) -> list[str]:
    """`envelope` holds the largest amplitude that each of the modes 1..n reaches."""
    n, peak = len(envelope), envelope.max()
    # A solver that dealiases by the 2/3 rule leaves the last third of its grid's modes empty.
    filled = np.flatnonzero(envelope > 1e-6 * peak).max(initial=0) + 1
    top = filled if n >= 15 and 0.6 * n <= filled <= 0.7 * n else n
    tail = envelope[top - max(2, top // 10) : top].max()
    if tail <= RESOLVED_TAIL * peak:
        return []
    return [
        f"The grid does not resolve the spectrum: near mode {top}, its finest, the amplitude is "
        f"still {tail / peak:.1e} of the largest. The subgrid term may miss the scales beyond. "
        "Raise `n`, or save snapshots on a finer grid."
    ]
