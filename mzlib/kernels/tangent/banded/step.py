"""The arithmetic of one step: the Faber recurrence, and the sums that give K at each lag.

Row k − 1 of a state holds mode k. States live in rows m..top − 1, so a convolution of length
top + m or more has room for two by-products: J₁₂v in the m rows below the state, and in the m rows
above it the leak, which is what the modes beyond `top` would have received.
"""

from typing import Any, NamedTuple

import numpy as np

from mzlib.kernels.tangent.banded.faber import Series
from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled, compiled_loop
from mzlib.numerics.simd.fourier import Transform, convolve, split
from mzlib.numerics.simd.lanes import add_scaled, conjugate, envelope, load, scatter, store, zero


class Recurrence(NamedTuple):
    """Z = (J₂₂ − centre) / radius, as Z v = diagonal v + gain (u ∗ v) on modes m + 1..top."""

    diagonal: Array
    gain: Array
    recoil: Array
    """The multiple of Fⱼ₋₁ in Fⱼ₊₁, for j = 0, 1, and from 2 on."""
    readout: Array
    """The factors that turn the 2m rows of by-products into J₁₂v and the weighted leak."""
    weights: Array
    """Those of the norm."""


class Workspace(NamedTuple):
    """Packs, with a seed in each lane. The first seven have a row for each point of the grid."""

    state: Array
    """Of norm one: the true norm is in the ledger."""
    result: Array
    field: Array
    current: Array
    previous: Array
    work: Array
    tails: Array
    """The squared norm of the result from each row up, as real parts."""
    modes: Array
    """The seeds' modes 0..m."""
    peaks: Array
    """For each mode, the largest real and imaginary part of K so far."""
    leaks: Array
    """The squared norm of the leak at each sampled time, as real parts."""
    rescale: Array
    edges: Array
    """The by-products: row k of term j is at k * len(edges) / 2m + j."""


@compiled
def sample_seeds(modes: Array, transform: Transform, field: Array) -> float:
    """Put u on the transform's grid, given the packs of its modes 0..m. Return max|u| there."""
    length = len(transform.roots)
    for row in range(length):
        store(field, row, zero(field))
    # Only the real part is ever used, which stands in for adding the conjugate modes.
    for row in range(len(modes)):
        store(field, row, load(modes, row) * ((2.0 if row else 1.0) / length))
    split(field, transform)
    largest = 0.0
    for row in range(length):
        for lane in range(field.shape[2]):
            if abs(field[row, 0, lane]) > largest:
                largest = abs(field[row, 0, lane])
    return length * largest


@compiled_loop
def expand(
    recurrence: Recurrence,
    transform: Transform,
    space: Workspace,
    directly: bool,
    samples: Array,
    terms: int,
) -> None:
    """Set result = Σⱼ samples[-1, j] Fⱼ(Z) state, and measure it and the leak."""
    diagonal, gain, recoil, readout, weights = recurrence
    state, result, field, current, previous, work, tails, modes, _, leaks, _, edges = space
    m, top, nothing = len(modes) - 1, len(diagonal), zero(state)
    stride = len(edges) // (2 * m)
    for row in range(m, top):
        store(current, row, load(state, row))
        store(work, row, load(state, row))
        store(previous, row, nothing)
        store(result, row, nothing)

    for term in range(terms):
        for row in range(m):
            store(work, row, nothing)
        for row in range(top, len(transform.roots)):
            store(work, row, nothing)
        convolve(work, field, transform)

        for k in range(m):
            resolved = load(work, k)
            if directly:
                resolved = nothing
                for row in range(m, min(m + k + 1, top)):
                    resolved = resolved + load(modes, row - k) * conjugate(load(current, row))
            store(edges, k * stride + term, conjugate(resolved) * readout[k])
            store(edges, (m + k) * stride + term, load(work, top + k) * readout[m + k])

        coefficient, back = samples[3, term], recoil[min(term, 2)]
        for row in range(m, top):
            at, v = np.uintp(row), load(current, row)
            coupled = conjugate(load(work, row)) * gain[at]
            following = add_scaled(v * diagonal[at] + coupled, load(previous, row), -back)
            store(result, row, add_scaled(load(result, row), v, coefficient))
            store(previous, row, following)
            store(work, row, following)
        current, previous = previous, current

    total = nothing
    for row in range(top - 1, m - 1, -1):
        v = load(result, row) * weights[row]
        total = total + v * conjugate(v)
        store(tails, row, total)
    for i in range(len(leaks)):
        store(leaks, i, nothing)
    for k in range(m, 2 * m):
        a, b, c, d = _four_sums(edges, k * stride, samples, np.intp(0), terms)
        for i, leak in enumerate((load(edges, k * stride), a, b, c, d)):
            store(leaks, i, load(leaks, i) + leak * conjugate(leak))


@compiled_loop
def _four_sums(edges: Array, first: int, table: Array, row: Any, terms: int) -> tuple:
    """Σⱼ table[row + i, j] edges[first + j] for i = 0..3: enough sums to keep the adders busy."""
    a = b = c = d = zero(edges)
    for term in range(terms):
        edge, at = load(edges, first + term), np.uintp(term)
        a = add_scaled(a, edge, table[row, at])
        b = add_scaled(b, edge, table[row + 1, at])
        c = add_scaled(c, edge, table[row + 2, at])
        d = add_scaled(d, edge, table[row + 3, at])
    return a, b, c, d


@compiled_loop
def write_lags(
    space: Workspace,
    series: Series,
    term_counts: Array,
    ledger: Array,
    first_lag: int,
    kernels: Array,
) -> None:
    """Fill kernels[lane, first_lag:] with the lags of the step, and raise each mode's peak.

    Lags past a seed's own count are written as zeros.
    """
    edges, peaks, factors = space.edges, space.peaks, space.work
    m, count = len(peaks), len(kernels)
    stride, lane_stride = len(edges) // (2 * m), kernels.shape[1] * m
    for group in range(len(term_counts)):
        row, lag = 4 * group, first_lag + 4 * group
        for i in range(4):
            store(factors, i, zero(factors))
            for lane in range(count):
                if lag + i < ledger[lane].lag_count:
                    factors[i, 0, lane] = series.phases[row + i].real * ledger[lane].norm
                    factors[i, 1, lane] = series.phases[row + i].imag * ledger[lane].norm
        for k in range(m):
            a, b, c, d = _four_sums(edges, k * stride, series.lags, row, term_counts[group])
            a, b = a * load(factors, 0), b * load(factors, 1)
            c, d = c * load(factors, 2), d * load(factors, 3)
            store(peaks, k, envelope(envelope(envelope(envelope(load(peaks, k), a), b), c), d))
            for i, value in enumerate((a, b, c, d)):
                scatter(kernels, (lag + i) * m + k, lane_stride, count, value)


@compiled_loop
def accept(space: Workspace, top: int, phase: complex) -> None:
    """Make the result the state."""
    factor = load(space.rescale, 0) * phase
    for row in range(len(space.peaks), top):
        store(space.state, row, load(space.result, row) * factor)
