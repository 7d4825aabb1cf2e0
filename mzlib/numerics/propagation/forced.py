"""The solution of dx/dt = A x + B u(t), as exact for a stiff A as the exponential is.

It is the free motion plus the response from rest. The signal is polynomial in pieces, to which a
small matrix responds in closed form. A large one responds within a Krylov space of each column.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from mzlib.numerics.arrays import Array
from mzlib.numerics.halving import LostError
from mzlib.numerics.propagation import exponential as limits
from mzlib.numerics.propagation.dense import propagator
from mzlib.numerics.propagation.exponential import Exponential
from mzlib.numerics.propagation.krylov import TooStiffError
from mzlib.numerics.propagation.pieces import TERMS, Level, Signal, pieces_of

_VALUES_AT_ONCE = 2**21
_STEPS_AT_ONCE = 2048
# Two spaces are compared, of which the larger is kept. Rounding keeps them this far apart.
_CLOSEST = 1e-8
# Waves that last need far more vectors than this, which shows in the error by then.
_HALFWAY, _HOPELESS = 76, 1e-3
# Rows up to which a dense matrix is quicker than a Krylov space for every step.
_DENSE_BEFORE_STEPS = 1200


def free_orbit(
    exponential: Exponential, start: Array, times: Array, tolerance: float
) -> Iterator[Array]:
    """The states at any `times`, without an input."""
    state = start
    yield state
    for first, last in _even_stretches(times, 1 + _VALUES_AT_ONCE // start.size):
        step = (times[last] - times[first]) / (last - first)
        states = exponential.orbit(state, None, step, last - first + 1, tolerance)
        for index, state in enumerate(states[1:], first):
            yield _finite(state, times[index] - times[0])


def forced_orbit(
    exponential: Exponential,
    inputs: Array,
    signal: Signal,
    start: Array,
    times: Array,
    tolerance: float,
) -> Iterator[Array]:
    """The states at any `times`, for the columns B of `inputs` (n, input)."""
    state = start
    yield state
    for first, last in _even_stretches(times, _STEPS_AT_ONCE):
        some = times[first : last + 1]
        levels = pieces_of(signal, some, tolerance / 10)
        states = _stretch(exponential, inputs.astype(start.dtype), levels, state, some, tolerance)
        for index, state in enumerate(states, first):
            yield _finite(state, times[index] - times[0])


def _stretch(
    exponential: Exponential,
    inputs: Array,
    levels: list[Level],
    state: Array,
    times: Array,
    tolerance: float,
) -> Iterator[Array]:
    """One space serves all the steps if it can, or else each step's own response."""
    size, step = len(state), (times[-1] - times[0]) / (len(times) - 1)
    if size > limits.ALWAYS_DENSE:
        if whole := _in_spaces(exponential, inputs, levels, step, tolerance, is_summed=True):
            free = free_orbit(exponential, state, times, tolerance)
            next(free)
            yield from map(np.add, free, _lifted(*whole))
            return
        if size > min(_DENSE_BEFORE_STEPS, limits.NEVER_DENSE) and (
            each := _in_spaces(exponential, inputs, levels, step, tolerance, is_summed=False)
        ):
            for gain in _lifted(*each):
                state = exponential.orbit(state, None, step, 2, tolerance)[1] + gain
                yield state
            return
        if size > limits.NEVER_DENSE:
            raise TooStiffError(
                f"the response to `input` has waves too fast for steps of {step:g}, and the matrix "
                "is too large for a dense exponential. Lower `dt`, or damp its fastest modes."
            )
    yield from _summed(*_gains(exponential.dense, inputs, levels, step), state)


def _gains(matrix: Array, inputs: Array, levels: list[Level], step: float) -> tuple[Array, Array]:
    """exp(`step` A), and what each step adds to a state at rest, as (step, n)."""
    size, count = inputs.shape
    # The polynomial's Taylor coefficients are further variables, each the slope of the last.
    joined = np.zeros((size + TERMS * count,) * 2, np.result_type(matrix, inputs))
    joined[size:, size:] = np.kron(np.diag(np.arange(1.0, TERMS), 1), np.eye(count))
    leap, gains = np.eye(size), np.zeros((0, size), joined.dtype)
    with np.errstate(all="ignore"):
        for depth, (is_split, coefficients) in reversed(list(enumerate(levels))):
            joined[:size, : size + count] = step / 2**depth * np.hstack([matrix, inputs])
            whole, halves = propagator(joined)[:size], gains
            gains = np.empty((len(is_split), size), joined.dtype)
            gains[is_split] = halves[::2] @ leap.T + halves[1::2]
            gains[~is_split] = coefficients.reshape(-1, TERMS * count) @ whole[:, size:].T
            leap = whole[:, :size]
    return leap, gains


def _summed(leap: Array, gains: Array, state: Array) -> Array:
    states = np.empty_like(gains, np.result_type(gains, state))
    with np.errstate(all="ignore"):
        for index, gain in enumerate(gains):
            states[index] = state = leap @ state + gain
    return states


def _in_spaces(
    exponential: Exponential,
    inputs: Array,
    levels: list[Level],
    step: float,
    tolerance: float,
    is_summed: bool,
) -> tuple[list[Array], list[Array]] | None:
    """For each input, weights (step, vector) and vectors (vector, n). None if a space fails."""
    steps = len(levels[0].is_split) if is_summed else 1
    all_weights, all_vectors = [], []
    for index, column in enumerate(inputs.T):
        own = [Level(is_split, terms[..., [index]]) for is_split, terms in levels]
        before = np.full((1, 1), np.nan)
        for vectors, matrix, source, is_exact in exponential.spaces_of(column, step, steps):
            leap, weights = _gains(matrix, source[:, np.newaxis], own, step)
            with np.errstate(all="ignore"):
                weights = _summed(leap, weights, 0 * source) if is_summed else weights
                change = weights - np.pad(before, ((0, 0), (0, len(source) - before.shape[1])))
                miss, size = (np.linalg.norm(each, axis=1).max() for each in (change, weights))
            if size < np.inf and (is_exact or miss <= max(tolerance, _CLOSEST) * size):
                all_weights.append(weights)
                all_vectors.append(vectors())
                break
            if is_summed and len(source) >= _HALFWAY and _HOPELESS * size < miss < np.inf:
                return None
            before = weights
        else:
            return None
    return all_weights, all_vectors


def _lifted(weights: list[Array], vectors: list[Array]) -> Iterator[Array]:
    for first in range(0, len(weights[0]), 32):
        yield from sum(
            (
                each[first : first + 32] @ basis
                for each, basis in zip(weights, vectors, strict=True)
            ),
            np.zeros(()),
        )


def _even_stretches(times: Array, most_steps: int) -> Iterator[tuple[int, int]]:
    ends = [0]
    while ends[-1] < len(times) - 1:
        gaps = np.diff(times[ends[-1] : ends[-1] + most_steps + 1])
        ends.append(ends[-1] + np.logical_and.accumulate(np.isclose(gaps, gaps[0], 1e-8, 0)).sum())
    return pairwise(ends)


def _finite(state: Array, elapsed: float) -> Array:
    if not abs(state).max() < np.inf:
        raise LostError(0, elapsed)
    return state
