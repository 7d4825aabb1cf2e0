"""Solutions at even times: by fixed steps, subdivided where need be, or by a flow's own."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise, repeat

import numpy as np

from mzlib.numerics.arrays import Array, in_stretches
from mzlib.numerics.flow import Flow
from mzlib.numerics.halving import LostError

# One step in this many is taken again in twice as many parts, to see whether it can be trusted.
# So is the very first, where a quick transient would otherwise pass unseen.
STRETCH = 16
MOST_SUBSTEPS = 64


class March:
    """Independent solutions (batch, n) of one equation, at times `dt` apart.

    A step passes if halving it moves the state by less than `limit` times the solution's
    largest distance from `origin`. Each row is subdivided on its own, so none depends on another.
    A flow that takes no fixed steps picks its own, within `own_limit` or else `limit`.
    If it depends on time, `begins` gives each row's first.
    """

    def __init__(
        self,
        flow: Flow,
        start: Array,
        dt: float,
        limit: float,
        own_limit: float | None = None,
        origin: Array | None = None,
        begins: Array | float = 0.0,
    ) -> None:
        self.substeps = np.ones(len(start), int)
        self._flow, self._own_limit = flow, own_limit or limit
        self._stepper = cache(lambda parts: flow.stepper(dt / parts))
        self._state, self._dt, self._limit = start, dt, limit
        self._origin = np.zeros_like(start) if origin is None else origin
        self._begins = np.broadcast_to(begins, len(start))
        self._reach = _size(start - self._origin)

    def stretches(self, steps: int | Array) -> Iterator[Array]:
        """The start and the `steps` states after it, a few at a time: (times, batch, n).

        Rows may ask for different numbers of steps. What a row holds beyond its own is of no use.
        """
        counts = np.broadcast_to(steps, len(self._state))
        most = int(counts.max())
        if self._flow.takes_fixed_steps():
            return self._fixed(most)
        rows = (self._own(row, int(count), most) for row, count in enumerate(counts))
        if len(counts) == 1:
            return (stretch[:, np.newaxis] for stretch in in_stretches(next(rows)))
        return in_stretches(map(np.array, zip(*rows, strict=True)))

    def _own(self, row: int, steps: int, most: int) -> Iterator[Array]:
        state, times = self._state[row], self._begins[row] + np.arange(steps + 1) * self._dt
        orbit = self._flow.orbit(state, times, self._own_limit, self._origin[row])
        try:
            for state in orbit if steps else [self._state[row]]:
                yield state
        except LostError as lost:
            raise LostError(row, lost.elapsed) from None
        yield from repeat(state, most - steps)

    def _fixed(self, steps: int) -> Iterator[Array]:
        yield self._state[np.newaxis]
        for done, end in pairwise(sorted({0, *range(1, steps, STRETCH), steps})):
            states = np.empty((end - done, *self._state.shape), self._state.dtype)
            pending = np.arange(len(self._state))
            while pending.size:
                parts = int(self.substeps[pending].min())
                is_tried = self.substeps[pending] == parts
                rows = pending[is_tried]
                passed = self._attempt(rows, parts, states)
                if parts >= MOST_SUBSTEPS and not passed.all():
                    row = int(rows[~passed][0])
                    finite = np.isfinite(states[:, row]).all(axis=-1).sum()
                    raise LostError(row, (done + finite) * self._dt)
                self.substeps[rows[~passed]] *= 2
                is_tried[is_tried] = passed
                pending = pending[~is_tried]
            self._state = states[-1]
            yield states

    def _attempt(self, rows: Array, parts: int, states: Array) -> Array:
        """Fill `states` for these rows, and say which of them passed."""
        step, half = self._stepper(parts), self._stepper(2 * parts)
        state = again = self._state[rows]
        with np.errstate(all="ignore"):
            if len(rows) == parts == 1 and hasattr(step, "many") and hasattr(half, "many"):
                states[:, rows[0]] = step.many(state[0], len(states))
                before = states[-2, rows[0]] if len(states) > 1 else state[0]
                again, state = half.many(before, 2)[-1:], states[-1, rows]
            else:
                for index in range(len(states)):
                    again = state
                    for _ in range(parts):
                        state = step(state)
                    states[index, rows] = state
                for _ in range(2 * parts):
                    again = half(again)
            reach = np.maximum(self._reach[rows], _size(state - self._origin[rows]))
            passed = np.isfinite(reach) & (_size(again - state) <= self._limit * reach)
        self._reach[rows[passed]] = reach[passed]
        return passed


def _size(state: Array) -> Array:
    return np.abs(state).max(axis=-1)
