"""Sums over seeds → decay profiles and memory lengths, with the doubts about each."""

import math
from collections.abc import Iterator

import numpy as np

from mzlib.inputs.settings.case import Case
from mzlib.memory.bootstrap import length_intervals
from mzlib.memory.decay import Decay, Fate, decay_of
from mzlib.memory.metrics import mode_norms
from mzlib.memory.sums import Sums
from mzlib.numerics.arrays import Array
from mzlib.stages.table import Table, Variable
from mzlib.stages.terms import Terms

# A memory length that spans fewer lags than this is mostly interpolation.
FEWEST_LAGS = 4
MOST_BEYOND = 1 / 3
MOST_OUTSIDE = 0.05
# A kernel is blind if, even without any cancelling, it gives only this share of what w needs.
BLIND = 1e-4
# What the noise leaves of w counts from this share up.
UNEXPLAINED = 1e-2
# A derivative by differences rounds this much more than the function does.
DIFFERENCES = 1e4
# Where w stands above rounding, so may its kernel, however narrowly.
BELOW_ROUNDING = 1e-2


def decay_table(
    case: Case, sums: Sums, terms: Terms, rounding: Array, outlook: Array
) -> tuple[Table, bool]:
    """The contents of decay.nc, and whether the kernel of the cut-off mode grows."""
    seeds, step, most = sums.seeds, sums.seeds.lag_step, sums.most
    left = mode_norms(terms.sizes(terms.subgrid - terms.noise))
    is_needed = left > UNEXPLAINED * mode_norms(terms.sizes(terms.subgrid))
    floor = rounding * np.where(is_needed, BELOW_ROUNDING, DIFFERENCES)
    decay = decay_of(sums, ~terms.is_inert & ((most > floor) | (most == 0)), outlook)
    is_faint = (most <= floor) | (most * math.sqrt(len(seeds)) <= BLIND * left)
    is_blind = is_needed & is_faint & [fate is not Fate.LATER for fate in decay.fates]
    length, integral = (np.where(is_blind, np.nan, each) for each in (decay.length, decay.integral))
    low, high = length_intervals(decay.blocks, length) * step
    lags = sums.magnitudes.reach
    profile = np.pad(decay.profile, ((0, lags - len(decay.profile)), (0, 0)))
    by_mode = {
        "mode": (terms.modes, "resolved mode"),
        "length": (length * step, "the lag where the profile last falls through 1%"),
        "length_low": (low, "start of a 90% interval, by a block bootstrap"),
        "length_high": (high, "its end"),
        "integral_time": (integral * step, "the integral of the profile"),
    }
    variables = {
        "lag": Variable(("lag",), np.arange(lags) * step, "lag s"),
        "profile": Variable(("lag", "mode"), profile, "mean |K| over seeds, scaled to its peak"),
    } | {name: Variable(("mode",), *column) for name, column in by_mode.items()}
    doubts = [(which & ~is_blind, text) for which, text in _doubts(case, sums, decay)]
    doubts.append((is_blind, _BLIND))
    warnings = [
        f"The kernel of {terms.listed(which)} {text}" for which, text in doubts if which.any()
    ]
    return Table(variables, warnings=warnings), decay.fates[-1] is Fate.GROWS


_BLIND = (
    "is zero, though its subgrid term is not, so its memory length is NaN. The paper's kernel sees "
    "only what acts to first order where the unresolved variables are zero. Use `kernel.method: "
    "path`, or measure those variables from typical values, as `reference: mean` does for a "
    "function or for operators."
)
_NO_DECAY = "does not decay to 1% within the lags computed, so its memory length is NaN."


def _doubts(case: Case, sums: Sums, decay: Decay) -> Iterator[tuple[Array, str]]:
    """Some modes, and the rest of a sentence about their kernel."""
    step, fates = sums.seeds.lag_step, np.array(decay.fates)
    seen = f"{(decay.seen - 1) * step:.3g}"
    cause = (
        ": with the resolved state frozen, the unresolved variables are unstable. Resolve the "
        "unstable ones, as by raising `m`"
    )
    is_frozen = case.kernel.method not in ("path", "exact")
    yield fates == Fate.GROWS, f"{_NO_DECAY} It grows{cause if is_frozen else ''}."
    yield (
        fates == Fate.LASTS,
        f"{_NO_DECAY} It shows no sign of doing so later: too little damps the unresolved "
        "variables.",
    )
    later, unconfirmed = fates == Fate.LATER, fates == Fate.UNCONFIRMED
    if later.any():
        needed = 1.2 * decay.needed[later].max() * step
        yield later, f"{_NO_DECAY} It does so later: {_to_reach(case, sums, needed)}."
    yield (
        unconfirmed,
        f"falls to 1%, but could be followed only to lag {seen}, less than twice as far. So its "
        f"memory length is NaN: {_to_reach(case, sums, (decay.seen - 1) * step)}.",
    )
    yield (
        fates == Fate.RETURNS,
        f"passes 1% again before lag {seen}, though only after twice its memory length and the "
        "whole run. That later part is not in the length.",
    )
    yield (
        (decay.length > 0) & (decay.beyond > MOST_BEYOND),
        "has a long, low tail: over a third of its profile's integral lies beyond its memory "
        "length, which therefore understates the memory. See `integral_time`.",
    )
    yield (
        (decay.length > 0) & (decay.outside > MOST_OUTSIDE) & (fates == Fate.DECAYS),
        "has a tail below 1% that goes on beyond the lags computed, so its `integral_time` is too "
        "small. Raise `kernel.max_lag` until this warning ends.",
    )
    advice = "Save snapshots more often." if getattr(case, "snapshots", None) else "Lower `dt`."
    yield (
        (decay.length > 0) & (decay.length < FEWEST_LAGS),
        f"decays within {FEWEST_LAGS} lags, so its memory and memory length are coarse. {advice}",
    )


def _to_reach(case: Case, sums: Sums, lag: float) -> str:
    """What lets a memory length of up to `lag` be measured and confirmed."""
    if sums.sample.known.min() > sums.seeds.range_lags:
        return f"set `kernel.max_lag` to {_rounded_up(lag)} or more"
    longer = "use snapshots that span" if getattr(case, "snapshots", None) else "raise `t_final` to"
    both = "raise `kernel.max_lag` and " if case.kernel.max_lag else ""
    if both and sums.seeds.time[-1] - sums.seeds.time[0] > 2 * lag:
        return f"set `kernel.max_lag` to {_rounded_up(2 * lag)} or more"
    return f"{both}{longer} {_rounded_up(2 * lag)} or more"


def _rounded_up(value: float) -> str:
    unit = 10.0 ** (math.floor(math.log10(max(value, 1e-300))) - 1)
    return f"{math.ceil(value / unit) * unit:.6g}"
