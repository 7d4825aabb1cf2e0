"""The secant Jacobian J̄ = ∫₀¹ J(φ̂ + θφ̃) dθ, and steps of dv/dt = J̄₂₂(t) v."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from mzlib.dynamics.spectral import Semilinear
from mzlib.dynamics.split import Split
from mzlib.dynamics.system import System
from mzlib.numerics.arrays import Array, real_matrix, real_view
from mzlib.numerics.propagation.dense import propagator
from mzlib.numerics.steppers import Map, etdrk4_step, etdrk4_weights

NODE_COUNTS = (1, 2, 3, 4, 6, 9, 14, 20)
SAMPLED_STATES = 50
# Up to this many real unknowns J̄ is kept as a matrix, whose exponential minds no stiffness.
MOST_DENSE = 64


@dataclass(frozen=True, eq=False)
class Secant:
    """Gauss's rule over θ, which is exact for a polynomial R of degree up to twice its nodes."""

    system: System
    split: Split
    nodes: Array
    weights: Array

    @classmethod
    def fitted(
        cls, system: System, split: Split, times: Array, states: Array, tolerance: float
    ) -> tuple["Secant", float]:
        """The rule with the fewest nodes that does for these states, and its `defect`."""
        sample = np.unique(np.linspace(0, len(states) - 1, SAMPLED_STATES).astype(int))
        tried = []
        for count in NODE_COUNTS:
            nodes, weights = np.polynomial.legendre.leggauss(count)
            secant = cls(system, split, (nodes + 1) / 2, weights / 2)
            tried.append((secant, secant.defect(times[sample], states[sample])))
            if tried[-1][1] <= max(tolerance / 100, 1e-11):
                break
        return min(tried, key=lambda pair: pair[1])

    def at(self, time: float, state: Array) -> Map:
        """v → J̄ v"""
        system, unresolved = self.system.at(time), self.split.unresolved(state)
        jacobians = [system.linearize(state - (1 - node) * unresolved) for node in self.nodes]
        if len(jacobians) == 1:
            return jacobians[0]
        return lambda v: np.tensordot(self.weights, [jacobian(v) for jacobian in jacobians], 1)

    def defect(self, times: Array, states: Array) -> float:
        """How far the rule is from J̄ φ̃ = R(φ) − R(φ̂), which is why the memory returns w."""
        whole = rates_along(self.system, times, states)
        change = whole - rates_along(self.system, times, self.split.truncate(states))
        pairs = zip(times, states, strict=True)
        found = np.array([self.at(t, state)(self.split.unresolved(state)) for t, state in pairs])
        # The difference of two right-hand sides is no more accurate than either.
        return max(
            float(np.abs(part(found - change)).max() / size)
            for part in (self.split.resolved, self.split.unresolved)
            if (size := np.abs(part(change)).max() + 1e-4 * np.abs(part(whole)).max() or 1.0)
        )


class Carrier(ABC):
    """Steps unresolved vectors (vector, n) to fourth order, given J̄ at a step's ends and middle."""

    def __init__(self, secant: Secant) -> None:
        self.secant, self.split = secant, secant.split

    @abstractmethod
    def freeze(self, time: float, state: Array) -> Any:
        """J̄ at one state, in the form that the other methods take."""

    @abstractmethod
    def read(self, frozen: Any, vectors: Array) -> Array:
        """J̄₁₂ v, as (vector, m)."""

    @abstractmethod
    def step(self, frozen: Sequence[Any], vectors: Array, dt: float) -> Array:
        """Φ(t + dt, t) v"""


class DenseCarrier(Carrier):
    """Two matrix exponentials a step: the Magnus scheme without commutators."""

    def freeze(self, time: float, state: Array) -> tuple[Array, Array]:
        product = self.secant.at(time, state)
        rows = real_matrix(lambda v: product(self.split.unresolved(v)), state).view(state.dtype)
        return real_view(self.split.resolved(rows)), real_view(self.split.unresolved(rows))

    def read(self, frozen: tuple[Array, Array], vectors: Array) -> Array:
        return (real_view(vectors) @ frozen[0]).view(vectors.dtype)

    def step(self, frozen: Sequence[tuple[Array, Array]], vectors: Array, dt: float) -> Array:
        start, middle, end = (dt / 12 * j22 for _, j22 in frozen)
        first = propagator(3 * start + 4 * middle - end)
        second = propagator(3 * end + 4 * middle - start)
        return (real_view(vectors) @ first @ second).view(vectors.dtype)


class ProductCarrier(Carrier):
    """ETDRK4, which needs only products with J̄. With a `symbol` of zero it is RK4."""

    def __init__(self, secant: Secant, symbol: Array) -> None:
        super().__init__(secant)
        self._symbol = symbol
        part = (lambda z: z) if np.iscomplexobj(symbol) else np.real
        self._weights = lru_cache(8)(lambda dt: [part(w) for w in etdrk4_weights(symbol, dt)])

    def freeze(self, time: float, state: Array) -> Map:
        return self.secant.at(time, state)

    def read(self, frozen: Map, vectors: Array) -> Array:
        return self.split.resolved(frozen(vectors))

    def step(self, frozen: Sequence[Map], vectors: Array, dt: float) -> Array:
        def rest(product: Map, v: Array) -> Array:
            return self.split.unresolved(product(v) - self._symbol * v)

        return etdrk4_step(self._weights(dt), [partial(rest, each) for each in frozen], vectors)


def rates_along(system: System, times: Array, states: Array) -> Array:
    """R of states (time, n), each at its own time."""
    if system.is_autonomous:
        return system.rhs(states)
    return np.array([system.at(time).rhs(state) for time, state in zip(times, states, strict=True)])


def carrier_for(secant: Secant, state: Array) -> Carrier:
    if isinstance(secant.system, Semilinear):
        return ProductCarrier(secant, secant.system.symbol)
    if real_view(state).size <= MOST_DENSE:
        return DenseCarrier(secant)
    return ProductCarrier(secant, np.zeros(1))
