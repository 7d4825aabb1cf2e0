"""Incompressible flow in a periodic box, in two or three dimensions."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, field_validator, model_validator

from mzlib.dynamics.navier_stokes import starts
from mzlib.dynamics.navier_stokes.fast import CompiledNavierStokes
from mzlib.dynamics.navier_stokes.shells import coordinate_count
from mzlib.errors import InputError
from mzlib.inputs.building.observed import Observed
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.settings.case import SteppedCase
from mzlib.inputs.settings.choices import suggestion
from mzlib.inputs.settings.flow import PEAK, FlowSize, Forcing
from mzlib.inputs.settings.given import Numbers, files_named
from mzlib.inputs.settings.values import Count, NonNegative, Positive, Whole, as_nothing, as_number
from mzlib.inputs.systems import Problem

if TYPE_CHECKING:
    from mzlib.inputs.readers.flows.fields import Fields

STARTS = ("taylor-green", "random")


class Settings(SteppedCase):
    """∂u/∂t + u·∇u = −∇p + ν Δu − drag u + f with ∇·u = 0, in a periodic square or cube."""

    COMPARED: ClassVar[tuple[str, ...]] = ("tangent", "finite-difference")
    SIZES_ITSELF: ClassVar[bool] = True

    dimension: Annotated[int, Field(ge=2, le=3), BeforeValidator(as_number)] = Field(
        description="2 or 3."
    )
    m: Count = Field(description="The last resolved shell. Shell s holds round(|k|) = s.")
    n: Count | None = Field(
        None,
        description="The last shell of the full-order run. With `snapshots` it is optional: by "
        "default, the last that their grid holds whole.",
    )
    nu: NonNegative = Field(description="The viscosity ν.")
    drag: NonNegative = Field(0, description="The coefficient of −u.")
    forcing: Annotated[Forcing | None, BeforeValidator(as_nothing)] = Field(
        None, description="A steady force along x, which varies as a sine of y."
    )
    length: Positive | None = Field(
        None, description="The side of the box. By default that of your file's grid, or else 2π."
    )
    initial: Numbers | None = Field(
        None,
        description="The flow at t = 0: `taylor-green`, `random`, or a file or array with the "
        "velocity (component, x, y[, z]) or a 2-D vorticity (x, y).",
    )
    phase_seed: Whole = Field(1, description="Draws the phases of `initial: random`.")
    initial_shells: Count | None = Field(
        None,
        description="The last shell that `initial: random` fills, by default m. Set it for a sweep "
        "over m to follow one flow.",
    )

    _size: FlowSize | None = PrivateAttr(None)

    @field_validator("initial")
    @classmethod
    def _is_a_start_or_a_field(cls, value: Any) -> Any:
        is_word = isinstance(value, str) and value.replace("-", "").replace("_", "").isalpha()
        if is_word and value not in STARTS and not Reference.parse(value).is_data:
            raise ValueError(f"there is no start `{value}`. {suggestion(value, STARTS)}")
        if isinstance(value, dict) and set(value) != {"file"}:
            raise ValueError("a flow takes a whole file or variable, as in start.nc:velocity.")
        return value["file"] if isinstance(value, dict) else value

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._require_unless_snapshots("n", "initial")
        self._refuse_with_snapshots("initial")
        if self.n and self.m >= self.n:
            raise ValueError(f"m: {self.m} leaves nothing unresolved of n = {self.n}. Lower it.")
        if self.n and self.forcing and self.forcing.kolmogorov > self.n:
            raise ValueError(f"forcing.kolmogorov: it lies beyond shell n = {self.n}. Lower it.")
        if self.initial_shells and (self.start != "random" or self.initial_shells > (self.n or 0)):
            raise ValueError("initial_shells: it needs `initial: random`, and is at most n.")
        if self.kernel.method not in self.COMPARED:
            raise ValueError("kernel.method: a flow takes `tangent` or `finite-difference`.")
        return self

    @property
    def closure_families(self) -> tuple[str, ...]:
        return ("general", "spectral", "flow")

    @property
    def start(self) -> str | None:
        """The name of a built-in start."""
        return self.initial if isinstance(self.initial, str) and self.initial in STARTS else None

    def files(self) -> list[Path]:
        return super().files() + ([] if self.start else files_named(self.folder, self.initial))

    def settled_by_files(self) -> dict[str, Any]:
        length = self.length or _length(self, _fields(self))
        return {} if self.length or length == 2 * np.pi else {"length": float(length)}

    def size(self) -> FlowSize:
        self._size = self._size or self._measured_size()
        return self._size

    def _measured_size(self) -> FlowSize:
        """It reads one field of the user's, but builds nothing of the size of the run."""
        from mzlib.inputs.building.flow_states import lag_step_of

        try:
            fields = _fields(self)
            speed = fields.speed if fields else 1.0 if self.start == "taylor-green" else PEAK
        except InputError:
            # Such a case is tried before its first job, and refused there under its name.
            fields, speed = None, 1.0
        n, unit = _last_shell(self, fields), 2 * np.pi / _length(self, fields)
        if not self.snapshots:
            lag_step, steps = self.stepping
            duration = lag_step * steps
            speed = max(speed, self._forced_speed(unit, duration))
        elif fields:
            steps, duration = len(fields.times) - 1, float(np.ptp(fields.times))
            rate = unit * self.m * speed + self.nu * (unit * self.m) ** 2
            lag_step = lag_step_of(duration / steps, rate, self.dt)
        else:
            steps, duration, lag_step = 1, 1.0, 1.0
        return FlowSize(
            steps,
            coordinate_count(self.dimension, n),
            coordinate_count(self.dimension, self.m),
            is_complex=True,
            dimension=self.dimension,
            n=n,
            m=self.m,
            duration=duration,
            lag_step=lag_step,
            turnover=unit * speed,
            is_observed=bool(self.snapshots),
            has_noise=not self.start or (self.initial_shells or 0) > self.m,
        )

    def _forced_speed(self, unit: float, duration: float) -> float:
        """The laminar flow's, or that at which turbulence takes up the force."""
        if not self.forcing:
            return 0.0
        force, k = abs(self.forcing.amplitude), unit * self.forcing.kolmogorov
        laminar = force / max(self.nu * k**2 + self.drag, 1 / duration)
        return min(laminar, 2 * PEAK * math.sqrt(force / k))


