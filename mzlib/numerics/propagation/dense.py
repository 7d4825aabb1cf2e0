"""Propagation by a dense matrix exponential, which minds neither stiffness nor oscillation."""

from math import factorial

import numpy as np

from mzlib.numerics.arrays import Array

# Taylor's series up to the 12th power, as three polynomials in A that are joined by A⁴.
_TAYLOR = np.array([1 / factorial(power) for power in range(1, 13)]).reshape(3, 4)
_LARGEST_NORM = 0.25
_NORM_POWERS = 6


def propagator(matrix: Array) -> Array:
    """exp(A) for matrices (..., n, n), by scaling and squaring. An overflow is not finite.

    It takes only sums and products, which round alike in any units, whereas the pivots of a Padé
    approximant do not. Squaring exp(A) − I keeps slow rates exact beside fast ones.
    """
    with np.errstate(all="ignore"):
        squarings = _squarings(matrix)
        powers = np.empty((4, *matrix.shape), np.result_type(matrix, float))
        powers[0] = matrix * 0.5**squarings
        for index in range(3):
            np.matmul(powers[index], powers[0], out=powers[index + 1])
        low, middle, high = (_TAYLOR @ powers.reshape(4, -1)).reshape(3, *matrix.shape)
        change = low + powers[3] @ (middle + powers[3] @ high)
        for _ in range(squarings):
            change = _flushed(change @ change + 2 * change)
        return change + np.eye(matrix.shape[-1])


def dense_orbit(matrix: Array, start: Array, step: float, count: int) -> Array:
    """exp(s `matrix`) `start` at s = 0, `step`, …, as (count, size)."""
    return repeated(propagator(step * matrix), start, count)


def repeated(leap: Array, start: Array, count: int) -> Array:
    """`start`, `leap` `start`, …, as (count, size). Each squaring doubles the lags of a product."""
    states = np.empty((count, start.size), np.result_type(leap, start))
    states[0] = start
    power, known, span = leap.T, 1, 1
    with np.errstate(all="ignore"):
        while known < count:
            more = min(span, count - known)
            np.matmul(states[known - span :][:more], power, out=states[known : known + more])
            known += more
            # A squaring costs as much as a product with every eighth of the variables.
            if known == 2 * span and count - known > span * start.size / 8:
                power, span = _flushed(power @ power), known
    return states


def _squarings(matrix: Array) -> int:
    """From ‖|A|ᵏ‖^(1/k), which is less misled by units than ‖A‖."""
    magnitudes = abs(matrix)
    largest = magnitudes.max()
    if not 0 < largest < np.inf:
        return 0
    magnitudes, sums = magnitudes / largest, np.ones((*matrix.shape[:-1], 1))
    for _ in range(_NORM_POWERS):
        sums = magnitudes @ sums
    norm = largest * max(sums.max(), 1e-300) ** (1 / _NORM_POWERS)
    return int(np.ceil(np.log2(max(norm / _LARGEST_NORM, 1))))


def _flushed(matrix: Array) -> Array:
    """Products that underflow are slow, and the far corners of a banded matrix are full of them."""
    if matrix.shape[-1] > 64:
        matrix[abs(matrix) < 1e-150] = 0
    return matrix
