"""Two ways to a coefficient: by the energy that a term transfers, or by running the model."""

from collections.abc import Callable
from functools import cache

import numpy as np

from mzlib.kernels.seeds import mode_sums
from mzlib.memory.metrics import energy_fed
from mzlib.numerics.arrays import Array

# A net transfer this small beside the sizes of its factors is rounding error.
_ROUNDING = 1e-12
# A search moves in powers of 2 from its guess.
_SURVEYED = (0, -2, 2, -4, 4, -6)
_STEPS = (1, 1 / 2, 1 / 4)
_REACH = 12
_LEAST_GAIN = 1e-3


def matching_factor(u: Array, subgrid: Array, term: Array) -> float:
    """Σ Re(u* w) / Σ Re(u* term): the multiple of a term that transfers as much energy as w.

    Arguments are (time, m). A term that transfers no energy gets 0.
    """
    return float(mode_factors(u, energy_fed(u, subgrid).sum(), term, np.zeros(1, int))[0])


def mode_factors(u: Array, wanted: Array, term: Array, starts: Array | None) -> Array:
    """Likewise, the multiple that feeds each mode the energy `wanted` (mode,), summed over time."""
    given = mode_sums(energy_fed(u, term).sum(axis=0), starts)
    floor = _ROUNDING * mode_sums(np.abs(u).sum(axis=0), starts) * np.abs(term).max()
    return wanted / np.where(np.abs(given) > floor, given, np.inf)


def best_strength(
    miss: Callable[[float], float], guess: float, is_near: bool = False
) -> tuple[float, float]:
    """The least miss and its strength, which may be 0. That is NaN if every miss is infinite.

    A miss may be rough, as for a chaotic run, so a wide range is surveyed unless `is_near`.
    """
    at = cache(lambda power: miss(guess * 2.0**power))
    best: float = 0 if is_near else min(_SURVEYED, key=at)
    for step in _STEPS:
        for move in (step, -step):
            while abs(best + move) <= _REACH and at(best + move) < at(best) * (1 - _LEAST_GAIN):
                best += move
    found = at(best), guess * 2.0**best
    least, strength = found if is_near else min(found, (miss(0.0), 0.0))
    return least, strength if np.isfinite(least) else np.nan
