"""The same equations, with advection compiled."""

import threading
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.numerics.arrays import Array
from mzlib.numerics.steppers import Map

# Each thread keeps the work arrays of its latest grids: the run's and the resolved shells'.
_GRIDS_KEPT = 2
_own = threading.local()


@dataclass(frozen=True, eq=False)
class CompiledNavierStokes(NavierStokes):
    """In double precision. The result does not depend on the number of `threads`."""

    threads: int = 1

    def advection(self, state: Array) -> Array:
        if not hasattr(_own, "square"):
            _own.square = lru_cache(_GRIDS_KEPT)(_square)
        top = self.shells.holding(state.shape[-1]).n
        square = _own.square(self.dimension, top, self.unit, self.threads)
        if state.ndim == 1:
            return square(state)
        rows = [square(row) for row in state.reshape(-1, state.shape[-1])]
        return np.array(rows, complex).reshape(state.shape)


def _square(dimension: int, top: int, unit: float, threads: int) -> Map:
    from mzlib.dynamics.navier_stokes.packed import Advection

    advection = Advection(dimension, top, 3 * top + 1, np.float64, threads)
    packs, out = advection.zeros(), advection.zeros()

    def square(state: Array) -> Array:
        advection.square(advection.pack(state, packs), out, unit)
        return advection.unpack(out)

    return square
