"""The forcing of a flow, and the measures of its size."""

from dataclasses import dataclass

from pydantic import Field

from mzlib.inputs.settings.case import Size
from mzlib.inputs.settings.values import Count, Number, Section

# The largest |u| of a turbulent field is about this many times its root mean square.
PEAK = 2.5


class Forcing(Section):
    """Kolmogorov's force: amplitude · sin(kolmogorov · 2π y / length) along x."""

    kolmogorov: Count = Field(description="How many waves of the force span the box.")
    amplitude: Number = Field(1, description="The force's amplitude.")


@dataclass(frozen=True, kw_only=True)
class FlowSize(Size):
    dimension: int
    n: int
    m: int
    duration: float
    lag_step: float
    turnover: float
    """The largest |u| expected, times the wavenumber of the longest wave."""
    is_observed: bool = False
    has_noise: bool = False

    @property
    def modes(self) -> int:
        return self.m

    @property
    def run_points(self) -> int:
        return int((3 * self.n + 1) ** self.dimension)

    @property
    def kernel_points(self) -> int:
        return int((2 * self.n + self.m + 1) ** self.dimension)
