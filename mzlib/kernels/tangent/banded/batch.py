"""Takes batches of seeds through their lags, finding a plan for each stretch of steps."""

import math

import numpy as np

from mzlib.kernels.tangent.banded.equation import Equation
from mzlib.kernels.tangent.banded.faber import SAMPLE_WEIGHTS, Series
from mzlib.kernels.tangent.banded.ledger import Rules, drop_tails, open_ledger, settle
from mzlib.kernels.tangent.banded.march import Progress, march
from mzlib.kernels.tangent.banded.plain import overflow_at
from mzlib.kernels.tangent.banded.seeds import SINGLE_KERNELS, Seeds
from mzlib.kernels.tangent.banded.step import Workspace, sample_seeds
from mzlib.kernels.tangent.banded.truncation import fewest_modes, sizes_for
from mzlib.numerics.arrays import Array
from mzlib.numerics.simd.fourier import plan_transform
from mzlib.numerics.simd.lanes import fill_packs, zero_packs

_ROUNDING_SHARE = 0.5
# Rounding in double precision is accepted up to here, since a dense exponential has no less.
_DOUBLE_FLOOR = 1e-9
_STEPS_BETWEEN_CHECKS = 32


class TooCoarseError(Exception):
    """This precision has too few digits, or too little range."""


class TooStiffError(Exception):
    """A dense exponential would be quicker."""


class TooLongError(Exception):
    """The kernels do not fit the room that they were given."""


