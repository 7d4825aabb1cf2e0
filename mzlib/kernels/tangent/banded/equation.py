"""What all seeds share: the equation, its truncations, and the steps planned for them.

Norms are weighted: ‖v‖² = Σ |v_k|² / |coupling_k|. In that norm, advection is anti-Hermitian, and
the field of values of J₂₂ lies in the convex hull of symbol_k ± drift ± 2i |coupling_k| max|u|.
The drift is the growth rate that the Hermitian part of the coupling can add: none for advection.
"""

import math
from functools import cached_property

import numpy as np

from mzlib.kernels.tangent.banded.faber import (
    Ellipse,
    Series,
    enclosing_ellipse,
    faber_series,
    step_length,
)
from mzlib.kernels.tangent.banded.step import Recurrence
from mzlib.numerics.arrays import Array
from mzlib.numerics.simd.fourier import next_length

_MOST_PLANS = 512


class Plan:
    """The steps for one truncation, and for seeds up to some size."""

    def __init__(self, ellipse: Ellipse, recurrence: Recurrence, lag_step: float) -> None:
        self.recurrence, self._ellipse, self._lag_step = recurrence, ellipse, lag_step
        self.reach = ellipse.reach / lag_step
        self._series: dict[float, Series] = {}

    def series_from(self, position: float, longest: float) -> Series:
        """The step that starts at this position. Both arguments are counted in lags."""
        length = step_length(min(self.reach, longest), position)
        if length not in self._series:
            real = self.recurrence.weights.dtype.type
            self._series[length] = faber_series(self._ellipse, length, self._lag_step, real)
        return self._series[length]


class Equation:
    def __init__(
        self, symbol: Array, coupling: Array, m: int, lag_step: float, tolerance: float
    ) -> None:
        self.symbol, self.coupling, self.m, self.n = symbol, coupling, m, len(symbol)
        self.lag_step, self.tolerance = lag_step, tolerance
        self.strength = np.abs(coupling)
        # An uncoupled mode is never excited, so its weight is of no account.
        self.weights = np.where(self.strength > 0, self.strength, np.inf) ** -0.5
        self.growth = float(symbol[m:].real.max())
        fastest_decay = -float(symbol[m : 2 * m].real.min()) * lag_step
        self.first_step = 8 / fastest_decay if fastest_decay > 0 else math.inf
        """In lags. The samples of a longer one could miss a leak that comes and goes at once."""
        self._plans: dict[tuple[int, float, float, type], Plan] = {}

    @cached_property
    def lengths(self) -> list[int]:
        """The transform lengths to choose from. Each keeps min(length − m, n) modes."""
        unstable = np.flatnonzero(self.symbol.real > 0)
        least = max(2 * self.m, unstable.max(initial=0) + 1 + self.m)
        lengths = [next_length(min(least, self.n) + self.m)]
        while lengths[-1] - self.m < self.n:
            lengths.append(next_length(lengths[-1] + 1))
        return lengths

    @cached_property
    def tops(self) -> Array:
        return np.minimum(np.array(self.lengths) - self.m, self.n)

    @cached_property
    def drift_weights(self) -> Array:
        """h of shape (m + 1,), such that the drift is at most Σⱼ h[j] |u_j|, the mean included."""
        turn = (self.coupling * self.weights**2)[self.m :]
        root = np.sqrt(self.strength[self.m :])
        weights = np.zeros(self.m + 1)
        for j in range(min(self.m + 1, len(turn))):
            below = slice(len(turn) - j)
            hermitian = np.abs(turn[j:] + turn[below].conj())
            # What is left of i + conj(i) by rounding would otherwise pass for growth.
            entries = np.where(hermitian > 1e-15, hermitian, 0) * root[j:] * root[below]
            weights[j] = entries.max() * (2 if j else 1)
        return weights

    @cached_property
    def row_weights(self) -> Array:
        """G of shape (m, m), such that row k of J₁₂ has the squared norm (G |u|²)[k − 1]."""
        m = self.m
        read = np.zeros(2 * m + 1)
        read[m + 1 : self.n + 1] = self.strength[m : 2 * m]
        modes = np.arange(1, m + 1)
        return 4 * self.strength[:m, None] ** 2 * read[modes[:, None] + modes]

    def plan(self, size: int, speed: float, drift: float, real: type) -> Plan:
        """For truncation number `size`, and seeds with max|u| ≤ speed."""
        key = (size, _round_up(speed, 5), _round_up(drift, 2), real)
        if key not in self._plans:
            if len(self._plans) == _MOST_PLANS:
                self._plans.clear()
            self._plans[key] = self._new_plan(*key)
        return self._plans[key]

    def _new_plan(self, size: int, speed: float, drift: float, real: type) -> Plan:
        m, top = self.m, self.tops[size]
        spread, digits = 2 * speed * self.strength[m:top], 2 - math.log10(self.tolerance)
        ellipse = enclosing_ellipse(self.symbol[m:top], drift, spread, digits, self.lag_step)

        # Past mode n nothing is lost, but the leak still tells when fewer modes would do.
        beyond = self.strength.take(range(top, top + m), mode="clip")
        number = np.result_type(real, np.complex64)
        recurrence = Recurrence(
            diagonal=((self.symbol[:top] - ellipse.centre) / ellipse.radius).astype(number),
            gain=(2 * self.coupling[:top] / ellipse.radius).astype(number),
            recoil=(ellipse.flatness * np.array([0, 2, 1])).astype(real),
            readout=2 * np.concatenate([self.coupling[:m], np.sqrt(beyond)]).astype(number),
            weights=self.weights[:top].astype(real),
        )
        return Plan(ellipse, recurrence, self.lag_step)


def _round_up(value: float, steps_per_octave: int) -> float:
    """Seeds of about the same size share a plan."""
    if value == 0:
        return 0.0
    return 2 ** (math.ceil(steps_per_octave * math.log2(value)) / steps_per_octave)
