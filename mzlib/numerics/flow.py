"""An equation that can be stepped."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from mzlib.numerics.arrays import Array
from mzlib.numerics.halving import halving_orbit
from mzlib.numerics.steppers import Map, rk4


class Flow(ABC):
    """An equation that can be stepped. States are (..., n), real or complex.

    One that depends on time takes no fixed steps, and reads it from the `times` of its `orbit`.
    """

    @abstractmethod
    def rhs(self, state: Array) -> Array:
        """R(φ)"""

    def stepper(self, dt: float) -> Map:
        """The map over one step."""
        return rk4(self.rhs, dt)

    def orbit(
        self, start: Array, times: Array, tolerance: float, origin: Array | None = None
    ) -> Iterator[Array]:
        """The solution (n,) at each of any `times`, in steps of its own, or a `LostError`.

        `tolerance` bounds the error of a step, relative to the distance from `origin`.
        """
        centre = np.zeros_like(start) if origin is None else origin
        return halving_orbit(self.stepper, start, times, tolerance, centre)

    def takes_fixed_steps(self) -> bool:
        """Whether `stepper` suits the case's dt. If not, as when stiff, `orbit` is used."""
        return True
