"""One polynomial in J₂₂, truncated at some shell, carries a state across many lags."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from mzlib.dynamics.navier_stokes.packed import Advection
from mzlib.kernels.tangent.banded.faber import Series, enclosing_ellipse, faber_series
from mzlib.kernels.tangent.flow.seed import BETWEEN_POINTS, Seed
from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled
from mzlib.numerics.simd.lanes import add_scaled, load, store, times_parts, total, zero

# The spectrum is far narrower than the field of values. An ellipse that is only this share as
# wide allows longer steps, and the sizes of the terms show whether it was wide enough.
_NARROW = 0.1
_DIGITS = 7


class Step(NamedTuple):
    kernel: Array
    """K (lag, M) at the lags that the step passes."""
    states: Array
    """(sample, unknown): the state at the series' samples, or only at the last, the step's end."""
    left_out: float
    """The error of ending the series, as a share of the state that began the step."""
    rounding: float


class Stepper:
    """For one seed, in the shells up to `top`. If `careful`, it is in double precision, and its
    ellipse holds the whole field of values."""

    def __init__(self, seed: Seed, top: int, lag_step: float, careful: bool) -> None:
        flow, real = seed.flow, np.float64 if careful else np.float32
        self.top, self.precision = top, float(np.finfo(real).eps)
        self._resolved = len(seed.state)
        self._advection = advection = Advection(flow.dimension, top, 2 * top + seed.m + 1, real)
        edges = np.arange(seed.m, top + 1) + 0.5
        # The skew part of the strain's term is at most the vorticity, itself within k |U|.
        heights = flow.unit * seed.speed * (BETWEEN_POINTS * (edges + seed.m) if careful else edges)
        width = seed.strain * (BETWEEN_POINTS if careful else _NARROW)
        self.ellipse = enclosing_ellipse(-flow.damping(edges**2), width, heights, _DIGITS, lag_step)
        self._series = cache(partial(faber_series, self.ellipse, lag_step=lag_step, real=float))
        # In these units, every number suits single precision.
        advection.freeze(advection.pack(seed.state / seed.speed))
        self._factor = flow.unit * seed.speed / self.ellipse.radius
        diagonal = (flow.symbol[: len(advection.slots)] - self.ellipse.centre.real) * (1 + 1j)
        # J₂₂ itself is rounded, alike in every step, so K drifts by this share of itself in a lag.
        rate = flow.unit * (seed.m + 1) * seed.speed + abs(self.ellipse.centre)
        self.drift = self.precision * rate * lag_step
        self._diagonal = advection.pack(diagonal / self.ellipse.radius)

    def observe(self, state: Array) -> Array:
        """J₁₂ v"""
        image = self._advection.zeros()
        self._advection.pair(self._advection.pack(state), image, self._factor)
        return self.ellipse.radius * self._advection.unpack(image)[: self._resolved]

    def step(self, state: Array, length: float, accuracy: float, sampled: bool) -> Step:
        """Move a unit state on by `length` lags."""
        advection = self._advection
        series: Series = self._series(length)
        weights = np.ascontiguousarray(series.samples[0 if sampled else -1 :].T)
        current, previous, image = advection.pack(state), advection.zeros(), advection.zeros()
        sums = tuple(advection.zeros() for _ in series.samples)
        seen = np.empty((len(weights), self._resolved), np.result_type(advection.real, "c8"))
        sizes, left_out = [1.0], np.inf
        for term, rest in enumerate(series.remainders[-1, 1:]):
            advection.pair(current, image, self._factor)
            _take(image.reshape(-1), advection.slots, image.shape[2], seen[term])
            flatness = self.ellipse.flatness * (2 if term == 1 else 1)
            size = _recur(previous, current, image, self._diagonal, flatness, sums, weights[term])
            sizes.append(size)
            previous, current = current, previous
            # Terms are at most 2 within the field of values, which `remainders` allows for.
            left_out = rest * max(size, 1)
            if not left_out > accuracy:
                break
        count = len(sizes) - 1
        lags = series.lags[: int(np.ceil(length)), :count]
        kernel: Array = lags.astype(advection.real) @ seen[:count].view(advection.real)
        kernel = kernel.astype(float).view(complex) * self.ellipse.radius
        states = np.array([advection.unpack(each) for each in sums[: weights.shape[1]]])
        # Each term adds its own rounding to the recurrence, and the sum may cancel.
        rounding = self.precision * np.sqrt(count) * (abs(lags) @ sizes[:count]).max()
        return Step(kernel, states, float(left_out), float(rounding))


@compiled
def _take(flat: Array, slots: Array, lanes: int, resolved: Array) -> None:
    """Move the resolved part of J v, which is J₁₂ v, out of its packs."""
    for index in range(len(resolved)):
        at = slots[index]
        resolved[index] = complex(flat[at], flat[at + lanes])
        flat[at] = flat[at + lanes] = 0


@compiled
def _recur(
    previous: Array,
    current: Array,
    image: Array,
    diagonal: Array,
    flatness: float,
    sums: tuple[Array, ...],
    weights: Array,
) -> float:
    """Add the current term to the sums, write the next over the previous, and return its norm."""
    squares = zero(current)
    for row in range(len(current)):
        term = load(current, row)
        advanced = load(image, row) + times_parts(term, load(diagonal, row))
        advanced = add_scaled(advanced, load(previous, row), -flatness)
        store(previous, row, advanced)
        squares = squares + times_parts(advanced, advanced)
    for sample in range(len(weights)):
        packs, weight = sums[sample], weights[sample]
        for row in range(len(current)):
            store(packs, row, add_scaled(load(packs, row), load(current, row), weight))
    both = total(squares)
    return np.sqrt(both.real + both.imag)
