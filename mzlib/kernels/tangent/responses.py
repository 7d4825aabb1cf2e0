"""The kernels of a linear system: sums of its responses to unit seeds and unit inputs."""

from collections.abc import Iterator

import numpy as np

from mzlib.dynamics.linear import Driven
from mzlib.dynamics.split import Split
from mzlib.dynamics.system import System
from mzlib.kernels.seeds import Seeds
from mzlib.numerics.arrays import Array

MOST_VALUES = 2**24


class Responses:
    def __init__(self, system: System, split: Split, tolerance: float) -> None:
        from mzlib.numerics.propagation.exponential import Exponential

        self._system, self._split, self._tolerance = system, split, tolerance
        self._exponential = Exponential(system.constant_jacobian(), split)
        self._step, self._units, self._solved = np.nan, np.empty((0, 0, 0)), 0

    def kernels(self, seeds: Seeds) -> Iterator[Array]:
        """In the order of the seeds. Few seeds are solved one by one."""
        system, split, most = self._system, self._split, int(seeds.lag_counts.max())
        amounts, m = seeds.state, seeds.state.shape[1]
        if isinstance(system, Driven):
            amounts = np.hstack([amounts, system.signals(seeds.time)])
        count = amounts.shape[1]
        if self._step != seeds.lag_step or self._units.shape[1] < most:
            if count >= len(seeds) + self._solved or most * m * count > MOST_VALUES:
                self._solved += len(seeds)
                for time, seed, lags in zip(seeds.time, seeds.state, seeds.lag_counts, strict=True):
                    yield self._response(
                        system.at(time).rhs(split.lift(seed)), seeds.lag_step, lags
                    )
                return
            self._units = self.to_units(seeds.lag_step, most)
            self._step, self._solved = seeds.lag_step, 0
        for amount, lags in zip(amounts, seeds.lag_counts, strict=True):
            with np.errstate(all="ignore"):
                values = amount @ self._units[:, :lags].reshape(count, -1)
            yield values.reshape(lags, -1)

    def to_units(self, lag_step: float, lags: int) -> Array:
        """(unit, lag, m): to each resolved variable, and then to each input."""
        system, split = self._system, self._split
        kind = np.result_type(float, system.constant_jacobian().dtype)
        units = split.lift(np.eye(len(split.modes), dtype=kind))
        rates = system.linearize(units[0])(units)
        if isinstance(system, Driven):
            rates = np.vstack([rates, system.input_matrix.T])
        return np.stack([self._response(rate, lag_step, lags) for rate in rates])

    def _response(self, rate: Array, lag_step: float, lags: int) -> Array:
        split = self._split
        # The margin is for responses that cancel in their sum.
        return self._exponential.orbit(
            split.unresolved(rate),
            lambda states: self._system.subgrid(states, split),
            lag_step,
            int(lags),
            1e-4 * self._tolerance,
        )
