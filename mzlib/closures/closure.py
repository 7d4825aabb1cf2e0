"""What every closed model offers, and the numbers that it may draw on."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from mzlib.closures.reduced import Reduced
from mzlib.errors import MzlibError
from mzlib.numerics.arrays import Array

NO_LENGTH = "the kernel does not decay, so there is no memory length"
NO_KERNEL = "the kernel cannot be followed over its range, so lower `kernel.max_lag`"
NO_FILTER = "the test filter needs m of at least 2"
NO_RUN = "with no coefficient does it finish the run that calibrates it"


class UncalibratedError(MzlibError):
    """The measured run does not yield a coefficient that this model needs."""


class Coefficients(dict[str, Any]):
    """All that closed models know of the measured run, by name. What it does not yield is NaN."""

    def __missing__(self, name: str) -> Any:
        raise UncalibratedError(
            f"the coefficients are older than this model and lack `{name}`, so build the target "
            "`closures` again"
        )

    def required(self, name: str, reason: str, index: int | None = None) -> Any:
        """The coefficient, or one of its values. `reason` says why it may be NaN."""
        value = self[name] if index is None else self[name][index]
        if np.isnan(value).any():
            raise UncalibratedError(reason)
        return value


@dataclass(frozen=True, eq=False)
class Closure(ABC):
    """A closed model. Its state is u, followed by any auxiliary variables, which start at zero."""

    reduced: Reduced

    @abstractmethod
    def rate(self, t: float, state: Array) -> Array:
        """The time derivative of the state."""

    @property
    def m(self) -> int:
        return len(self.reduced.split.modes)

    @property
    def auxiliaries(self) -> int:
        return 0

    def start(self, u: Array, whole: Array | None = None) -> Array:
        """`whole` is the full-order state, of which a plain truncation takes all that it holds."""
        return np.concatenate([u, np.zeros(self.auxiliaries, u.dtype)])
