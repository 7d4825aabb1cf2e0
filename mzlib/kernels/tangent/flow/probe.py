"""What a seed's strain makes of a random state, where the bound on growth says too little."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mzlib.kernels.tangent.flow.march import March
from mzlib.kernels.tangent.flow.seed import Seed
from mzlib.numerics.arrays import Array

_TOLERANCE = 0.1
# A random unit state has 1/√unknowns along any one direction, and this share of that or less only
# about once in a hundred times.
_UNLUCKY = 0.01


@dataclass(frozen=True, eq=False)
class Probe:
    """It keeps to the first unresolved shells, which are damped least and need a small grid."""

    seed: Seed
    count: int
    lag_step: float

    @cached_property
    def response(self) -> Array:
        """The largest shell of K (lag,) that a random unit state has made by each lag."""
        seed = self.seed
        noise = np.random.default_rng(0).normal(size=self._unknowns).view(complex)
        noise[: len(seed.state)] = 0
        # Once even the worst direction has shrunk, nothing later can exceed what came before.
        march = March(
            seed, [self._top], self.count, self.lag_step, _TOLERANCE, False, self._has_shrunk
        )
        stretches = march.stretches(noise / np.linalg.norm(noise))
        sizes = np.concatenate([seed.shells.norms(each).max(axis=1) for each in stretches])
        rest = np.full(self.count - len(sizes), np.inf if march.overflowed else 0)
        return np.maximum.accumulate(np.concatenate([sizes, rest]))

    def stays_below(self, size: float, lags: int, limit: float) -> bool:
        """Whether a state of this norm, whatever its direction, keeps K below `limit` so long."""
        if size * self.seed.largest_gain > limit:
            return False
        return bool(size * self.response[lags] <= limit * self._least_share)

    def _has_shrunk(self, size: float, lags: int, limit: float) -> bool:
        return size <= self._least_share

    @property
    def _top(self) -> int:
        return min(self.seed.m + max(self.seed.m // 2 + 2, 6), self.seed.flow.n)

    @property
    def _unknowns(self) -> int:
        return 2 * int(self.seed.flow.shells.ends[self._top])

    @property
    def _least_share(self) -> float:
        return _UNLUCKY / self._unknowns**0.5
