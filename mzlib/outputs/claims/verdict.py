"""A claim, and how it becomes a row of claims.csv."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from mzlib.errors import MzlibError

HOLDS, FAILS, OPEN = "holds", "does not hold", "not evaluated"


class NoEvidenceError(MzlibError):
    """The results at hand can neither confirm nor refute a claim."""


class Measured(NamedTuple):
    value: float
    note: str = ""


@dataclass(frozen=True)
class Claim:
    name: str
    statement: str
    quantity: str
    measure: Callable[[], Measured]
    at_most: float = math.inf
    at_least: float = -math.inf

    @property
    def criterion(self) -> str:
        bounds = {"at least": self.at_least, "at most": self.at_most}
        return " and ".join(f"{word} {x:.3g}" for word, x in bounds.items() if math.isfinite(x))

    def judged(self) -> dict[str, Any]:
        try:
            value, note = self.measure()
        except MzlibError as error:
            value, note = math.nan, str(error)
        holds = self.at_least <= value <= self.at_most
        return {
            "name": self.name,
            "claim": self.statement,
            "quantity": self.quantity,
            "value": float(value),
            "criterion": self.criterion,
            "verdict": OPEN if math.isnan(value) else HOLDS if holds else FAILS,
            "note": note,
        }
