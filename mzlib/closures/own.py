"""A closure that the user writes as one function."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

from mzlib.closures.closure import Closure, Coefficients
from mzlib.numerics.arrays import Array


class OwnSubgrid(Protocol):
    @property
    def wanted(self) -> tuple[str, ...]:
        """The names of the values that it reads."""

    def subgrid(self, offered: dict[str, Any]) -> Array: ...


@dataclass(frozen=True, eq=False)
class Own(Closure):
    function: OwnSubgrid
    coefficients: Coefficients

    @cached_property
    def _constants(self) -> dict[str, Any]:
        known, reduced = self.coefficients, self.reduced
        by_mode = {name: reduced.spread(known[name]) for name in ("length", "tau_per_mode")}
        return dict(known) | by_mode | {"mode": reduced.split.modes}

    def rate(self, t: float, state: Array) -> Array:
        offered = self._constants | {"t": t, "u": state}
        if "k0" in self.function.wanted:
            galerkin, offered["k0"] = self.reduced.galerkin_and_k0(state, t)
        else:
            galerkin = self.reduced.galerkin(state, t)
        return galerkin + self.function.subgrid(offered)
