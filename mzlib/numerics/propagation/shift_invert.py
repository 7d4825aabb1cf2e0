"""Krylov spaces of (I − γA)⁻¹ for a sparse A, whose size does not grow with its stiffness."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from mzlib.numerics.arrays import Array
from mzlib.numerics.propagation.arnoldi import Arnoldi, Operator
from mzlib.numerics.propagation.dense import dense_orbit

_FEWER_VECTORS = 3


class ShiftInvert:
    """The generator is Q A Q, with Q = I − V Vᴴ for the orthonormal columns V of `excluded`.

    Q A Q is dense, and is never formed. Orbits must start in the range of Q.
    """

    # Inverting the small matrix back costs as many digits as A is stiff.
    rounding = 1e-10

    def __init__(self, matrix: Any, excluded: Array | None = None) -> None:
        self._matrix = sparse.csc_array(matrix)
        self._excluded = excluded
        self._solvers: dict[float, Operator] = {}

    def operator(self, step: float) -> Operator:
        if (shift := _shift(step)) not in self._solvers:
            self._solvers[shift] = self._solver(shift)
        return self._solvers[shift]

    def orbit(self, basis: Arnoldi, step: float, count: int) -> tuple[Array, Array]:
        states = _orbit_in_leading(basis, basis.size, step, count)
        if basis.is_invariant:
            return states, np.zeros(count)
        # Slow modes converge first here, so a smaller space is a fair judge of the error.
        change = states.copy()
        smaller = basis.size - _FEWER_VECTORS
        change[:, :smaller] -= _orbit_in_leading(basis, smaller, step, count)
        return states, np.linalg.norm(change, axis=1)

    def _solver(self, shift: float) -> Operator:
        shifted = sparse.eye_array(self._matrix.shape[0], format="csc") - shift * self._matrix
        factors = splu(shifted, permc_spec="MMD_AT_PLUS_A")

        def solve(right: Array) -> Array:
            if np.iscomplexobj(right) and not np.iscomplexobj(shifted):
                return factors.solve(right.real) + 1j * factors.solve(right.imag)
            return factors.solve(right)

        if self._excluded is None:
            return solve
        # Solve (I − γA) x = b + V y, with the y that makes Vᴴ x = 0.
        adjoint = self._excluded.conj().T
        response = solve(self._excluded)
        correction = np.linalg.solve((adjoint @ response).T, response.T).T

        def solve_in_complement(right: Array) -> Array:
            solution = solve(right)
            return solution - correction @ (adjoint @ solution)

        return solve_in_complement


def _shift(step: float) -> float:
    """A few steps. Like steps share a factorisation, which no round eigenvalue makes singular."""
    return np.pi * 2.0 ** round(np.log2(step))


def _orbit_in_leading(basis: Arnoldi, size: int, step: float, count: int) -> Array:
    identity = np.eye(size)
    try:
        generator = (identity - np.linalg.inv(basis.hessenberg[:size, :size])) / _shift(step)
    except np.linalg.LinAlgError:
        return np.full((count, size), np.nan)
    return dense_orbit(generator, identity[0], step, count)
