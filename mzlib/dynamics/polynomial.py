"""The compiled twin of `ReactingPDE.nonlinear`, on the grids of `quadratic.py`."""

import numpy as np

from mzlib.dynamics.quadratic import Grids, fill_grids, grids_for, length_for, read_grids
from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled, compiled_loop
from mzlib.numerics.simd.lanes import zero_packs
from mzlib.numerics.steppers import Map


def polynomial_term(advection: Array, reaction: Array) -> Map:
    """advection_k (u²)_k + (Σ reaction[p] uᵖ)_k for states (..., n + 1) of the modes 0..n.

    The map owns its work space, so each thread needs its own.
    """
    n = len(advection) - 1
    grids = grids_for(n, length_for(max(len(reaction), 3) * n + 1))
    work = zero_packs(len(grids.transform.roots), float)
    room = work, np.empty(work[:, 0].shape), np.empty(n, complex)
    terms = (
        np.array(advection, complex),
        np.array(reaction, float),
        bool(advection.any()),
        bool(reaction.any()),
    )

    def term(states: Array) -> Array:
        rows = np.ascontiguousarray(states, complex).reshape(-1, n + 1)
        found = np.zeros_like(rows)
        _terms(rows, *terms, grids, *room, found)
        return found.reshape(states.shape)

    return term


@compiled_loop
def _read(values: Array, powers: Array, grids: Grids, work: Array, modes: Array) -> float:
    """Put the modes 1..n of Σ powers[p] valuesᵖ into `modes`, and return its mean."""
    mean = 0.0
    for row in range(len(values)):
        real = work[row, 0]
        real[:], work[row, 1] = powers[-1] / values.size, 0
        for power in range(len(powers) - 2, -1, -1):
            term = powers[power] / values.size
            for lane in range(len(real)):
                real[lane] = real[lane] * values[row, lane] + term
        for lane in range(len(real)):
            mean += real[lane]
    read_grids(work, grids, modes)
    return mean


@compiled
def _terms(
    states: Array,
    advection: Array,
    reaction: Array,
    advects: bool,
    reacts: bool,
    grids: Grids,
    work: Array,
    values: Array,
    modes: Array,
    found: Array,
) -> None:
    square = np.array([0.0, 0.0, 1.0])
    for index in range(len(states)):
        fill_grids(states[index, 1:], grids, work)
        for row in range(len(values)):
            for lane in range(values.shape[1]):
                values[row, lane] = states[index, 0].real + 2 * work[row, 0, lane]
        if reacts:
            found[index, 0] = _read(values, reaction, grids, work, found[index, 1:])
        if advects:
            _read(values, square, grids, work, modes)
            for k in range(len(modes)):
                found[index, k + 1] += advection[k + 1] * modes[k]
