"""A signal as polynomials, each on a step or on a half of a piece that was too rough for one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mzlib.errors import InputError
from mzlib.numerics.arrays import Array

TERMS = 8
MOST_LEVELS = 34
MOST_PIECES = 2**21
# Chebyshev's points. The ends lie just inside, so that a jump between two steps costs nothing.
_PLACES = 0.5 - (0.5 - 1e-10) * np.cos(np.linspace(0, np.pi, 2 * TERMS - 1))
_POWERS = np.vander(_PLACES, TERMS, increasing=True)
_FIT = np.linalg.inv(_POWERS[::2])
_CHECK = _POWERS[1::2] @ _FIT


@dataclass(frozen=True, eq=False)
class Signal:
    """Real inputs u(t)."""

    values: Callable[[Array], Array]
    """Times (time,) → (time, input)"""
    knots: Array = field(default_factory=lambda: np.zeros(0))
    """The rising times at which it is known to bend, as a table does."""


class Level(NamedTuple):
    """The pieces of one length. The next level holds the two halves of each that `is_split`."""

    is_split: Array
    coefficients: Array
    """(unsplit piece, power, input), in a time that runs from 0 to 1 over the piece."""


def pieces_of(signal: Signal, times: Array, tolerance: float) -> list[Level]:
    """For even `times`. A piece errs in its integral by `tolerance` of the peak over a step."""
    starts, length = times[:-1], (times[-1] - times[0]) / (len(times) - 1)
    levels: list[Level] = []
    within = signal.knots[(signal.knots > times[0]) & (signal.knots < times[-1])]
    peaks = abs(signal.values(np.r_[times, within])).max(axis=0)
    while len(starts):
        if len(starts) > MOST_PIECES:
            raise InputError(
                "input.signal: it is too rough to follow between the steps. Give noise as a "
                "table of samples, or lower `dt`."
            )
        places = starts[:, np.newaxis] + length * _PLACES
        values = signal.values(places.ravel()).reshape(*places.shape, -1)
        peaks = np.maximum(peaks, abs(values).max(axis=(0, 1)))
        misses = abs(_CHECK @ values[:, ::2] - values[:, 1::2]).max(axis=1)
        is_split = (misses > tolerance * 2 ** len(levels) * peaks).any(axis=1)
        # A spike that hides between the samples takes three knots.
        is_split |= np.diff(within.searchsorted(places[:, [0, -1]]))[:, 0] > 2
        is_split &= len(levels) < MOST_LEVELS
        levels.append(Level(is_split, _FIT @ values[~is_split, ::2]))
        length /= 2
        starts = (starts[is_split, np.newaxis] + [0, length]).ravel()
    return levels
