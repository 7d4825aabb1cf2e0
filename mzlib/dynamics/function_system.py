"""A system that is given by a function of one state."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import scipy

from mzlib.dynamics.split import Selection, Split
from mzlib.dynamics.system import PseudoOrthogonal, System
from mzlib.errors import InputError
from mzlib.numerics.arrays import Array, real_matrix
from mzlib.numerics.differences import FIRST_STEP, Probe, directional_derivatives
from mzlib.numerics.flow import Flow
from mzlib.numerics.scales import balanced_scales
from mzlib.numerics.scipy_solvers import scipy_orbit
from mzlib.numerics.steppers import Map

_EPSILON = np.finfo(float).eps
_LARGEST_DENSE = 1000
_ABOVE_ROUNDING = 1e8
# A run's error is relative down to this share of a variable's scale.
_BELOW_SCALE = 1e-3


@dataclass(frozen=True, eq=False)
class FunctionSystem(System):
    function: Map
    """R(φ) for one state (n,)."""
    jacobian: Callable[[Array], Any] | None = None
    """J(φ), dense or sparse."""
    jvp: Callable[[Array, Array], Array] | None = None
    """J(φ) v"""
    sizes: Array | None = None
    """The scale of each variable, as `sized_by` measures it."""
    noise: Array | float = 0.0
    """How much rounding may change each component of R, at states of those scales."""
    first_step: float = FIRST_STEP
    """Of differences, as a share of the scales."""
    is_vectorized: bool = False
    """Whether `function` also takes states (state, n), and `jvp` such directions."""

    def rhs(self, state: Array) -> Array:
        return self._each(self.function, state)

    def linearize(self, state: Array) -> Map:
        if self.jacobian:
            matrix = self.jacobian(state)
            return lambda v: (matrix @ v.reshape(-1, state.size).T).T.reshape(v.shape)
        if jvp := self.jvp:
            return lambda directions: self._each(lambda v: jvp(state, v), directions)
        return partial(self._differenced, state, self.scales(state))

    def linearize_each(self, states: Array) -> Map:
        if not self.is_differenced:
            return super().linearize_each(states)
        return partial(self._differenced, states, np.array([self.scales(each) for each in states]))

    @property
    def is_differenced(self) -> bool:
        return not (self.jacobian or self.jvp)

    def sparse_jacobian(self, state: Array) -> Any:
        matrix = self.jacobian(state) if self.jacobian else None
        return matrix if scipy.sparse.issparse(matrix) else None

    def scales(self, state: Array) -> Array:
        if self.sizes is None:
            return self.sized_by(abs(state), state[np.newaxis], 1.0).scales(state)
        return np.maximum(abs(state), self.sizes)

    def sized_by(self, envelope: Array, states: Array, step: float) -> "FunctionSystem":
        probe = Probe(self.function, states)
        # A variable may be small only by symmetry or decay, among terms that round as large ones
        # do. A step in its own size would drown in that rounding.
        least = _ABOVE_ROUNDING * step * probe.rounding()
        sizes = balanced_scales(probe.spread, envelope, step, least)
        terms = np.nan_to_num(probe.spread(sizes), posinf=0)
        return replace(self, sizes=sizes, noise=4 * _EPSILON * terms)

    def by_differences(self, shortened: float) -> "FunctionSystem | None":
        return replace(self, jacobian=None, jvp=None, first_step=FIRST_STEP / shortened)

    def takes_fixed_steps(self) -> bool:
        return False

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        with np.errstate(all="ignore"):
            speeds = abs(self.function(start))
        system, negligible = self.sized_for(start, speeds, times[1] - times[0], tolerance)
        return scipy_orbit(
            lambda _, state: self.function(state),
            lambda _, state: system.real_jacobian(state),
            start,
            times,
            tolerance,
            negligible,
        )

    def sized_for(
        self, start: Array, speeds: Array, step: float, tolerance: float
    ) -> tuple["FunctionSystem", Array]:
        """The system with scales for a run from `start`, and the error that each variable bears."""
        system = self
        if self.sizes is None:
            # The first move gives a size to what a source drives from zero.
            moves = np.where(start == 0, np.nan_to_num(step * speeds), 0)
            sizes = abs(start) + np.minimum(moves, abs(start).max() or np.inf)
            system = self.sized_by(sizes, start[np.newaxis], step)
        rounding = Probe(self.function, start[np.newaxis]).rounding()
        negligible = np.maximum(
            _BELOW_SCALE * tolerance * system.scales(start), 10 * step * rounding
        )
        return system, negligible

    def orthogonal(self, split: Split) -> Flow:
        return FunctionOrthogonal(self, split)

    def real_jacobian(self, state: Array) -> Any:
        """J as a matrix on the state's real and imaginary parts."""
        matrix = self.sparse_jacobian(state)
        if matrix is None:
            return real_matrix(self.linearize(state), state).T
        if not np.iscomplexobj(state):
            return matrix
        times_i = np.array([[0, -1], [1, 0]])
        return scipy.sparse.kron(matrix.real, np.eye(2)) + scipy.sparse.kron(matrix.imag, times_i)

    def _each(self, function: Map, states: Array) -> Array:
        if self.is_vectorized and states.ndim > 1:
            return function(states.reshape(-1, states.shape[-1])).reshape(states.shape)
        return _each(function, states)

    def _differenced(self, states: Array, scales: Array, directions: Array) -> Array:
        rows = directions.reshape(-1, states.shape[-1])
        points, moves = np.broadcast_to(states, rows.shape), self.first_step * scales
        images = directional_derivatives(self.rhs, points, rows, moves, self.noise)
        is_lost = ~np.isfinite(images) & np.isfinite(rows).all(axis=1, keepdims=True)
        if is_lost.any():
            raise InputError(
                f"rhs: component {is_lost.nonzero()[1][0] + 1} is not finite on both sides of "
                "a state that the kernel needs, such as one whose unresolved variables are zero. "
                "Give `jacobian`, or set `reference` to a state where it is smooth."
            )
        return images.reshape(directions.shape)


@dataclass(frozen=True)
class FunctionOrthogonal(PseudoOrthogonal):
    system: Any
    """A `FunctionSystem`, perhaps shifted."""

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        """Solved for the distance from `origin`, so that the tolerance applies to that."""
        centre = np.zeros_like(start) if origin is None else origin
        scales = self.system.scales(start)
        share = abs((start - centre) / scales).max()
        distances = scipy_orbit(
            lambda _, distance: self.rhs(centre + distance),
            lambda _, distance: self._real_jacobian(centre + distance),
            start - centre,
            times,
            tolerance,
            max(tolerance * share, 2 * _EPSILON) * scales,
            200 * _EPSILON * scales,
        )
        return (centre + distance for distance in distances)

    def _real_jacobian(self, state: Array) -> Any:
        whole, truncated = map(self.system.real_jacobian, (state, self.split.truncate(state)))
        is_sparse = scipy.sparse.issparse(whole)
        if is_sparse and isinstance(self.split, Selection):
            ones = np.ones(state.view(float).size).view(state.dtype)
            return whole - truncated * self.split.truncate(ones).view(float)
        if is_sparse and whole.shape[0] > _LARGEST_DENSE:
            # The second term would be dense. Newton's method only needs shorter steps without it.
            return whole
        return whole - truncated @ real_matrix(self.split.truncate, state).T


def _each(function: Map, states: Array) -> Array:
    if states.ndim == 1:
        return function(states)
    images = [function(state) for state in states.reshape(-1, states.shape[-1])]
    return np.array(images).reshape(states.shape)
