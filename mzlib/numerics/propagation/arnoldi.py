"""An orthonormal basis of a Krylov space, grown a vector at a time."""

from collections.abc import Callable

import numpy as np

from mzlib.numerics.arrays import Array

Operator = Callable[[Array], Array]


class Arnoldi:
    """The inner product is real, so the operator may conjugate its argument."""

    def __init__(self, operator: Operator, start: Array, most: int) -> None:
        self._operator = operator
        self._vectors = np.zeros((most + 1, start.size), start.dtype)
        self._vectors[0] = start / np.linalg.norm(start)
        self._real_vectors = self._vectors.view(float)
        self._hessenberg = np.zeros((most + 1, most + 1))
        self.size = 0
        self.is_invariant = False

    @property
    def vectors(self) -> Array:
        """(size + 1, unknown): the basis, and the direction in which the operator leaves it."""
        return self._vectors[: self.size + 1]

    @property
    def hessenberg(self) -> Array:
        """(size + 1, size + 1): the operator on `vectors`, with a last column of zeros."""
        return self._hessenberg[: self.size + 1, : self.size + 1]

    def grow_to(self, size: int) -> None:
        while self.size < size and not self.is_invariant:
            column, basis = self.size, self._real_vectors[: self.size + 1]
            image = np.array(self._operator(self._vectors[column]), self._vectors.dtype).view(float)
            length = np.linalg.norm(image)
            # One pass of Gram-Schmidt loses orthogonality; two do not.
            for _ in range(2):
                overlap = basis @ image
                image -= overlap @ basis
                self._hessenberg[: column + 1, column] += overlap
            self.size += 1
            rest = np.linalg.norm(image)
            self.is_invariant = rest <= 1e-14 * length or self.size == image.size
            if not self.is_invariant:
                self._hessenberg[self.size, column] = rest
                # Far tails would underflow, which is slow.
                image[abs(image) < 1e-100 * rest] = 0
                self._real_vectors[self.size] = image / rest
