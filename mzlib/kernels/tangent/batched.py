"""K = J₁₂ exp(s J₂₂) R̃(φ̂) for many seeds at once, from their Jacobians as dense matrices."""

from collections.abc import Iterator

import numpy as np

from mzlib.dynamics.split import Selection, Split
from mzlib.dynamics.system import System
from mzlib.kernels.seeds import Seeds
from mzlib.kernels.tangent.frozen import forcing_at
from mzlib.numerics.arrays import Array, real_matrix, real_view
from mzlib.numerics.differences import PLAIN_ERROR, plain_jacobians
from mzlib.numerics.propagation.stacks import Reducer, Stack, doubled

# Of the matrices or of the vectors in one batch.
MOST_VALUES = 2**20
# Below this many real unknowns, squaring the whole matrix is the quicker.
REDUCED_FROM = 96
# Scales further apart may hold a tail beside a small unit. Only squaring needs no scales.
WIDEST_RANGE = 1e10


class Batched:
    """Vectors are in each variable's scale, and hold the unresolved variables or else all."""

    def __init__(self, system: System, split: Split, like: Array, tolerance: float) -> None:
        self._system, self._split, self._tolerance = system, split, tolerance
        self._reducer, self._is_plain = Reducer(), system.is_differenced
        self._lift = real_view(
            split.lift(np.eye(split.resolved(like).view(float).size).view(like.dtype))
        )
        self._read = real_matrix(split.resolved, like)
        self._needed: Array = np.ones(len(self._read), bool)
        if isinstance(split, Selection):
            self._needed = np.count_nonzero(self._read, axis=1) == 0

    def kernels(self, seeds: Seeds) -> Iterator[Array]:
        """In the order of the seeds. An overflow is not finite."""
        size = len(self._needed)
        count = max(1, MOST_VALUES // (size * max(size, min(seeds.lag_counts.max(), 512))))
        for first in range(0, len(seeds), count):
            some = seeds[first : first + count]
            arguments = some.lag_step, int(some.lag_counts.max()), self._tolerance
            stack = self._stack(some)
            scales = self._system.scales(self._split.lift(some.state[0]))
            if self._needed.sum() >= REDUCED_FROM and scales.max() < WIDEST_RANGE * scales.min():
                stack = self._reducer.reduced(stack, *arguments) or stack
            outputs = doubled(stack, *arguments[:2], self._tolerance / 10)
            for values, lags in zip(outputs.view(seeds.state.dtype), some.lag_counts, strict=True):
                yield values[:lags]

    def _stack(self, seeds: Seeds) -> Stack:
        states, needed = self._split.lift(seeds.state), self._needed
        parts = list(self._system.at_each(seeds.time, len(seeds)))
        starts = np.concatenate([forcing_at(each, self._split, states[at]) for each, at in parts])
        scales = np.array([self._system.scales(state) for state in states])
        rows = np.concatenate(
            [self._jacobians(each, states[at], scales[at], seeds) for each, at in parts]
        )
        scales = np.repeat(scales, len(needed) // states.shape[1], axis=1)[:, needed]
        if needed.all():
            # J Q, then Q J Q: the projection Q = I − read · lift has a small rank.
            rows = rows - self._read @ (self._lift @ rows)
            readers = rows @ self._read
            generators = rows - readers @ self._lift
            # What rounding leaves outside the range of Q would otherwise never decay.
            rate = abs(np.einsum("pii->pi", generators)).mean(axis=1)
            generators -= rate[:, None, None] * (self._read @ self._lift)
        else:
            rows = rows[:, needed]
            generators, readers = rows[..., needed], rows @ self._read
        generators *= scales[..., np.newaxis] / scales[:, np.newaxis]
        return Stack(generators, real_view(starts)[:, needed] / scales, readers * scales[..., None])

    def _jacobians(self, system: System, states: Array, scales: Array, seeds: Seeds) -> Array:
        """By one difference a variable, if that is confirmed and no stiffness magnifies it."""
        if not self._is_plain:
            return system.jacobians(states, self._needed)
        found = plain_jacobians(system.rhs, states, scales, self._needed)
        sizes = np.repeat(scales, len(self._needed) // states.shape[1], axis=1)
        rates = (abs(found) * sizes[..., np.newaxis]).sum(axis=1) / sizes
        stiffness = rates[:, self._needed].max(axis=1) * seeds.lag_step * seeds.lag_counts.max()
        is_rough = ~(0.1 * PLAIN_ERROR * np.maximum(stiffness, 10) <= self._tolerance)
        if is_rough.any():
            found[is_rough] = system.jacobians(states[is_rough], self._needed)
            self._is_plain = not (len(states) > 4 and is_rough.all())
        return found
