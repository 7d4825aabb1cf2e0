"""Closures without a state of their own: nothing, or the kernel at lag 0 times a time."""

from dataclasses import dataclass

import numpy as np

from mzlib.closures.closure import Closure
from mzlib.memory.metrics import energy_fed
from mzlib.numerics.arrays import Array

# A net transfer this small beside the sizes of its factors is rounding error.
_ROUNDING = 1e-12


class Galerkin(Closure):
    """w = 0"""

    def rate(self, t: float, state: Array) -> Array:
        return self.reduced.galerkin(state, t)


class TModel(Closure):
    """w = t K₀"""

    def rate(self, t: float, state: Array) -> Array:
        galerkin, k0 = self.reduced.galerkin_and_k0(state, t)
        return galerkin + t * k0


@dataclass(frozen=True, eq=False)
class Tau(Closure):
    """w_k = τ_k K₀,k"""

    tau: Array

    def rate(self, t: float, state: Array) -> Array:
        galerkin, k0 = self.reduced.galerkin_and_k0(state, t)
        return galerkin + self.tau * k0


def matching_factor(u: Array, subgrid: Array, term: Array, axis: int | None = None) -> Array:
    """Σ Re(u* w) / Σ Re(u* term): the multiple of a term that transfers as much energy as w.

    Arguments are (time, m). The sums run over both, or over time alone with `axis=0`. A term that
    transfers no energy gets 0.
    """
    wanted, given = energy_fed(u, subgrid).sum(axis), energy_fed(u, term).sum(axis)
    floor = _ROUNDING * np.abs(u).sum(axis) * np.abs(term).max()
    return wanted / np.where(np.abs(given) > floor, given, np.inf)
