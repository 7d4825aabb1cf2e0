"""Compiled twins of the quadratic term in `spectral.py` and of the schemes in `steppers.py`.

Write u = a + conjugate, where a holds the modes 1..n. Those modes of u² are the ones of a² + 2|a|²,
which has no alias among them on a grid of 2n points. That grid is taken as several coarse grids,
each shifted by a point, and each in its own SIMD lane.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled, compiled_loop
from mzlib.numerics.halving import Trial
from mzlib.numerics.simd.fourier import Transform, join, next_length, plan_transform, split
from mzlib.numerics.simd.lanes import (
    conjugate,
    lane_count,
    load,
    store,
    to_packs,
    total,
    zero,
    zero_packs,
)
from mzlib.numerics.steppers import Map, etdrk4_weights

SPARE = 1e-17
FEWEST_MODES = 128


class Grids(NamedTuple):
    transform: Transform
    shifts: Array
    """Row k − 1 holds the phase that mode k has at the first point of each grid."""


class Truncation(NamedTuple):
    """Room to square the first m modes alone."""

    m: int
    grids: Grids
    work: Array
    square: Array


def square(states: Array, m: int | None = None) -> Array:
    """The modes 1..n of u², or only the first m, from those of u: (..., n)."""
    return squarer(states.shape[-1], m)(states)


def squarer(n: int, m: int | None = None) -> Map:
    """`square`, with work space of its own."""
    grids = _grids(n)
    work = zero_packs(len(grids.transform.roots), float)

    def squared(states: Array) -> Array:
        rows = _rows(states)
        squares = np.empty((len(rows), m or n), complex)
        _squares(rows, grids, work, squares)
        return squares.reshape(*states.shape[:-1], m or n)

    return squared


def compiled_stepper(
    symbol: Array, coupling: Array, dt: float, exponential: bool, m: int = 0
) -> Map:
    """One step of ETDRK4 or RK4 for du_k/dt = symbol_k u_k + coupling_k (u²)_k.

    Given `m`, the right-hand side of the first m modes alone is subtracted. RK4 is ETDRK4 with none
    of the linear term in the exponential. The map owns its work space, so each thread needs one.
    Its attribute `many(state, count)` gives the next `count` states of one, in a single call,
    and `trial` is the twin of that in `halving.py`.
    """
    symbol = np.where(np.arange(len(symbol)) < m, 0, symbol)
    exact = symbol if exponential else np.zeros_like(symbol)

    @cache
    def weights(parts: int) -> Array:
        return np.array([*etdrk4_weights(exact, dt / parts), symbol - exact, coupling])

    @cache
    def truncated(n: int) -> tuple[Array, Grids, Array, Truncation, Array]:
        if n > len(symbol):
            raise ValueError(f"a state of {n} modes does not fit an equation of {len(symbol)}")
        work = zero_packs(len(_grids(n).transform.roots), float)
        reach = max(1, min(2 * m, n))
        room = zero_packs(len(_grids(reach).transform.roots), float)
        cut = Truncation(m, _grids(reach), room, np.empty(reach, complex))
        return weights(1)[:, :n].copy(), _grids(n), work, cut, np.empty((6, n), complex)

    def step(states: Array) -> Array:
        rows = _rows(states)
        following = np.empty_like(rows)
        _steps(rows, *truncated(rows.shape[1]), following)
        return following.reshape(states.shape)

    def many(state: Array, count: int) -> Array:
        """Rows are stepped in turn, so each can start from the one before."""
        for n in (modes_needed(state), state.size):
            rows = np.empty((count + 1, n), complex)
            rows[0] = state[:n]
            _steps(rows[:-1], *truncated(n), rows[1:])
            if n == state.size or _modes_used(rows[1:].view(float)) <= n * 7 // 8:
                break
        if n == state.size:
            return rows[1:]
        whole = np.zeros((count, state.size), complex)
        whole[:, :n] = rows[1:]
        return whole

    def trial(state: Array, origin: Array) -> Trial:
        rows, n = np.empty((5, state.size), complex), state.size
        rows[0], rows[4] = state, origin
        sizes = _trial(rows, np.ascontiguousarray(weights(2)[:, :n]), *truncated(n))
        return rows[3], *sizes

    vars(step).update(many=many, trial=trial)
    return step


def modes_needed(states: Array) -> int:
    """All modes, or fewer if even the last sixth of those are below rounding."""
    least = max(_modes_used(_rows(states).view(float)) * 6 // 5, FEWEST_MODES)
    # 4, 5 or 6 times a power of two fills a grid that is quick to transform.
    power = 1 << (least - 1).bit_length() - 3
    return min(next(f * power for f in (5, 6, 8) if f * power >= least), states.shape[-1])


@compiled
def _modes_used(parts: Array) -> int:
    """Up to the last mode that stands above rounding in any row, or all if one is not finite."""
    largest = np.zeros(parts.shape[1])
    for row in range(len(parts)):
        for j in range(len(largest)):
            size = abs(parts[row, j])
            largest[j] = max(largest[j], size if size == size else np.inf)
    floor, used = SPARE * largest.max(), len(largest)
    while used and largest[used - 1] <= floor < np.inf:
        used -= 1
    return (used + 1) // 2


def _rows(states: Array) -> Array:
    rows = np.ascontiguousarray(states, complex).reshape(-1, states.shape[-1])
    return rows if rows.flags.writeable else rows.copy()


def _grids(n: int) -> Grids:
    return grids_for(n, length_for(2 * n))


def length_for(points: int) -> int:
    """The points in each lane, for at least this many in all."""
    return next_length(-(-points // lane_count(float)))


@lru_cache(maxsize=8)
def grids_for(n: int, length: int) -> Grids:
    """For the modes 1..n, on `length` points in each lane."""
    lanes = lane_count(float)
    turns = np.outer(np.arange(1, n + 1), np.arange(lanes)) % (length * lanes) / (length * lanes)
    return Grids(plan_transform(length, np.float64), to_packs(np.exp(-2j * np.pi * turns), float))


@compiled_loop
def fill_grids(state: Array, grids: Grids, work: Array) -> None:
    """Put the values of a into `work`, in an order that only `read_grids` knows."""
    transform, shifts = grids
    length = len(work)
    for row in range(length):
        folded, index = zero(work), row - 1 if row else length - 1
        while index < len(state):
            folded = folded + load(shifts, index) * state[np.uintp(index)]
            index += length
        store(work, row, folded)
    split(work, transform)


@compiled_loop
def read_grids(work: Array, grids: Grids, result: Array) -> None:
    """The modes 1, 2, … of the conjugate of `work`, times its number of points."""
    transform, shifts = grids
    join(work, transform)
    row = 0
    for index in range(len(result)):
        row = row + 1 if row + 1 < len(work) else 0
        result[index] = total(conjugate(load(work, row) * load(shifts, index)))


@compiled_loop
def _square(state: Array, grids: Grids, work: Array, result: Array) -> None:
    fill_grids(state, grids, work)
    scale = 1 / (len(work) * work.shape[2])
    for row in range(len(work)):
        a = load(work, row)
        store(work, row, conjugate(a) * (conjugate(a) + a + a) * scale)
    read_grids(work, grids, result)


@compiled
def _squares(states: Array, grids: Grids, work: Array, squares: Array) -> None:
    for row in range(len(states)):
        _square(states[row], grids, work, squares[row])


@compiled_loop
def _explicit(
    state: Array, weights: Array, grids: Grids, work: Array, cut: Truncation, result: Array
) -> None:
    """The part of the right-hand side that is not in the exponential."""
    _square(state, grids, work, result)
    if cut.m:
        _square(state[: cut.m], cut.grids, cut.work, cut.square)
        for k in range(len(cut.square)):
            result[k] -= cut.square[k]
    linear, coupling = weights[6], weights[7]
    for k in range(len(state)):
        result[k] = linear[k] * state[k] + coupling[k] * result[k]


@compiled
def _steps(
    states: Array,
    weights: Array,
    grids: Grids,
    work: Array,
    cut: Truncation,
    stages: Array,
    following: Array,
) -> None:
    whole, half, stage = weights[0], weights[1], weights[2]
    first, middle, last = weights[3], weights[4], weights[5]
    a, b, n1, n2, n3, n4 = stages[0], stages[1], stages[2], stages[3], stages[4], stages[5]
    for row in range(len(states)):
        u, result = states[row], following[row]
        _explicit(u, weights, grids, work, cut, n1)
        for k in range(len(u)):
            a[k] = half[k] * u[k] + stage[k] * n1[k]
        _explicit(a, weights, grids, work, cut, n2)
        for k in range(len(u)):
            b[k] = half[k] * u[k] + stage[k] * n2[k]
        _explicit(b, weights, grids, work, cut, n3)
        for k in range(len(u)):
            b[k] = half[k] * a[k] + stage[k] * (n3[k] + n3[k] - n1[k])
        _explicit(b, weights, grids, work, cut, n4)
        for k in range(len(u)):
            explicit = first[k] * n1[k] + middle[k] * (n2[k] + n3[k]) + last[k] * n4[k]
            result[k] = whole[k] * u[k] + explicit


@compiled
def _trial(
    rows: Array,
    halves: Array,
    weights: Array,
    grids: Grids,
    work: Array,
    cut: Truncation,
    stages: Array,
) -> tuple[float, float, float]:
    """Step rows[0] to rows[3], and return the sizes of a `Trial`. rows[4] is the origin."""
    _steps(rows[:2], halves, grids, work, cut, stages, rows[1:3])
    _steps(rows[:1], weights, grids, work, cut, stages, rows[3:4])
    change, fine, following, distance = rows[1], rows[2], rows[3], rows[4]
    for k in range(len(fine)):
        change[k], distance[k] = fine[k] - following[k], fine[k] - distance[k]
        following[k] = fine[k] + change[k] * (1 / 15)
    return _largest(change), _largest(distance), _largest(fine)


@compiled_loop
def _largest(values: Array) -> float:
    """max |values|, or infinity if one is not finite. No square leaves the range."""
    unit, most = 1e-300, 0.0
    for value in values:
        size = abs(value.real) + abs(value.imag)
        unit = max(unit, size if size == size else np.inf)
    scale = 1 / unit
    for value in values:
        most = max(most, (scale * value.real) ** 2 + (scale * value.imag) ** 2)
    return unit * math.sqrt(most) if unit < np.inf else unit
