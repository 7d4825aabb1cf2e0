"""E⁻¹A for a mass matrix E, without the inverse that would make it dense."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy

from mzlib.numerics.arrays import Array
from mzlib.numerics.factors import Factors, is_diagonal

# Rows up to which E⁻¹A is formed, however sparse its parts are.
ALWAYS_FORMED = 200


class Pencil:
    """It multiplies vectors and columns as a matrix does."""

    def __init__(self, mass: Factors, matrix: Any) -> None:
        self.mass, self.matrix = mass, scipy.sparse.csr_array(matrix)
        self.shape = matrix.shape
        self.dtype = np.result_type(matrix.dtype, mass.matrix.dtype)
        self._read: tuple[Any, Array] = None, np.zeros(0)

    def __matmul__(self, columns: Array) -> Array:
        return self.mass.solve(self.matrix @ columns)

    def __abs__(self) -> Any:
        return abs(self.lumped)

    def resolved_rows(self, split: Any) -> Array:
        """(m, n): `split.resolved` of a product, by m solves in place of one for each state."""
        if self._read[0] is not split:
            weights = self.mass.solve(split.frame()[1].conj(), transposed=True)
            self._read = split, (self.matrix.T @ weights).T
        return self._read[1]

    @cached_property
    def lumped(self) -> Any:
        """A sparse matrix with entries of about the same sizes: E is cut to one entry a row."""
        mass = self.mass.matrix
        sizes, partners = abs(mass), np.arange(self.shape[0])
        if not mass.diagonal().all():
            from scipy.sparse.csgraph import min_weight_full_bipartite_matching

            # The equations need not come in the order of the variables, as in [[D, M], [M, 0]].
            sizes.eliminate_zeros()
            sizes.data = 1 + np.log(sizes.data.max() / sizes.data)
            partners = min_weight_full_bipartite_matching(sizes)[1].argsort()
        pivots = mass[partners].diagonal()
        return scipy.sparse.diags_array(1 / pivots) @ self.matrix[partners]


def quotient(mass: Factors, matrix: Any) -> Any:
    """E⁻¹A as a matrix, where that fills nothing in or is small, and otherwise as a `Pencil`."""
    if is_diagonal(mass.matrix):
        return scipy.sparse.diags_array(1 / mass.matrix.diagonal()) @ matrix
    if not scipy.sparse.issparse(matrix):
        return mass.solve(matrix)
    if matrix.shape[0] <= ALWAYS_FORMED:
        return mass.solve(matrix.toarray())
    return Pencil(mass, matrix)
