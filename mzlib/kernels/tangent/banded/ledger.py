"""The account of each seed in a batch: how large its state is, and what error it may still make.

An error δv in the state changes K_k by at most ‖row k of J₁₂‖ ‖δv‖ exp(growth × time). That turns
the tolerance on K into an allowance for ‖δv‖. The series, the leak and rounding each spend a share
of it, and a state that is smaller than its allowance can be dropped.
"""

import math
from typing import NamedTuple

import numpy as np

from mzlib.kernels.tangent.banded.seeds import Seeds
from mzlib.kernels.tangent.banded.step import Workspace
from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled, compiled_callee

_ACCOUNT = np.dtype(
    [
        ("lag_count", np.int64),
        ("written", np.int64),  # The number of lags that it keeps, or zero while it runs.
        ("growth", float),  # A bound on the rate at which any state grows, for each lag.
        ("norm", float),
        ("largest_norm", float),
        ("exposure", float),  # The norm, in allowances.
        ("drawn", float),  # From the leak's pool, in squared allowances.
        ("leak", float),  # ∫‖leak‖² dt over the last step, in squared allowances.
        ("final_leak", float),  # The same, had the leak been as at the end all along.
        ("rounding", float),  # In tolerances.
    ]
)

# Memory lengths are read mode by mode, so each is held to this many tolerances of its own peak.
# A dropped tail always lowers the mean of |K| over seeds, whereas errors of the steps average out.
_EACH_MODE_TAIL, _EACH_MODE_STEPS = 1.5, 30.0
# A mode that is nearly zero by accident can tighten the allowance only so far.
_TIGHTEST = 1e-2
# Where errors may grow, they are held this far below the tolerance, relative to the state.
_GROWTH_MARGIN = 1e-4
_TAIL_SHARE = 0.75


class Rules(NamedTuple):
    """What holds for a whole batch."""

    tolerance: float
    epsilon: float
    ceiling: float
    """The largest value that this precision can take further."""
    last_lag: int
    rows: Array
    """The norms of the rows of J₁₂, (seeds, m)."""
    directly: bool
    """Whether J₁₂v is summed directly, which is slower but keeps the digits of very small modes."""


def open_ledger(seeds: Seeds) -> Array:
    ledger = np.zeros(seeds.number, _ACCOUNT)
    ledger["lag_count"], ledger["growth"] = seeds.lag_counts, seeds.growths
    ledger["norm"] = seeds.norms
    return ledger


@compiled
def settle(
    ledger: Array,
    space: Workspace,
    rules: Rules,
    position: float,
    amplification: float,
    stiffness: float,
) -> tuple[float, float]:
    """Bring the accounts up to the end of a step, and close those of seeds that are done.

    Sets `space.rescale` to what gives each state the norm one, or zero if it is done. Returns the
    largest exposure, and the largest value of a kernel or a state.
    """
    m, most_exposed, largest = len(space.peaks), 0.0, 0.0
    # The matrix's entries round to either side, so over many modes they mostly cancel.
    share = max(0.7 / math.sqrt(m), 0.1)
    for lane in range(len(ledger)):
        seed = ledger[lane]
        if seed.written:
            continue
        peak, overall, least = _scales(space.peaks, rules.rows, lane)
        gain = math.sqrt(space.tails[m, 0, lane])
        before, seed.norm = seed.norm, seed.norm * gain
        seed.largest_norm = max(seed.largest_norm, seed.norm)
        lags_left = seed.lag_count - 1 - position
        discount = math.exp(-seed.growth * max(lags_left, 0.0))
        relative = seed.norm / seed.largest_norm
        largest = max(largest, peak, seed.norm if lags_left > 0 else 0.0)

        # The sum of the terms is rounded once. The matrix's rounding acts while the state lasts.
        lasting = max(gain, 1.0) / max(-math.log(gain), 1.0)
        rounding = rules.epsilon * before / overall * (amplification + stiffness * lasting * share)
        if rounding > 0:
            seed.rounding += rounding / (rules.tolerance * max(discount, relative))

        tolerances = seed.norm / overall / rules.tolerance
        for_tail = min(max(_EACH_MODE_TAIL * least / overall, _TIGHTEST), 1.0)
        for_steps = min(max(_EACH_MODE_STEPS * least / overall, _TIGHTEST), 1.0)
        if lags_left <= 0 or tolerances <= _TAIL_SHARE * for_tail * discount:
            seed.written = min(seed.lag_count, int(position) + 1)
            seed.norm = seed.exposure = space.rescale[0, 0, lane] = 0.0
        else:
            seed.exposure = tolerances / for_steps / max(discount, _GROWTH_MARGIN * relative)
            space.rescale[0, 0, lane] = 1 / gain
            most_exposed = max(most_exposed, seed.exposure)
    return most_exposed, largest


@compiled_callee
def _scales(peaks: Array, rows: Array, lane: int) -> tuple[float, float, float]:
    """The peak of K so far, and the least norms of a state that could make it, or any mode's."""
    peak, row, least = 0.0, 0.0, math.inf
    for k in range(len(peaks)):
        own = max(peaks[k, 0, lane], peaks[k, 1, lane])
        peak, row = max(peak, own), max(row, rows[lane, k])
        if own < least * rows[lane, k]:
            least = own / rows[lane, k]
    return peak, peak / row, least


@compiled
def drop_tails(ledger: Array, kernels: Array, peaks: Array, tolerance: float) -> None:
    """Keep each seed's lags up to the last at which some mode matters, given peaks (seeds, m).

    The bound on the state lets a seed run on for a while after that.
    """
    for lane in range(len(ledger)):
        seed, stands = ledger[lane], False
        while seed.written > 1 and not stands:
            values = kernels[lane, seed.written - 1]
            for k in range(len(values)):
                size = abs(values[k].real) + abs(values[k].imag)
                stands |= size > _TAIL_SHARE * tolerance * peaks[lane, k]
            seed.written -= not stands
