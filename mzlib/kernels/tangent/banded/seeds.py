"""Seeds, with what can be known about their kernels before any step is taken."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mzlib.kernels.tangent.banded.equation import Equation
from mzlib.numerics.arrays import Array

# The values of mθ at which the stretch is measured. It is convex, so chords lie on the safe side.
SHIFTS = np.array([0, 0.5, 1.25, 2.25, 3.5, 7])

# Magnitudes that single precision holds with room for the products that a step forms.
_SINGLE_INPUTS = (1e-8, 1e8)
SINGLE_KERNELS = (1e-28, 1e25)
_SINGLE_TOLERANCE = 2e-6
# The exponent by which errors may grow before they need the margin of double precision.
_SINGLE_GROWTH = 3


class Seeds(NamedTuple):
    """Each field has the seeds along its first axis."""

    indices: Array
    modes: Array
    means: Array
    lag_counts: Array
    forcing: Array
    """R̃ on modes m + 1..2m, divided by `norms`."""
    norms: Array
    """The weighted norm of R̃."""
    first: Array
    """K at lag zero."""
    rows: Array
    """The norm of each row of J₁₂: |K_k| ≤ rows[k − 1] ‖v‖."""
    last_row: Array
    """The share of each of the modes m + 1..2m in the squared norm of the last row."""
    drifts: Array
    growths: Array
    """A bound on the rate at which any state grows, for each lag."""
    stretches: Array
    """For each of SHIFTS, max Re(p (u(x + iθ) − u(x))), where p is the phase of the coupling."""
    gradings: Array
    """How much smaller than all of u its last mode is, which alone makes the first mode of K."""
    fit_single: Array
    """Whether single precision is worth a try."""

    @property
    def number(self) -> int:
        return len(self.indices)

    def select(self, choice: slice | Array) -> "Seeds":
        return Seeds._make(field[choice] for field in self)


def describe_seeds(
    equation: Equation, indices: Array, modes: Array, means: Array, lag_counts: Array
) -> Seeds:
    m = equation.m
    # Squares of very large or very small seeds would leave the range of floating point.
    amplitudes = _nonzero(np.abs(modes).max(axis=1))
    shapes = modes / amplitudes[:, None]
    power = np.abs(shapes) ** 2

    forcing = _sliding_sums(shapes, shapes[:, ::-1])[:, : equation.n - m]
    forcing *= equation.coupling[m : 2 * m]
    largest = _nonzero(np.abs(forcing).max(axis=1))
    forcing /= largest[:, None]
    norms = np.linalg.norm(forcing * equation.weights[m : 2 * m], axis=1)
    forcing /= _nonzero(norms)[:, None]
    first = 2 * equation.coupling[:m] * _sliding_sums(shapes.conj(), forcing)[:, ::-1]

    last_row = power[:, : equation.n - m] * equation.strength[m : 2 * m]
    drifts = np.abs(np.column_stack([means, modes])) @ equation.drift_weights
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        norms = norms * largest * amplitudes * amplitudes
        first *= (norms * amplitudes)[:, None]
        growths = np.maximum(equation.growth + drifts, 0) * equation.lag_step
        fit_single = (
            (equation.tolerance > _SINGLE_TOLERANCE)
            & (growths * lag_counts < _SINGLE_GROWTH)
            & first.any(axis=1)
            & _within(SINGLE_KERNELS, np.abs(first)).all(axis=1)
            & _within(_SINGLE_INPUTS, amplitudes)
            & _within(_SINGLE_INPUTS, equation.strength).all()
        )
        return Seeds(
            indices,
            modes,
            means,
            lag_counts,
            forcing,
            norms,
            first,
            rows=np.sqrt(power @ equation.row_weights.T) * amplitudes[:, None],
            last_row=last_row / _nonzero(last_row.sum(axis=1))[:, None],
            drifts=drifts,
            growths=growths,
            stretches=_stretches(equation, modes),
            gradings=np.sqrt((power.sum(axis=1) + (means / amplitudes) ** 2) / power[:, -1]),
            fit_single=fit_single,
        )


def _sliding_sums(a: Array, b: Array) -> Array:
    """Σ_q a[:, r + q] b[:, q] for each r. A transform would lose the smallest of them."""
    windows = sliding_window_view(np.pad(a, ((0, 0), (0, b.shape[1] - 1))), b.shape[1], axis=1)
    return np.vecdot(b.conj()[:, None], windows)


def _stretches(equation: Equation, modes: Array) -> Array:
    m = equation.m
    shifts = SHIFTS[1:, None] * np.arange(m + 1) / m
    spectra = np.pad(modes, ((0, 0), (1, 0)))[:, None]
    ends = [min(2 * m, equation.n - 1), -1]
    stretches = np.zeros((len(modes), len(SHIFTS)))
    for phase in np.unique(np.exp(1j * np.angle(equation.coupling[ends]))):
        factors = phase.real * (np.cosh(shifts) - 1) - 1j * phase.imag * np.sinh(shifts)
        values = np.fft.irfft(spectra * factors, 4 << (m - 1).bit_length(), norm="forward")
        stretches[:, 1:] = np.maximum(stretches[:, 1:], values.max(axis=2))
    return stretches


def _within(bounds: tuple[float, float], values: Array) -> Array:
    return (values == 0) | (bounds[0] < values) & (values < bounds[1])


def _nonzero(values: Array) -> Array:
    return np.where(values > 0, values, 1)
