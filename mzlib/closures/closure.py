"""What every closed model offers, and the numbers that it may draw on."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from mzlib.closures.reduced import Reduced
from mzlib.errors import MzlibError
from mzlib.numerics.arrays import Array


class UncalibratedError(MzlibError):
    """The measured run does not yield a coefficient that this model needs."""


@dataclass(frozen=True, eq=False)
class Coefficients:
    """All that closed models know of the measured run. What it does not yield is NaN."""

    tau: float
    tau_per_mode: Array
    length: Array
    """The memory length of each mode."""
    exponent: float = np.nan
    smagorinsky: float = np.nan
    band_damping: float = np.nan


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

    def start(self, u: Array) -> Array:
        return np.pad(u, (0, self.auxiliaries))
