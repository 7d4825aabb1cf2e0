"""The times of snapshots: their unit, a restart's repeats, and rounding on saving."""

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.snapshots.layout import Block
from mzlib.numerics.arrays import Array

SECONDS = {
    **{"nanoseconds": 1e-9, "microseconds": 1e-6, "milliseconds": 1e-3, "seconds": 1.0},
    **{"minutes": 60.0, "hours": 3600.0, "days": 86400.0},
}
_SHORT = dict(zip(("ns", "us", "ms", "s", "min", "h", "d"), SECONDS, strict=True))
_SHORT |= {"sec": "seconds", "secs": "seconds", "hr": "hours", "hrs": "hours"}
# How far a restart, perhaps from few digits, may lie from the first pass, beside a variable's size.
_RESTART = 1e-4


def in_unit(block: Block, wanted: str | None) -> Array:
    """CF times keep their unit, but for parts of a second, which xarray picks to store dates."""
    assert block.times is not None
    times = block.times.real
    word, *rest = block.time_units.lower().split() or [""]
    unit = _SHORT.get(word, word.removesuffix("s") + "s")
    if unit not in SECONDS:
        if wanted:
            raise InputError(
                f"snapshots.time_unit: the times of {block.source} state no unit to convert from. "
                "Remove it."
            )
        return times
    wanted = wanted or ("seconds" if "since" in rest and SECONDS[unit] < 1 else unit)
    block.notes.append(f"times in {wanted}" + f", from {unit}" * (wanted != unit))
    return times if wanted == unit else times * (SECONDS[unit] / SECONDS[wanted])


def without_spare_time(block: Block, times: Array) -> Array:
    """Of even times, it matters only to the clock whether the first or the last is spare."""
    steps = np.diff(times)
    if np.ptp(steps) > 1e-2 * abs(steps.mean()):
        raise InputError(
            f"snapshots.time: {block.source} has {times.size - 1} snapshots for {times.size} "
            "uneven times. Remove the time that has no snapshot."
        )
    block.notes.append(f"the last of {times.size} times left out")
    return times[:-1]


def without_repeats(block: Block, times: Array, values: Array) -> tuple[Array, Array]:
    """A restart writes some snapshots again. Anything else that goes back in time is refused."""
    if not (falls := np.flatnonzero(np.diff(times) <= 0)).size:
        return times, values
    is_kept = np.r_[times[:-1] < np.minimum.accumulate(times[::-1])[-2::-1], True]
    kept, dropped = np.flatnonzero(is_kept), np.flatnonzero(~is_kept)
    slack = 1e-6 * np.median(abs(np.diff(times)))
    twins = kept[np.searchsorted(times[kept], times[dropped] - slack).clip(max=kept.size - 1)]
    is_repeat = abs(times[twins] - times[dropped]) <= slack
    sizes = abs(values).max(axis=0)
    allowed = _RESTART * sizes + 1e-12 * sizes.max()
    is_repeat &= (abs(values[twins] - values[dropped]) <= allowed).all(axis=1)
    if kept.size < 2 or not is_repeat.all():
        at = falls[np.searchsorted(falls, dropped[is_repeat.argmin()])]
        raise InputError(
            f"snapshots.time: the times of {block.source} must rise, but snapshot {at + 1} is at "
            f"{times[at]:g} and the next at {times[at + 1]:g}, and they are no repeats of a "
            "restart. Keep one run, in order, and save its times with enough digits."
        )
    block.notes.append(f"{dropped.size} repeated by a restart left out")
    return times[kept], values[kept]


def evened(times: Array) -> Array:
    """Even times that were rounded on saving are made even again."""
    even = np.linspace(times[0], times[-1], times.size)
    with np.errstate(over="ignore"):
        is_single = (times == times.astype(np.float32)).all()
    rounding = (2e-7 if is_single else 1e-15) * abs(times).max()
    step = even[1] - even[0]
    return even if abs(times - even).max() <= min(rounding + 1e-4 * step, 0.05 * step) else times
