"""The settings that the paper's two PDEs share."""

from typing import Self

from pydantic import Field, model_validator

from mzlib.inputs.settings.case import Size, SteppedCase
from mzlib.inputs.settings.values import Count, NonNegative, Whole
from mzlib.inputs.systems import measured_size


class FourierCase(SteppedCase):
    m: Count = Field(description="The highest resolved wavenumber.")
    n: Count | None = Field(
        None,
        description="The highest wavenumber of the full-order run. With `snapshots` it is "
        "optional: by default, that of their grid.",
    )
    nu: NonNegative = Field(description="The viscosity ν.")
    phase_seed: Whole = Field(1, description="Draws the random phases of the initial condition.")

    @property
    def resolves_first_waves(self) -> bool:
        return True

    @model_validator(mode="after")
    def _leaves_modes_unresolved(self) -> Self:
        self._require_unless_snapshots("n")
        if self.n and self.m >= self.n:
            raise ValueError(
                f"m: {self.m} leaves nothing unresolved, since n = {self.n}. Lower it."
            )
        return self

    def size(self) -> Size:
        if self.snapshots or not self.n:
            return measured_size(self)
        return Size(self.steps, self.n, self.m, is_complex=True, is_quadratic=True)
