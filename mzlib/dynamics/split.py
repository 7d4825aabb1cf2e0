"""Which part of the state is resolved."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from mzlib.numerics.arrays import Array


class Split(ABC):
    """The projection φ → φ̂. Every method takes any number of leading axes."""

    modes: Array
    """The labels of the m resolved variables, as the user sees them."""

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

    def settled(self) -> "Split":
        """The split as plain arrays. One that depends on the run is worked out now."""
        return self


@dataclass(frozen=True, eq=False)
class Selection(Split):
    """Some of the `size` variables are resolved."""

    indices: Array
    size: int
    modes: Array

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
    """The span of the orthonormal columns of `vectors` (n, m) is resolved."""

    vectors: Array
    modes: Array

    def resolved(self, state: Array) -> Array:
        return state @ self.vectors.conj()

    def lift(self, resolved: Array) -> Array:
        return resolved @ self.vectors.T
