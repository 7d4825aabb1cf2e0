"""The kernels of a linear system: sums of its responses to unit seeds and unit inputs."""

from collections.abc import Iterator

import numpy as np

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
        if has_input := not system.is_autonomous and hasattr(system, "input_matrix"):
            amounts = np.hstack([amounts, getattr(system, "signals")(seeds.time)])  # noqa: B009
        count = amounts.shape[1]
        if self._step != seeds.lag_step or self._units.shape[1] < most:
            is_dear = count >= len(seeds) + self._solved or most * m * count > MOST_VALUES
            if is_dear or not (has_input or system.is_autonomous):
                self._solved += len(seeds)
                for time, seed, lags in zip(seeds.time, seeds.state, seeds.lag_counts, strict=True):
                    yield self._response(
                        system.at(time).rhs(split.lift(seed)), seeds.lag_step, lags
                    )
                return
            units = split.lift(np.eye(m, dtype=seeds.state.dtype))
            rates = list(system.linearize(units[0])(units))
            rates += list(getattr(system, "input_matrix").T + 0 * units[0]) if has_input else []  # noqa: B009
            self._units = np.stack([self._response(rate, seeds.lag_step, most) for rate in rates])
            self._step, self._solved = seeds.lag_step, 0
        for amount, lags in zip(amounts, seeds.lag_counts, strict=True):
            with np.errstate(all="ignore"):
                values = amount @ self._units[:, :lags].reshape(count, -1)
            yield values.reshape(lags, -1)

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
