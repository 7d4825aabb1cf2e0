"""ETDRK4 on packed states, in place: temporary arrays would cost half as much as the transforms."""

from collections.abc import Sequence

import numpy as np

from mzlib.dynamics.navier_stokes.packed import Advection
from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled
from mzlib.numerics.simd.lanes import load, store, times_real_part


class Workspace:
    """The arrays for states of `top` shells, in double precision. It serves one thread."""

    def __init__(self, dimension: int, top: int, unit: float, threads: int) -> None:
        self.advection = Advection(dimension, top, 3 * top + 1, np.float64, threads)
        self._unit, self._packs = unit, [self.advection.zeros() for _ in range(5)]

    def advect(self, state: Array) -> Array:
        start, rate, *_ = self._packs
        self.advection.square(self.advection.pack(state, start), rate, self._unit)
        return self.advection.unpack(rate)

    def step(self, weights: Sequence[Array], force: tuple[Array, Array], state: Array) -> Array:
        """`etdrk4_step` with packed weights. `force` is where its numbers lie, and their values."""
        if len(state) != len(self.advection.slots):
            raise ValueError("only a state with every shell can be stepped")
        whole, half, stage, first, middle, last = weights
        start, rate, end, midway, final = self._packs

        def evaluate(at: Array, share: Array) -> None:
            self.advection.square(at, rate, self._unit)
            rate.reshape(-1)[force[0]] += force[1]
            _add(end, share, rate, 1.0)

        _blend(end, whole, self.advection.pack(state, start), whole, start, 0.0)
        evaluate(start, first)
        _blend(midway, half, start, stage, rate, 1.0)
        _blend(final, half, midway, stage, rate, -1.0)
        evaluate(midway, middle)
        _blend(midway, half, start, stage, rate, 1.0)
        evaluate(midway, middle)
        _add(final, stage, rate, 2.0)
        evaluate(final, last)
        return self.advection.unpack(end)


@compiled
def _blend(out: Array, a: Array, x: Array, b: Array, y: Array, factor: float) -> None:
    """out = a x + factor b y, for real a and b."""
    for row in range(len(out)):
        first = times_real_part(load(x, row), load(a, row))
        store(out, row, first + times_real_part(load(y, row), load(b, row)) * factor)


@compiled
def _add(out: Array, b: Array, y: Array, factor: float) -> None:
    for row in range(len(out)):
        store(out, row, load(out, row) + times_real_part(load(y, row), load(b, row)) * factor)
