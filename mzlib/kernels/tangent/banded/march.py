"""The compiled loop over steps. It returns to Python only when it needs another plan."""

import math
from typing import NamedTuple

import numpy as np

from mzlib.kernels.tangent.banded.faber import Series
from mzlib.kernels.tangent.banded.ledger import Rules, settle
from mzlib.kernels.tangent.banded.step import Recurrence, Workspace, accept, expand, write_lags
from mzlib.kernels.tangent.banded.truncation import (
    Sizes,
    fewest_modes,
    pay_for_dropping,
    pay_for_leak,
)
from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled
from mzlib.numerics.simd.fourier import Transform

# The series' share of the allowance. It is a share of a bound, which errors stay far below.
_SERIES_SHARE = 0.3
# Even a state that is within its allowance must be stepped well enough to be seen to decay.
_ROUGHEST = 1e-2


class Progress(NamedTuple):
    position: float
    """In lags."""
    steps: int
    terms: int
    """Summed over all steps, those that failed included."""
    size: int
    """The truncation for the next step."""
    exposure: float
    """The largest norm of a state, in allowances. It is zero when all are done."""
    largest: float
    """Of the kernels and the states."""


@compiled
def march(
    progress: Progress,
    most_steps: int,
    series: Series,
    recurrence: Recurrence,
    transform: Transform,
    space: Workspace,
    noise: float,
    sizes: Sizes,
    rules: Rules,
    ledger: Array,
    kernels: Array,
) -> Progress:
    """Take up to `most_steps` steps, until the seeds are done or another truncation suits them."""
    position, steps, terms, size, exposure, largest = progress
    share_of_time = min(series.length / rules.last_lag, 1.0)
    term_counts = np.empty(len(series.remainders), np.int64)
    for _ in range(most_steps):
        # Half of the series' share goes to the first steps, and half is spread evenly.
        share = _SERIES_SHARE / 2 * (1 / (steps + 1) / (steps + 2) + share_of_time)
        error = min(max(share / exposure, rules.epsilon / 8), _ROUGHEST)
        for group in range(len(term_counts)):
            term_counts[group] = 1
            for term in range(1, series.remainders.shape[1]):
                term_counts[group] += series.remainders[group, term] > error
        terms += term_counts[-1]

        expand(recurrence, transform, space, rules.directly, series.samples, term_counts[-1])
        echo = sizes.echoes[size]
        if not pay_for_leak(ledger, space.leaks, noise, series.duration, echo, share_of_time):
            return Progress(position, steps, terms, size + 1, exposure, largest)

        first_lag = math.floor(position) + 1
        position, steps = position + series.length, steps + 1
        if position >= first_lag:
            write_lags(space, series, term_counts, ledger, first_lag, kernels)
        exposure, largest = settle(
            ledger, space, rules, position, series.amplification, series.stiffness
        )
        accept(space, len(recurrence.diagonal), series.phases[-1])
        if exposure == 0 or not largest < rules.ceiling:
            break
        fewest = fewest_modes(ledger, space, sizes, size, share_of_time, np.bool_(False))
        if fewest < size:
            pay_for_dropping(ledger, space, sizes, fewest, share_of_time)
            return Progress(position, steps, terms, fewest, exposure, largest)
    return Progress(position, steps, terms, size, exposure, largest)
