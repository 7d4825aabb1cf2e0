"""Which part of the state is resolved."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from mzlib.numerics.arrays import Array


class Split(ABC):
    """The projection φ → φ̂. Every method takes any number of leading axes."""

    modes: Array
    """The labels of the m resolved variables, as the user sees them."""
    origin: Array | None = None
    """The reference state (n,), from which the states of a run are measured."""

    @abstractmethod
    def resolved(self, state: Array) -> Array:
        """The resolved coordinates (..., m) of a state (..., n)."""

    @abstractmethod
    def lift(self, resolved: Array) -> Array:
        """The state (..., n) that has these resolved coordinates and nothing else."""

    def truncate(self, state: Array) -> Array:
        """(φ̂, 0)"""
        return self.lift(self.resolved(state))

    def unresolved(self, state: Array) -> Array:
        """(0, φ̃)"""
        return state - self.truncate(state)

    def frame(self) -> tuple[Array, Array]:
        """Columns (n, m) V and D, for which `truncate` is V Dᴴ."""
        vectors = self.lift(np.eye(len(self.modes))).T
        return vectors, vectors

    def settled(self) -> "Split":
        """The split as plain arrays. One that depends on the run is worked out now."""
        return self


@dataclass(frozen=True, eq=False)
class Selection(Split):
    """Some of the `size` variables are resolved."""

    indices: Array
    size: int
    modes: Array
    origin: Array | None = None

    @classmethod
    def first(cls, m: int, size: int) -> "Selection":
        return cls(np.arange(m), size, np.arange(1, m + 1))

    def resolved(self, state: Array) -> Array:
        return state[..., self.indices]

    def lift(self, resolved: Array) -> Array:
        state = np.zeros((*resolved.shape[:-1], self.size), resolved.dtype)
        state[..., self.indices] = resolved
        return state


@dataclass(frozen=True, eq=False)
class Basis(Split):
    """The span of the columns V of `vectors` (n, m) is resolved, with VᴴWV = I."""

    vectors: Array
    modes: Array
    duals: Array | None = None
    """W V, if W is not the identity."""
    origin: Array | None = None

    def resolved(self, state: Array) -> Array:
        duals = self.frame()[1]
        return state @ (duals.conj() if np.iscomplexobj(duals) else duals)

    def frame(self) -> tuple[Array, Array]:
        return self.vectors, self.vectors if self.duals is None else self.duals

    def lift(self, resolved: Array) -> Array:
        return resolved @ self.vectors.T


class Deferred(Split):
    """A split that depends on the run, and is found when first needed."""

    def __init__(self, modes: Array, find: Callable[[], Split]) -> None:
        self.modes, self._find = modes, cache(find)

    def settled(self) -> Split:
        return self._find()

    def resolved(self, state: Array) -> Array:
        return self.settled().resolved(state)

    def lift(self, resolved: Array) -> Array:
        return self.settled().lift(resolved)
