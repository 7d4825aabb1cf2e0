"""Decay profiles, the memory lengths read from them, and why a mode has none."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from mzlib.memory.crossing import LEVEL, last_falls
from mzlib.memory.sums import Sums
from mzlib.numerics.arrays import Array

# An exponential is followed up to this many times the lags that were seen of it.
FARTHEST_GUESS = 50


class Fate(Enum):
    """Of a profile."""

    DECAYS = auto()
    RETURNS = auto()
    """It decays, and its length is confirmed. But still further on, it passes 1% again."""
    UNCONFIRMED = auto()
    """It falls through 1%, but cannot be followed to twice that lag."""
    LATER = auto()
    """It decays beyond the range."""
    LASTS = auto()
    GROWS = auto()


@dataclass(frozen=True, eq=False)
class Decay:
    """Lengths and times are in lags. A length or an integral that is not confirmed is NaN."""

    blocks: Array
    """Σ |K| over each block of seeds (block, lag, mode), up to where all is zero."""
    profile: Array
    """(lag, mode), as far as `blocks` goes."""
    length: Array
    integral: Array
    beyond: Array
    """The share of the profile's integral that lies beyond the length."""
    outside: Array
    """The share of it that lies beyond the range, as far as the sample was followed."""
    fates: list[Fate]
    needed: Array
    """For a later decay, the range that it takes."""
    seen: int
    """The lags to which the sample was followed."""


def decay_of(sums: Sums, has_kernel: Array | bool = True, outlook: Array | None = None) -> Decay:
    """`outlook` is what the function of that name gives."""
    blocks = sums.magnitudes.completed()
    blocks = blocks if np.all(has_kernel) else blocks * has_kernel
    total = blocks.sum(axis=0)
    whole, seen = _followed(sums, total, has_kernel)
    peak = total.max(axis=0)
    # A kernel that begins only beyond the range must not pass for none.
    whole = whole / np.maximum(np.where(peak > 0, peak, whole.max(axis=0)), np.finfo(float).tiny)
    profile, lag = whole[: len(total)], np.arange(len(whole))
    length, latest = last_falls(lag[: len(total)], profile), last_falls(lag, whole)
    in_run = (sums.seeds.time[-1] - sums.seeds.time[0]) / sums.seeds.lag_step
    # The sample must stay down to twice the length, and through the run whatever `max_lag`.
    is_checked = lag[:, None] <= np.maximum(2 * length, in_run)
    is_down = ~((whole > LEVEL) & (lag[:, None] > length) & is_checked).any(axis=0)
    is_followed = (2 * length < seen) | ~whole[min(seen - 2, len(whole) - 1) :].any(axis=0)
    fates, needed = [], np.full(len(length), np.nan)
    for mode, column in enumerate(whole.T):
        if length[mode] >= 0 and is_down[mode] and not (sums.overflowed and length[mode]):
            returns = not latest[mode] <= length[mode]
            fate = Fate.RETURNS if returns else Fate.DECAYS
            fates.append(fate if is_followed[mode] else Fate.UNCONFIRMED)
        else:
            column = column / column.max(initial=1.0)
            fate, needed[mode] = _fate(column, last_falls(lag, column[:, None])[0])
            far = 0 if outlook is None else outlook[mode]
            if sums.overflowed or far == np.inf:
                fate = Fate.GROWS
            elif far > sums.seeds.range_lags:
                fate, needed[mode] = Fate.LATER, max(far, np.nan_to_num(needed[mode]))
            elif np.isnan(far):
                fate = Fate.LASTS
            fates.append(fate)
    length[[fate not in (Fate.DECAYS, Fate.RETURNS) for fate in fates]] = np.nan
    integral = np.where(np.isnan(length), np.nan, np.trapezoid(profile, axis=0))
    beyond = (whole * (lag[:, None] > length)).sum(axis=0) / np.maximum(whole.sum(axis=0), 1)
    outside = whole[len(profile) :].sum(axis=0) / np.maximum(whole.sum(axis=0), 1)
    return Decay(blocks, profile, length, integral, beyond, outside, fates, needed, seen)


def _followed(sums: Sums, total: Array, has_kernel: Array | bool) -> tuple[Array, int]:
    """Σ |K| over all seeds, carried beyond the range by the sample; and the lags known of it."""
    seen = max(sums.sample.reach, sums.magnitudes.reach)
    sample = sums.sample.completed()[0] * has_kernel
    if len(sample) <= sums.seeds.range_lags:
        return total, seen
    total = np.pad(total, ((0, sums.seeds.range_lags - len(total)), (0, 0)))
    within = sample[: len(total)].sum(axis=0)
    scale = np.full(len(within), len(sums.seeds) / len(sums.sampled))
    np.divide(total.sum(axis=0), within, scale, where=within > 0)
    with np.errstate(over="ignore"):
        return np.concatenate([total, np.minimum(scale * sample[len(total) :], 1e300)]), seen


def _fate(profile: Array, last_fall: float) -> tuple[Fate, float]:
    """Of a profile without a length, from its highest values in each quarter of the lags seen."""
    if last_fall < 0.75 * len(profile):
        return Fate.LATER, last_fall
    tops = np.array([part.max(initial=1e-300) for part in np.array_split(profile, 4)])
    if tops[3] > 1.5 * tops[:2].max() or tops[3] > 1.5 * tops[2] > 2.25 * tops[1]:
        return Fate.GROWS, np.nan
    falls = -np.diff(np.log(tops))
    if falls.min() > 0 and falls[2] > 0.5 * falls[1]:
        quarters = 3 + max(np.log(tops[3] / LEVEL) / falls[2], 1)
        if quarters < 4 * FARTHEST_GUESS:
            return Fate.LATER, quarters * len(profile) / 4
    return Fate.LASTS, np.nan
