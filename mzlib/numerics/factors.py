"""Factors of a dense or sparse square matrix, taken so that the units of its variables are free."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy

from mzlib.numerics.arrays import Array
from mzlib.numerics.digits import quantum

# Beyond this condition number, a solution has fewer than three digits.
SINGULAR = 1e13
# Entries of fewer than six digits are as likely typed as rounded.
_COARSEST = 1e-5
# Assembly may round the two halves of a symmetric matrix differently.
ASYMMETRY = 1e-10


class Factors:
    """They are taken when first needed, and stay behind when copied to another process."""

    def __init__(self, matrix: Any) -> None:
        self.matrix = scipy.sparse.csr_array(matrix)
        self._rows = self._columns = np.ones(matrix.shape[0])
        for _ in range(8):
            sizes = abs(self._scaled())
            self._rows = self._rows / _roots(sizes.max(axis=1))
            self._columns = self._columns / _roots(sizes.max(axis=0))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_factors"}

    def solve(self, right: Array, transposed: bool = False) -> Array:
        """For a vector (n,) or columns (n, k)."""
        if np.iscomplexobj(right) and not np.iscomplexobj(self.matrix):
            return self.solve(right.real, transposed) + 1j * self.solve(right.imag, transposed)
        into, back = (self._columns, self._rows) if transposed else (self._rows, self._columns)
        return (back * self._factors.solve((into * right.T).T, "NT"[transposed]).T).T

    def is_singular(self) -> bool:
        """Inverse iteration finds the direction that the scaled matrix shrinks most."""
        vector = np.random.default_rng(0).normal(size=len(self._rows))
        try:
            with np.errstate(all="ignore"):
                for side in "NHN":
                    vector = self._factors.solve(vector / np.linalg.norm(vector), side)
        except RuntimeError:
            return True
        return not np.linalg.norm(vector) < self._largest_condition()

    def _largest_condition(self) -> float:
        """Rounding a singular matrix, as on saving it in single precision, makes it regular."""
        entries = np.r_[self.matrix.data.real, self.matrix.data.imag]
        if not (entries % 1).any() or not (step := quantum(entries)):
            return SINGULAR
        return min(SINGULAR, 1 / min(3 * step / abs(entries).max(), _COARSEST))

    def _scaled(self) -> Any:
        rows, columns = map(scipy.sparse.diags_array, (self._rows, self._columns))
        return rows @ self.matrix @ columns

    @cached_property
    def _factors(self) -> Any:
        return sparse_lu(self._scaled())


def is_diagonal(matrix: Any) -> bool:
    return scipy.sparse.csr_array(matrix).count_nonzero() == np.count_nonzero(matrix.diagonal())


def why_not_positive(matrix: Any) -> str:
    """What keeps a matrix from being symmetric positive definite, or nothing."""
    diagonal = matrix.diagonal()
    if not (is_positive := diagonal.real > 0).all():
        return f"entry {is_positive.argmin() + 1} of its diagonal is not positive"
    inverse_root = scipy.sparse.diags_array(diagonal.real**-0.5)
    scaled = (inverse_root @ scipy.sparse.csr_array(matrix) @ inverse_root).tocsc()
    if abs(scaled - scaled.conj().T).max() > ASYMMETRY:
        return "it is not symmetric"
    # Without row exchanges, the pivots have the signs of the eigenvalues.
    try:
        factors = sparse_lu(scaled, exchanges_rows=False)
        if (factors.perm_r == factors.perm_c).all() and (
            factors.U.diagonal().real.min() > 1 / SINGULAR
        ):
            return ""
    except RuntimeError:
        pass
    return "it has an eigenvalue that is negative or zero"


def sparse_lu(matrix: Any, exchanges_rows: bool = True) -> Any:
    """A symmetric ordering fills in least, unless pivots leave the diagonal, as with waves."""
    from scipy.sparse.linalg import splu

    matrix = matrix.tocsc()
    if not exchanges_rows:
        return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    if (abs(matrix.diagonal()) >= 0.5 * abs(matrix).max(axis=0).toarray().ravel()).all():
        return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.1)
    return splu(matrix, "COLAMD")


def _roots(largest: Any) -> Array:
    sizes = largest.toarray().ravel()
    return np.sqrt(np.where(sizes > 0, sizes, 1))
