"""dx_i/dt = c_i + Σ A_ij x_j + Σ H_ijk x_j x_k + (B u)_i, with its exact Jacobian."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from mzlib.dynamics.function_system import FunctionSystem
from mzlib.dynamics.system import QuadraticParts
from mzlib.numerics.arrays import Array
from mzlib.numerics.propagation.pieces import Signal

# Rows beyond which sparse operators give a sparse Jacobian.
ALWAYS_DENSE = 150
_VALUES_AT_ONCE = 2**22


@dataclass(frozen=True, eq=False)
class Operators:
    """Each method takes states (..., n)."""

    constant: Array
    matrix: Any
    terms: Any
    """H as a sparse (n, n²) array in COO form, whose column j n + k multiplies x_j x_k."""
    inputs: Array | None = None
    signal: Signal | None = None

    def rhs(self, state: Array, time: float | None = None) -> Array:
        rows = state.reshape(-1, state.shape[-1])
        first, second, weights = self._pairs
        rate = (self.matrix @ rows.T).T + self.constant
        for begin in range(0, len(rows), at_once := 1 + _VALUES_AT_ONCE // (len(first) + 1)):
            some = rows[begin : begin + at_once].T
            rate[begin : begin + at_once] += (weights @ (some[first] * some[second])).T
        if self.signal:
            rate = rate + self.inputs @ self.signal.values(np.array([time]))[0]
        return rate.reshape(state.shape)

    def jacobian(self, state: Array, time: float | None = None) -> Any:
        """A + Σ (H_ijk + H_ikj) x_k"""
        size = state.size
        if size <= ALWAYS_DENSE or not scipy.sparse.issparse(self.matrix):
            return self.dense_jacobians(state[np.newaxis])[0]
        places, slopes = self._slopes
        change = scipy.sparse.csr_array((slopes @ state, np.divmod(places, size)), (size, size))
        return self.matrix + change

    def dense_jacobians(self, states: Array) -> Array:
        """(state, n, n) for states (state, n)."""
        (count, size), (places, slopes) = states.shape, self._slopes
        found = np.zeros((count, size * size), np.result_type(states, slopes, self.matrix.dtype))
        found[:, places] = (slopes @ states.T).T
        return found.reshape(count, size, size) + self._dense_matrix

    @cached_property
    def _dense_matrix(self) -> Array:
        return self.matrix.toarray() if scipy.sparse.issparse(self.matrix) else self.matrix

    @cached_property
    def _entries(self) -> tuple[Array, Array, Array]:
        rows, columns = (each.astype(np.int64) for each in self.terms.coords)
        return rows, *np.divmod(columns, len(self.constant))

    @cached_property
    def _pairs(self) -> tuple[Array, Array, Any]:
        """The products x_j x_k that occur, each once, and the matrix that takes them."""
        size, (rows, j, k) = len(self.constant), self._entries
        pairs, columns = np.unique(np.minimum(j, k) * size + np.maximum(j, k), return_inverse=True)
        return *np.divmod(pairs, size), _matrix(self.terms.data, rows, columns, size, len(pairs))

    @cached_property
    def _slopes(self) -> tuple[Array, Any]:
        """The Jacobian's entries that vary, and the matrix that gives them from the state."""
        size, (rows, j, k) = len(self.constant), self._entries
        places, entry = np.unique(np.r_[rows * size + j, rows * size + k], return_inverse=True)
        return places, _matrix(np.tile(self.terms.data, 2), entry, np.r_[k, j], len(places), size)


@dataclass(frozen=True, eq=False)
class Tensor(FunctionSystem):
    operators: Any = None

    @classmethod
    def of(cls, operators: Operators) -> "Tensor":
        return cls(operators.rhs, operators.jacobian, is_vectorized=True, operators=operators)

    def jacobians(self, states: Array, needed: Array) -> Array:
        if np.iscomplexobj(states):
            return super().jacobians(states, needed)
        return self.operators.dense_jacobians(states).swapaxes(1, 2)

    def quadratic_parts(self) -> QuadraticParts:
        unforced = Tensor.of(replace(self.operators, inputs=None, signal=None))
        return QuadraticParts(unforced, self.operators.inputs, self.operators.signal)

    def by_differences(self, shortened: float) -> None:
        return None


def _matrix(values: Array, rows: Array, columns: Array, *shape: int) -> Any:
    """Dense, if that is the quicker to multiply by."""
    matrix = scipy.sparse.csr_array((values, (rows, columns)), shape)
    return matrix.toarray() if shape[0] * shape[1] < 8 * matrix.nnz + 10_000 else matrix