def build(case: Settings) -> Problem:
    from mzlib.inputs.building.flow_states import FlowStates

    fields = _fields(case)
    n, wave = _last_shell(case, fields), case.forcing.kolmogorov if case.forcing else 0
    if not case.n and (case.m >= n or wave > n):
        setting = "m" if case.m >= n else "forcing.kolmogorov"
        raise InputError(f"{setting}: the snapshots' grid holds only {n} shells. Lower it.")
    amplitude = case.forcing.amplitude if case.forcing else 0.0
    flow = CompiledNavierStokes(
        case.dimension, n, case.nu, case.drag, wave, amplitude, _length(case, fields)
    )
    split = flow.shells.split(case.m)
    if not fields:
        is_random = case.start == "random"
        start = (
            starts.random_field(flow, case.initial_shells or case.m, case.phase_seed)
            if is_random
            else starts.taylor_green(flow)
        )
        return Problem(flow, split, start, *case.stepping)
    states = FlowStates.of(flow, fields)
    if case.snapshots:
        return Problem.of_snapshots(flow, split, Observed(fields.times, states), case.dt, [])
    return Problem(flow, split, states[0], *case.stepping, warnings=states.doubts())


def _fields(case: Settings) -> "Fields | None":
    if case.start:
        return None
    from mzlib.inputs.building.flow_states import given_fields

    return given_fields(case, case.initial, case.dimension, case.length)


def _last_shell(case: Settings, fields: "Fields | None") -> int:
    return case.n or ((min(fields.points) - 1) // 2 if fields else case.m + 1)


def _length(case: Settings, fields: "Fields | None") -> float:
    return fields.length if fields else case.length or 2 * np.pi
