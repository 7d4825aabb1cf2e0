"""A solution at any times, from a stepper whose steps are halved until they are accurate."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from mzlib.numerics.arrays import Array
from mzlib.numerics.steppers import Map

MOST_PARTS = 2**16
MOST_UNCHECKED = 12
ROUNDING = 1e-14

Trial = tuple[Array, float, float, float]
"""The state after a step, its error, its distance from the origin, and its size."""


class LostError(ArithmeticError):
    """No subdivision follows row `row` of the batch beyond `elapsed`."""

    def __init__(self, row: int, elapsed: float) -> None:
        super().__init__(row, elapsed)
        self.row, self.elapsed = row, elapsed


def halving_orbit(
    stepper: Callable[[float], Map], start: Array, times: Array, tolerance: float, origin: Array
) -> Iterator[Array]:
    """The states at `times`, one by one. A step passes if two half steps agree with it."""
    step_of = lru_cache(32)(stepper)
    state, reach, parts = start, float(abs(start - origin).max()), 1
    unchecked, checked_gap = 0, 0.0
    yield state
    for begun, gap in zip(times - times[0], np.diff(times), strict=False):
        # Gaps that differ by rounding share their steppers.
        gap, done = float(f"{gap:.11e}"), 0
        if unchecked and gap == checked_gap:
            with np.errstate(all="ignore"):
                state, unchecked = step_of(gap)(state), unchecked - 1
            yield state
            continue
        while done < parts:
            following, error, distance, size = _trial(step_of, gap / parts, state, origin)
            distance = max(distance, reach)
            allowed = tolerance * distance + ROUNDING * size
            if not error <= allowed < np.inf:
                if parts == MOST_PARTS:
                    raise LostError(0, begun + gap * done / parts)
                parts, done = 2 * parts, 2 * done
                continue
            state, reach, done = following, distance, done + 1
            # Far within the tolerance, whole steps go unchecked while their error could double.
            margin = allowed / max(4 * error, allowed / 2**MOST_UNCHECKED) if allowed else 0
            unchecked, checked_gap = int(np.log2(margin)) if parts == 1 < margin else 0, gap
            # A step of fourth order errs 32 times as much at twice the length.
            if 64 * error <= allowed and done % 2 == 0:
                parts, done = parts // 2, done // 2
        yield state


def _trial(stepper: Callable[[float], Map], dt: float, state: Array, origin: Array) -> Trial:
    """A stepper may offer a compiled twin of this, as its attribute `trial(state, origin)`."""
    if twin := getattr(step := stepper(dt), "trial", None):
        return twin(state, origin)
    with np.errstate(all="ignore"):
        half = stepper(dt / 2)
        fine = half(half(state))
        change = fine - step(state)
        # Richardson's extrapolation removes the leading error, which would add up.
        return fine + change / 15, abs(change).max(), abs(fine - origin).max(), abs(fine).max()
