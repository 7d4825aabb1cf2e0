"""A scale for each variable, in which an operator is no larger than it has to be.

Steps of differences and inner products compare variables, whose units may differ by any factor.
The sizes that they reach follow their units, but mislead where a variable is small only because
it lies far from a source, or on a node. So each choice of scales is tried on the operator itself.
"""

from collections.abc import Callable

import numpy as np

from mzlib.numerics.arrays import Array

Spread = Callable[[Array], Array]
"""Sizes (n,) → how fast variables of those sizes drive each one: about |A| sizes."""

# A variable that is driven this far beyond its size within a step has no size of its own.
_OVERRUN = 1e10
# Room for any units. A tail beyond would outweigh all else, once a kernel spread into it.
_WIDEST = 1e-32
_MOST_FILLS = 24
# Across such a gap between sizes lie different units. Tails fall off more gently.
_GAP = 1e5
_FLOOR_RATIO = 30.0
_MOST_FLOORS = 20
_SLACK = 4.0
_SWEEPS = 64
_POWERS = 12
# Scales further apart than this may be those of different units.
LIKE_UNITS = 1e3
# Scales do not fit an operator that is this many times larger in them than it has to be.
MISFIT = 30


def balanced_scales(spread: Spread, sizes: Array, step: float, least: Array | float = 0) -> Array:
    """`sizes`, with the small ones raised as far as the operator allows, and to `least`.

    `step` is the shortest time that matters. Variables in like units end up with one scale.
    """
    sizes = np.maximum(_filled(spread, np.where(sizes > least, sizes, 0.0), step), least)
    ordered = np.sort(sizes)
    gaps = np.flatnonzero(ordered[1:] > _GAP * ordered[:-1])
    top, ratios = ordered[gaps[0] if gaps.size else -1], _FLOOR_RATIO ** np.arange(_MOST_FLOORS)
    lower, higher = top / ratios, top * ratios[1:]
    # In order of preference: a floor reaches across a gap only if nothing else will do.
    floors = [*lower[lower > ordered[0]], 0.0, *higher[higher < ordered[-1]]]
    rates = []
    for floor in floors:
        rates.append(max(fastest_rate(spread, np.maximum(sizes, floor)), 1 / step))
        if rates[-1] == 1 / step:
            break
    if not np.isfinite(rates).any():
        return sizes
    return np.maximum(sizes, floors[int(np.argmax(np.array(rates) <= _SLACK * min(rates)))])


def fastest_rate(spread: Spread, scales: Array) -> float:
    """The operator's norm in these scales, which bounds its eigenvalues."""
    rate = float((spread(scales) / scales).max())
    return rate if np.isfinite(rate) else np.inf


def bounded_scales(spread: Spread, scales: Array, rate: float) -> Array:
    """`scales`, raised until no variable is driven much faster than `rate`.

    Beyond the reach of a source, only this tells one unit from another. A `rate` that no scales
    can meet is doubled until some do.
    """
    while np.isfinite(rate):
        raised = scales
        for _ in range(_SWEEPS):
            driven = spread(raised) / (_SLACK * rate)
            if (driven <= 2 * raised).all():
                return raised
            raised = np.maximum(raised, driven)
        rate *= 2
    return scales


def widths_for(product: Callable[[Array], Array], like: Array, step: float) -> Array:
    """`bounded_scales` from ones, for an operator that is known only by its products."""
    # Moves of unlike lengths and signs do not cancel in a stencil.
    random, shape = np.random.default_rng(0), (2, like.size)
    moves = (random.uniform(0.5, 1, shape) * random.choice([-1, 1], shape)).astype(like.dtype)

    def spread(sizes: Array) -> Array:
        return np.maximum(*(abs(product(move * sizes)) for move in moves))

    ones, vector, growth = np.ones(like.size), moves[0], []
    if (fastest := fastest_rate(spread, ones)) <= MISFIT / step:
        return ones
    # The power method forgets the scales.
    for _ in range(_POWERS):
        vector = product(vector)
        growth.append(max(abs(vector).max(), 1e-300))
        vector = vector / growth[-1]
    rate = max(np.exp(np.log(growth[_POWERS // 2 :]).mean()), 1 / step)
    return bounded_scales(spread, ones, rate) if fastest > MISFIT * rate else ones


def _filled(spread: Spread, sizes: Array, step: float) -> Array:
    """A variable without a size takes the one to which the others drive it."""
    if not sizes.any():
        return np.ones(sizes.size)
    sizes = np.where(sizes > _WIDEST * sizes.max(), sizes, 0.0)
    drive = _finite(spread(sizes))
    is_sized = step * drive < _OVERRUN * sizes
    is_sized = is_sized if is_sized.any() else sizes > 0
    rate = max((drive[is_sized] / sizes[is_sized]).max(), 1 / step)
    sizes = np.where(is_sized, sizes, 0.0)
    for _ in range(_MOST_FILLS):
        if sizes.all():
            break
        driven = np.where(sizes > 0, 0.0, _finite(spread(sizes)) / rate)
        if not driven.max() > _WIDEST * sizes.max():
            break
        sizes = sizes + driven
    return np.where(sizes > 0, sizes, sizes[sizes > 0].min())


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0.0)
