"""τ K₀, with τ found from the running solution (Parish and Duraisamy, arXiv 1611.02143)."""

from dataclasses import dataclass
from functools import cached_property

from mzlib.closures.closure import Closure
from mzlib.closures.reduced import Reduced
from mzlib.memory.metrics import energy_fed
from mzlib.numerics.arrays import Array

PUBLISHED_EXPONENT = -1.5


@dataclass(frozen=True, eq=False)
class DynamicTau(Closure):
    """Germano's identity: the modes below m/2 get the same energy whether the cut is there or at m.

    With a bar for the cut at m/2, R̄ + τ̄ K̄₀ and R̂ + τ K₀ agree in their transfer, and τ ∝ m^p.
    """

    exponent: float
    longest: float
    """The most that τ can be."""

    @cached_property
    def coarse(self) -> Reduced:
        return self.reduced.cut_at(self.reduced.split.modes[-1] // 2)

    @cached_property
    def stretch(self) -> float:
        """τ̄/τ"""
        return float(self.coarse.split.modes[-1] / self.reduced.split.modes[-1]) ** self.exponent

    def rate(self, t: float, state: Array) -> Array:
        low = slice(len(self.coarse.split.modes))
        galerkin, k0 = self.reduced.galerkin_and_k0(state)
        coarse_galerkin, coarse_k0 = self.coarse.galerkin_and_k0(state[low])
        resolved = energy_fed(state[low], galerkin[low] - coarse_galerkin).sum()
        modelled = energy_fed(state[low], self.stretch * coarse_k0 - k0[low]).sum()
        return galerkin + bounded_ratio(resolved, modelled, self.longest) * k0


def bounded_ratio(numerator: float, denominator: float, longest: float) -> float:
    """The ratio where it lies between 0 and `longest`.

    Beyond that it falls back to 0, so that τ has no jump where the denominator changes sign.
    """
    if numerator * denominator <= 0:
        return 0.0
    return min(numerator / denominator, longest**2 * denominator / numerator)
