"""The exponential of a given matrix, by the method that suits its size and stiffness."""

from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from mzlib.numerics.arrays import Array
from mzlib.numerics.propagation.arnoldi import Operator
from mzlib.numerics.propagation.dense import dense_orbit
from mzlib.numerics.propagation.krylov import Polynomial, Space, krylov_orbit
from mzlib.numerics.propagation.shift_invert import ShiftInvert

LARGEST_DENSE = 100
# Below this ‖A‖ · step, products are cheaper than factors, which may fill in.
STIFF_NORM = 30


class Complement(Protocol):
    """The orthogonal complement of some variables, or of the span of some `vectors` (n, m)."""

    def unresolved(self, state: Array) -> Array:
        """The projection Q onto it."""


class Exponential:
    """Of A, or with a `split` of Q A Q, on states in the range of Q."""

    def __init__(self, matrix: Any, split: Complement | None = None) -> None:
        self._matrix, self._split = matrix, split
        self._size = matrix.shape[0]
        self._norm = abs(matrix).sum(axis=0).max()

    def orbit(
        self, start: Array, observe: Operator | None, step: float, count: int, tolerance: float
    ) -> Array:
        """(count, output), or whole states without `observe`. An overflow is not finite."""
        if self._size <= LARGEST_DENSE:
            generator = self._product(np.eye(self._size)).T
            with np.errstate(all="ignore"):
                states = dense_orbit(generator, start, step, count)
                return observe(states) if observe else states
        is_stiff = self._norm * step > STIFF_NORM
        space: Space = self._shift_invert if is_stiff else Polynomial(self._product)
        return krylov_orbit(space, start, observe or np.copy, step, count, tolerance)

    def _product(self, states: Array) -> Array:
        if self._split is None:
            return (self._matrix @ states.T).T
        return self._split.unresolved((self._matrix @ self._split.unresolved(states).T).T)

    @cached_property
    def _shift_invert(self) -> ShiftInvert:
        if self._split is None:
            return ShiftInvert(self._matrix)
        if hasattr(self._split, "vectors"):
            return ShiftInvert(self._matrix, self._split.vectors)
        keep = sparse.diags_array(self._split.unresolved(np.ones(self._size)))
        return ShiftInvert(keep @ sparse.csr_array(self._matrix) @ keep)
