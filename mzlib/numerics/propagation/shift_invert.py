"""Krylov spaces of (I − γA)⁻¹ for a sparse A, whose size does not grow with its stiffness."""

from contextlib import suppress
from copy import copy
from typing import Any, Self

import numpy as np
from scipy import sparse

from mzlib.numerics.arrays import Array
from mzlib.numerics.factors import sparse_lu
from mzlib.numerics.pencil import Pencil
from mzlib.numerics.propagation.arnoldi import Arnoldi, Operator
from mzlib.numerics.propagation.dense import dense_orbit, propagator
from mzlib.numerics.scales import LIKE_UNITS

_FEWER_VECTORS = 3
_MOST_FACTORS = 6
# From this many steps on, a longer shift repays its factorisation.
_LONG = 100
# Parts of the first step at which to look for a wave that the space has damped away.
_EARLY = 8.0 ** -np.arange(1, 7)


class ShiftInvert:
    """The generator is Q A Q, with Q = I − V Dᴴ for the columns V of `excluded` and D of `duals`.

    Q A Q is dense, and is never formed, nor is the A of a `Pencil`. Orbits must start in the range
    of Q. D is V unless given.
    """

    # Inverting the small matrix back costs as many digits as A is stiff.
    rounding = 1e-10

    def __init__(
        self, matrix: Any, excluded: Array | None = None, duals: Array | None = None
    ) -> None:
        self._mass = matrix.mass.matrix if isinstance(matrix, Pencil) else None
        self._matrix = sparse.csc_array(matrix if self._mass is None else matrix.matrix)
        self._excluded, self._duals = excluded, excluded if duals is None else duals
        self._solvers: dict[float, tuple[Array, Operator]] = {}
        self._scales = np.ones(matrix.shape[0])
        self._may_ring, self._stretch, self._most_stretch = False, 1.0, 1.0

    def in_scales(self, scales: Array, may_ring: bool, calm: float = 1.0) -> Self:
        """The same factors, for states in these units.

        `may_ring` if A may have fast waves. None of them turns by a radian within `calm` steps.
        """
        scaled = copy(self)
        scaled._scales, scaled._may_ring = scales, may_ring
        scaled._most_stretch = calm
        return scaled

    def widened(self, factors: Array) -> Self:
        return self.in_scales(self._scales * factors, self._may_ring)

    def midway(self, done: int, left: int) -> Self:
        """What is quick has died out by now, so the shift grows with the lag, short of any wave."""
        if left < _LONG:
            return self
        stretched = copy(self)
        most = max(min(done / 2, left / 2, self._most_stretch), 1)
        stretched._stretch = 16.0 ** int(np.log2(most) / 4)
        return stretched

    def operator(self, step: float) -> Operator:
        if (shift := _shift(self._stretch * step)) in self._solvers:
            # Pivots that suit other scales lose the digits of some variables.
            ratios = self._scales / self._solvers[shift][0]
            if ratios.max() > LIKE_UNITS * ratios.min():
                del self._solvers[shift]
        if shift not in self._solvers:
            if len(self._solvers) == _MOST_FACTORS:
                del self._solvers[next(iter(self._solvers))]
            self._solvers[shift] = self._scales, self._solver(shift)
        solve = self._solvers[shift][1]
        return lambda state: solve(state * self._scales) / self._scales

    def orbit(self, basis: Arnoldi, step: float, count: int) -> tuple[Array, Array]:
        whole = _generator(basis.hessenberg[:-1, :-1], self._stretch * step)
        states = dense_orbit(whole, np.eye(basis.size)[0], step, count)
        if basis.is_invariant:
            return states, np.zeros(count)
        # Slow modes converge first here, so a smaller space is a fair judge of the error.
        smaller = basis.size - _FEWER_VECTORS
        part = _generator(basis.hessenberg[:smaller, :smaller], self._stretch * step)
        errors = _distance(states, dense_orbit(part, np.eye(smaller)[0], step, count))
        if self._may_ring:
            # Both spaces damp a wave that they cannot hold, but at different rates.
            times = step * _EARLY[:, np.newaxis, np.newaxis]
            early = (propagator(times * each)[:, :, 0] for each in (whole, part))
            errors = np.maximum(errors, _distance(*early).max())
        return states, errors

    def reduced(self, basis: Arnoldi, step: float, energy: Any = None) -> tuple[Array, Array]:
        """A in the basis, and the vector that `operator` takes to the basis's first.

        If A lets no xᴴ `energy` x grow, a projection in that product does not either.
        """
        small = basis.hessenberg[:-1, :-1].copy()
        if energy is not None and not basis.is_invariant:
            vectors = basis.vectors * self._scales
            gram = (vectors[:-1].conj() @ (energy @ vectors.T)).real
            with suppress(np.linalg.LinAlgError):
                small[:, -1] += basis.hessenberg[-1, -2] * np.linalg.solve(
                    gram[:, :-1], gram[:, -1]
                )
        matrix = _generator(small, step)
        return matrix, np.eye(basis.size)[0] - _shift(step) * matrix[:, 0]

    def _solver(self, shift: float) -> Operator:
        # Pivots are chosen by size, so the factors are taken in the variables' scales.
        scales = self._scales
        mass = sparse.eye_array(len(scales)) if self._mass is None else self._mass
        into, back = sparse.diags_array(1 / (abs(mass) @ scales)), sparse.diags_array(scales)
        into_mass = (into @ mass).tocsr()
        shifted = (into @ (mass - shift * self._matrix) @ back).tocsc()
        factors = sparse_lu(shifted)

        def solve(right: Array) -> Array:
            if np.iscomplexobj(right) and not np.iscomplexobj(shifted):
                return solve(right.real) + 1j * solve(right.imag)
            return (scales * factors.solve(into_mass @ right).T).T

        if self._excluded is None or self._duals is None:
            return solve
        # Solve (I − γA) x = b + V y, with the y that makes Dᴴ x = 0.
        excluded, adjoint = self._excluded, self._duals.conj().T
        response = solve(excluded)
        correction = np.linalg.solve((adjoint @ response).T, response.T).T

        def solve_in_complement(right: Array) -> Array:
            solution = solve(right)
            # What rounding leaves outside must stay as it is, or it would seem infinitely fast.
            outside = excluded @ (adjoint @ right)
            return solution - correction @ (adjoint @ solution) + outside

        return solve_in_complement


def _shift(step: float) -> float:
    """Under a step, or the first lag of a rough start would not converge.

    Like steps share a factorisation, which no round eigenvalue makes singular.
    """
    return np.pi / 8 * 2.0 ** round(np.log2(step))


def _generator(small: Array, step: float) -> Array:
    """A in a space in which (I − γA)⁻¹ is `small`."""
    size = len(small)
    try:
        return (np.eye(size) - np.linalg.inv(small)) / _shift(step)
    except np.linalg.LinAlgError:
        return np.full((size, size), np.nan)


def _distance(states: Array, fewer: Array) -> Array:
    return np.linalg.norm(states - np.pad(fewer, ((0, 0), (0, _FEWER_VECTORS))), axis=1)
