"""One solve of dv/ds = J₂₂ v, step by step, with a record of the errors that each step made."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from mzlib.kernels.tangent.banded.faber import step_length
from mzlib.kernels.tangent.flow.seed import Seed
from mzlib.kernels.tangent.flow.step import Stepper
from mzlib.kernels.tangent.flow.trimming import spill
from mzlib.numerics.arrays import Array

# Shares of the tolerance: for the series over all steps, for what one step spills, and for the
# dropped tail. They leave room for weak shells, whose lengths are read against their own peaks.
_SERIES, _SPILL, _TAIL = 0.1, 0.1, 0.1
# Shells are dropped only if they stay this far within the allowance, since the state spreads.
_MARGIN = 0.1
# One product rounds a state by about this many units in the last place.
_ROUNDINGS = 4
# Norms square their entries.
_OVERFLOW = 1e140


@dataclass
class March:
    """K = J₁₂ v at `count` lags, keeping the shells up to one of `tops`, which fall."""

    seed: Seed
    tops: list[int]
    count: int
    lag_step: float
    tolerance: float
    careful: bool
    is_over: Callable[[float, int, float], bool]
    """Whether to stop, given the norm of the state, the lags left and a negligible K."""
    peak: float = 0.0
    """The largest norm of a shell of K so far."""
    errors: list[tuple[int, float]] = field(default_factory=list)
    """The lag at which each step began, and the norm of what it rounded off or spilt."""
    left_out: float = 0.0
    """What the ends of the series cost K, as a share of its peak."""
    drift: float = 0.0
    """The most that the rounding of J₂₂ has moved a shell of K."""
    overflowed: bool = False

    def stretches(self, state: Array) -> Iterator[Array]:
        """K (lag, M) from lag 0 on, a step at a time, until it ends, dies out or overflows."""
        size, position, last = float(np.linalg.norm(state)), 0.0, self.count - 1
        state, tops = state / size, self.tops
        stepper = self._stepper(self._first_top(state))
        first = size * stepper.observe(state)
        self.peak = float(self.seed.shells.norms(first).max())
        self.errors.append((0, size * _ROUNDINGS * stepper.precision))
        yield first[None]
        while position < last and not self._has_died_out(size, position):
            length = _even_length(stepper.ellipse.reach / self.lag_step, position, last)
            accuracy = _SERIES * length / last * max(self._allowed(size, position) / size, 1e-15)
            with np.errstate(all="ignore"):
                step = stepper.step(state, length, accuracy, stepper.top < tops[0])
                peak = size * float(self.seed.shells.norms(step.kernel).max())
                growth = float(np.linalg.norm(step.states[-1]))
            if not (peak < _OVERFLOW and size * growth < _OVERFLOW):
                self.overflowed = True
                return
            self.drift = max(self.drift, stepper.drift * (position + length) * peak)
            is_on_lag = (position + length).is_integer()
            peak = max(self.peak, peak if is_on_lag else 0)
            allowed = _SPILL * self._allowed(size, position, peak) / size
            spilt = float(spill(self.seed, step.states, [stepper.top])[0])
            if spilt > allowed and stepper.top < tops[0]:
                # These shells were too few once, and are not tried again.
                tops = [top for top in tops if top > stepper.top]
                stepper = self._stepper(tops[max(len(tops) - 2, 0)])
                continue
            self.errors.append((int(position), size * (step.rounding + spilt)))
            self.left_out += size * step.left_out * self.seed.gain / (peak or size * self.seed.gain)
            self.peak, position = peak, position + length
            if is_on_lag:
                yield size * step.kernel
            if size * growth == 0:
                return
            state, size = step.states[-1] / growth, size * growth
            allowed = _MARGIN * _SPILL * self._allowed(size, position) / size
            top = self._fewest(tops, state, allowed)
            if top != stepper.top and position < last:
                stepper = self._stepper(top)

    def _has_died_out(self, size: float, position: float) -> bool:
        """One small value of K would prove nothing, and nor would a small state that can regrow."""
        if size <= _TAIL * self._harmless(position):
            return True
        return self.is_over(
            size, self.count - 1 - int(position), _TAIL * self.tolerance * self.peak
        )

    def _stepper(self, top: int) -> Stepper:
        return Stepper(self.seed, top, self.lag_step, self.careful)

    def _first_top(self, state: Array) -> int:
        """Nothing of the start is dropped, and it has room to spread."""
        reached = np.flatnonzero(self.seed.flow.shells.norms(state))[-1] + 1
        return min((top for top in self.tops if top >= reached + self.seed.m), default=self.tops[0])

    def _fewest(self, tops: list[int], state: Array, allowed: float) -> int:
        fits = spill(self.seed, state[None], tops) <= allowed
        return min(np.array(tops)[fits].tolist(), default=tops[0])

    def _harmless(self, position: float) -> float:
        """The norm of a state that cannot move K by the tolerance, however it is strained."""
        exponent = max(self.seed.growth, 0) * (self.count - 1 - position) * self.lag_step
        return self.tolerance * self.peak / self.seed.largest_gain * math.exp(-exponent)

    def _allowed(self, size: float, position: float, peak: float | None = None) -> float:
        """An error in the state must be harmless, or else small beside both the state and K."""
        usual = min(size, (self.peak if peak is None else peak) / self.seed.gain)
        return max(self.tolerance * usual, min(self._harmless(position), size))


def _even_length(reach: float, position: float, last: int) -> float:
    """The next step, in lags, so that no short one is left over."""
    length, left = step_length(reach, position), last - position
    return float(math.ceil(left / math.ceil(left / length))) if length >= 1 else length