class Batches:
    """Runs one batch after another in one precision, reusing the memory and what it has learnt.

    A size is an index into `equation.tops`.
    """

    def __init__(self, equation: Equation, real: type) -> None:
        self._equation, self._real, self._single = equation, real, real is np.float32
        self._epsilon = float(np.finfo(real).eps)
        self._first_size = 0
        rows = [0] * 7 + [equation.m + 1, equation.m, len(SAMPLE_WEIGHTS), 1, 0]
        self._space = Workspace._make(zero_packs(count, real) for count in rows)

    def run(self, seeds: Seeds, room: Array) -> list[Array]:
        """The seeds' kernels, as views of `room` (seeds, lags, m)."""
        # Errors are measured against the peak so far, so there must be one from the start.
        if not (seeds.fit_single if self._single else seeds.first.any(axis=1)).all():
            raise TooCoarseError
        equation, ledger = self._equation, open_ledger(seeds)
        sizes, rules = sizes_for(equation, seeds), self._rules(seeds)
        self._load(seeds)
        room[:, 0] = seeds.first
        opening = settle(ledger, self._space, rules, 0.0, 0.0, 0.0)
        progress, cycles = Progress(0.0, 0, 0, self._first_size, *opening), 0.0
        while progress.exposure:
            before = progress
            self._resize(before.size)
            series, most_steps = self._next_steps(before, rules.last_lag, room.shape[1])
            work = (self._plan.recurrence, self._transform, self._space, self._noise)
            progress = march(before, most_steps, series, *work, sizes, rules, ledger, room)
            self._check_precision(progress, rules, ledger)
            if (before.steps, progress.steps) == (0, 1):
                share_of_time = min(series.length / rules.last_lag, 1.0)
                self._first_size = fewest_modes(
                    ledger, self._space, sizes, before.size, share_of_time, True
                )
            spent = 70 * (progress.terms - before.terms) * equation.lengths[before.size]
            cycles += spent
            if progress.steps > before.steps and progress.exposure:
                self._check_cost(
                    seeds, progress, cycles, spent / (progress.position - before.position)
                )

        peaks = self._space.peaks.max(axis=1).T.astype(float, order="C")
        drop_tails(ledger, room, peaks, equation.tolerance)
        return [room[lane, :lags] for lane, lags in enumerate(ledger["written"].tolist())]

    def _rules(self, seeds: Seeds) -> Rules:
        tolerance = self._equation.tolerance
        return Rules(
            tolerance,
            self._epsilon,
            ceiling=SINGLE_KERNELS[1] if self._single else math.inf,
            last_lag=int(seeds.lag_counts.max()) - 1,
            rows=seeds.rows,
            directly=bool(seeds.gradings.max() * self._epsilon > 10 * tolerance),
        )

    def _load(self, seeds: Seeds) -> None:
        m = self._equation.m
        self._reserve(self._equation.lengths[self._first_size])
        space, self._size, self._top = self._space, -1, m + seeds.forcing.shape[1]
        self._drift = float(seeds.drifts.max())
        fill_packs(space.modes[:1], seeds.means[np.newaxis])
        fill_packs(space.modes[1:], seeds.modes.T)
        fill_packs(space.state[m : self._top], seeds.forcing.T)
        fill_packs(space.peaks, np.abs(seeds.first.T))
        space.rescale[:], space.tails[m] = 0, 1

    def _resize(self, size: int) -> None:
        if size == self._size:
            return
        length, top = self._equation.lengths[size], int(self._equation.tops[size])
        self._reserve(length)
        self._space.state[self._top : top] = 0
        self._size, self._top = size, top
        self._transform = plan_transform(length, self._real)
        speed = sample_seeds(self._space.modes, self._transform, self._space.field)
        self._plan = self._equation.plan(size, speed, self._drift, self._real)
        # The leak that the transform's rounding makes of a state of norm one.
        self._noise = 2 * self._epsilon * speed * float(self._equation.strength[top - 1])

    def _reserve(self, length: int) -> None:
        old = self._space
        if len(old.state) < length:
            # The spare rows keep equal rows of these arrays out of the same set of the cache.
            grids = np.split(zero_packs(7 * (length + 5), self._real), 7)
            self._space = Workspace._make([*grids, *old[7:]])
            self._space.state[: len(old.state)] = old.state

    def _next_steps(self, progress: Progress, last_lag: int, room: int) -> tuple[Series, int]:
        """The series of the next step, and how many steps may use it."""
        lags_left = last_lag - progress.position
        # Powers of two keep down the number of last steps that need their own coefficients.
        longest: float = 1 << math.ceil(lags_left - 1).bit_length()
        if progress.steps == 0:
            longest = min(longest, self._equation.first_step)
        series = self._plan.series_from(progress.position, longest)

        rows, terms = 2 * self._equation.m, series.lags.shape[1]
        if len(self._space.edges) < rows * terms:
            # An odd stride spreads the rows over the sets of the cache.
            self._space = self._space._replace(edges=zero_packs(rows * (terms | 1), self._real))

        spare = room - 1 - progress.position - len(series.lags)
        if spare < 0:
            raise TooLongError
        if progress.steps == 0 or 2 * series.length <= self._plan.reach:
            return series, 1
        more = min(spare, lags_left - series.length) // series.length
        return series, min(1 + max(int(more), 0), _STEPS_BETWEEN_CHECKS)

    def _check_precision(self, progress: Progress, rules: Rules, ledger: Array) -> None:
        if not progress.largest < rules.ceiling:
            lag = progress.position * self._equation.lag_step
            raise TooCoarseError if self._single else overflow_at(lag)
        floor = 0 if self._single else _DOUBLE_FLOOR / rules.tolerance
        if ledger["rounding"].max() > max(_ROUNDING_SHARE, floor):
            raise TooCoarseError

    def _check_cost(self, seeds: Seeds, progress: Progress, spent: float, each_lag: float) -> None:
        """Give way to the dense exponential if it is far cheaper than the steps that remain.

        Those may end early, so they first get a fair part of what the dense route would take.
        Costs are rough counts of processor cycles.
        """
        equation, modes = self._equation, self._top - self._equation.m
        setting_up = 3e6 + 40 * modes**3
        if spent < seeds.number * setting_up / 4:
            return
        dense = seeds.number * setting_up + 2 * modes**2 * seeds.lag_counts.sum()
        lags_left = seeds.lag_counts.max() - 1 - progress.position
        decay = -(equation.growth + self._drift) * equation.lag_step
        if decay > 0:
            lags_left = min(lags_left, math.log(100 * progress.exposure) / decay)
        if spent > dense / 4 and lags_left * each_lag > 2 * dense:
            raise TooStiffError
