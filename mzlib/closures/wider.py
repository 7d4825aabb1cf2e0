"""A model on more modes than are resolved. It is judged on the resolved ones, like any."""

from dataclasses import dataclass

from mzlib.closures.closure import Closure
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Wider(Closure):
    """The further modes of `inner` are its auxiliary variables."""

    inner: Closure

    @property
    def auxiliaries(self) -> int:
        return self.inner.m + self.inner.auxiliaries - self.m

    def rate(self, t: float, state: Array) -> Array:
        return self.inner.rate(t, state)


class Truncation(Wider):
    """Unlike a closed model, it starts from the true values of all its modes, if they are known."""

    def start(self, u: Array, whole: Array | None = None) -> Array:
        return super().start(u) if whole is None else self.inner.reduced.split.resolved(whole)


def doubled(reduced: Reduced) -> Reduced:
    """The size of every built-in model that has auxiliary variables."""
    return reduced.cut_at(2 * reduced.split.modes[-1])
