"""Two ways to a coefficient: by the energy that a term transfers, or by running the model."""

from collections.abc import Callable
from functools import cache

import numpy as np

from mzlib.memory.metrics import energy_fed
from mzlib.numerics.arrays import Array

# A net transfer this small beside the sizes of its factors is rounding error.
_ROUNDING = 1e-12
# A search moves in powers of 2 from its guess.
_SURVEYED = (0, -2, 2, -4, 4, -6)
_STEPS = (1, 1 / 2, 1 / 4)
_REACH = 12
_LEAST_GAIN = 1e-3


def matching_factor(u: Array, subgrid: Array, term: Array, axis: int | None = None) -> Array:
    """Σ Re(u* w) / Σ Re(u* term): the multiple of a term that transfers as much energy as w.

    Arguments are (time, m). The sums run over both, or over time alone with `axis=0`. A term that
    transfers no energy gets 0.
    """
    wanted, given = energy_fed(u, subgrid).sum(axis), energy_fed(u, term).sum(axis)
    floor = _ROUNDING * np.abs(u).sum(axis) * np.abs(term).max()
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
