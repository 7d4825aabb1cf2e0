"""A system that is given by a function of one state."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import scipy

from mzlib.dynamics.split import Selection, Split
from mzlib.dynamics.system import PseudoOrthogonal, System
from mzlib.errors import InputError
from mzlib.numerics.arrays import Array, real_matrix
from mzlib.numerics.differences import directional_derivative
from mzlib.numerics.flow import Flow
from mzlib.numerics.scipy_solvers import scipy_orbit
from mzlib.numerics.steppers import Map

_EPSILON = np.finfo(float).eps


@dataclass(frozen=True, eq=False)
class FunctionSystem(System):
    function: Map
    """R(φ) for one state (n,)."""
    jacobian: Callable[[Array], Any] | None = None
    """J(φ), dense or sparse."""
    jvp: Callable[[Array, Array], Array] | None = None
    """J(φ) v"""
    sizes: Array | None = None
    """How large each variable gets, which sets the steps of differences."""

    def rhs(self, state: Array) -> Array:
        return _each(self.function, state)

    def linearize(self, state: Array) -> Map:
        if self.jacobian:
            matrix = self.jacobian(state)
            return lambda v: (matrix @ v.reshape(-1, state.size).T).T.reshape(v.shape)
        if jvp := self.jvp:
            return lambda directions: _each(lambda v: jvp(state, v), directions)
        scales = self.scales(state)
        return lambda directions: _each(lambda v: self._differenced(state, v, scales), directions)

    def sparse_jacobian(self, state: Array) -> Any:
        matrix = self.jacobian(state) if self.jacobian else None
        return matrix if scipy.sparse.issparse(matrix) else None

    def scales(self, state: Array) -> Array:
        floor = 1e-3 * abs(state).max() if self.sizes is None else self.sizes
        sizes = np.maximum(abs(state), floor)
        largest = sizes.max() or 1.0
        sizes = np.where(sizes > 1e-30 * largest, sizes, largest)
        # A variable may be small only by symmetry or decay, among terms that round as large ones
        # do. A step in its own scale would drown in that rounding.
        rounding = self._rounding(state)
        is_usual = (sizes >= 1e-2 * largest) & (rounding > 0)
        if not is_usual.any():
            return sizes
        usual = np.median((rounding / sizes)[is_usual])
        return np.clip(1e-4 * rounding / usual, sizes, largest)

    def sized_by(self, envelope: Array) -> System:
        return replace(self, sizes=envelope)

    def takes_fixed_steps(self) -> bool:
        return False

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        negligible = self._negligible(start, times[1] - times[0], tolerance)
        return scipy_orbit(self.rhs, self.real_jacobian, start, times, tolerance, negligible)

    def orthogonal(self, split: Split) -> Flow:
        return _Orthogonal(self, split)

    def real_jacobian(self, state: Array) -> Any:
        """J as a matrix on the state's real and imaginary parts."""
        matrix = self.sparse_jacobian(state)
        if matrix is None:
            return real_matrix(self.linearize(state), state).T
        if not np.iscomplexobj(state):
            return matrix
        times_i = np.array([[0, -1], [1, 0]])
        return scipy.sparse.kron(matrix.real, np.eye(2)) + scipy.sparse.kron(matrix.imag, times_i)

    def _differenced(self, state: Array, direction: Array, scales: Array) -> Array:
        image = directional_derivative(self.function, state, direction, scales)
        if not np.isfinite(image).all() and np.isfinite(direction).all():
            raise InputError(
                f"rhs: component {np.isfinite(image).argmin() + 1} is not finite on both sides of "
                "a state that the kernel needs, such as one whose unresolved variables are zero. "
                "Give `jacobian`, or measure those variables from a value where it is smooth."
            )
        return image

    def _rounding(self, state: Array) -> Array:
        """How much each component of R changes with the last digits of the state."""
        jitters = 1 + 4 * _EPSILON * _signs(state.size)
        with np.errstate(all="ignore"):
            change = abs(self.rhs(state * jitters) - self.function(state)).max(axis=0)
        return np.where(np.isfinite(change), change, 0)

    def _negligible(self, start: Array, dt: float, tolerance: float) -> Array:
        """An absolute tolerance for each variable in its own units, above what rounding leaves."""
        sizes = abs(start) if self.sizes is None else self.scales(start)
        first_move = np.minimum(dt * abs(self.function(start)), sizes.max() or np.inf)
        sizes = np.where(sizes > 0, sizes, first_move)
        known = sizes > 1e-20 * sizes.max()
        sizes = np.where(known, sizes, sizes[known].min(initial=sizes.max() or 1.0))
        return np.maximum(1e-2 * tolerance * sizes, 10 * dt * self._rounding(start))


@dataclass(frozen=True)
class _Orthogonal(PseudoOrthogonal):
    system: FunctionSystem

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        """Solved for the distance from `origin`, so that the tolerance applies to that."""
        centre = np.zeros_like(start) if origin is None else origin
        scales = self.system.scales(start)
        share = abs((start - centre) / scales).max()
        distances = scipy_orbit(
            lambda distance: self.rhs(centre + distance),
            lambda distance: self._real_jacobian(centre + distance),
            start - centre,
            times,
            tolerance,
            max(tolerance * share, 20 * _EPSILON) * scales,
        )
        return (centre + distance for distance in distances)

    def _real_jacobian(self, state: Array) -> Any:
        whole, truncated = map(self.system.real_jacobian, (state, self.split.truncate(state)))
        if not scipy.sparse.issparse(whole):
            return whole - truncated @ real_matrix(self.split.truncate, state).T
        if not isinstance(self.split, Selection):
            # The second term would be dense. Newton's method only needs shorter steps without it.
            return whole
        ones = np.ones(state.view(float).size).view(state.dtype)
        return whole - truncated * self.split.truncate(ones).view(float)


@cache
def _signs(size: int) -> Array:
    return np.random.default_rng(0).choice([-1.0, 1.0], (2, size))


def _each(function: Map, states: Array) -> Array:
    if states.ndim == 1:
        return function(states)
    images = [function(state) for state in states.reshape(-1, states.shape[-1])]
    return np.array(images).reshape(states.shape)
