"""The settings that every case has. Each system's file adds its own."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, field_validator, model_validator

from mzlib.inputs.settings.choices import suggestion
from mzlib.inputs.settings.closures import ClosureSettings
from mzlib.inputs.settings.snapshots import SnapshotSettings
from mzlib.inputs.settings.values import (
    MOST_STEPS,
    Count,
    NonNegative,
    Positive,
    Section,
    ShardCount,
    Tolerance,
    as_nothing,
)
from mzlib.kernels import METHODS


class KernelSettings(Section):
    """How the kernel is computed."""

    method: str = Field(
        "tangent",
        description="How to compute the kernel; see the page on the method.",
        json_schema_extra={"enum": list(METHODS)},
    )
    tolerance: Tolerance = Field(
        1e-4,
        description="The largest error in a seed's kernel, relative to its largest value.",
    )
    max_lag: Annotated[Positive | None, BeforeValidator(as_nothing)] = Field(
        None,
        description="The longest lag of the memory integral and of the decay profile. By default "
        "it is the run's duration, and it may be longer.",
    )
    stride: Count = Field(1, description="Take every so-many-th snapshot as a seed.")
    shards: ShardCount | Literal["auto"] = Field(
        "auto", description="How many jobs share the seeds. `auto` goes by the estimated cost."
    )
    keep_mb: NonNegative = Field(
        3,
        description="Megabytes of solved kernels that the shards keep in all. `load_kernel` solves "
        "any other anew.",
    )

    @field_validator("method")
    @classmethod
    def _is_known(cls, name: str) -> str:
        if name not in METHODS:
            raise ValueError(f"there is no method `{name}`. {suggestion(name, METHODS)}")
        return name


def exact_refusal(resolved: int, is_complex: bool, is_timed: bool = False) -> str:
    """Why the exact kernel's grid cannot span the resolved variables, or nothing."""
    if is_timed:
        return (
            "`exact` restarts the system from resolved states alone, so it takes no nonlinear "
            "system that depends on time. Use `path` or `tangent`."
        )
    if resolved * (2 if is_complex else 1) <= 2:
        return ""
    most = "two real ones or one complex one" if is_complex else "two"
    return (
        f"`exact` needs a grid over the resolved variables, so it takes at most {most}, and this "
        f"case has {resolved}. Lower `m`, or use `path`, which takes any number."
    )


@dataclass(frozen=True)
class Size:
    """How large a case is, for estimates of its cost."""

    steps: int
    unknowns: int
    resolved: int
    is_complex: bool = False
    is_quadratic: bool = False
    """Whether the compiled kernel applies."""
    is_linear: bool = False
    is_timed: bool = False
    """Whether it depends on time other than by the input of a linear system."""
    turning: float = 0.0
    """Of a quadratic PDE: the radians by which dispersion turns mode 3m in a step."""
    damping: float = 0.0
    """And the rate, for each step, at which its first unresolved mode decays by itself."""

    @property
    def modes(self) -> int:
        """As results count them."""
        return self.resolved


class Case(Section):
    """One system, split into resolved and unresolved, and how to measure its memory."""

    COMPARED: ClassVar[tuple[str, ...]] = ("tangent", "path", "exact")
    """The kernel methods that the target `trust` sets side by side."""
    SIZES_ITSELF: ClassVar[bool] = False
    """Whether `size` never builds the problem, not even to read the user's files."""

    system: str = Field(description="The kind of system, which decides the other keys.")
    quadrature: Literal["rectangle", "trapezoid"] = Field(
        "rectangle", description="The rule for the memory integral. The paper's is `rectangle`."
    )
    kernel: KernelSettings = Field(
        default_factory=KernelSettings, description="How the kernel is computed."
    )
    closures: Annotated[ClosureSettings | None, BeforeValidator(as_nothing)] = Field(
        None, description="Closed models to calibrate on this case and rank on unseen runs."
    )

    _folder: Path = PrivateAttr(default_factory=Path)

    @property
    def folder(self) -> Path:
        """Where the case's relative paths start."""
        return self._folder

    @property
    def resolves_first_waves(self) -> bool:
        """Whether the modes are the lowest wavenumbers of a PDE."""
        return False

    @property
    def closure_families(self) -> tuple[str, ...]:
        """The folders of the built-in closed models that apply."""
        own = ("spectral", "waves") if self.resolves_first_waves else ("projected",)
        return ("general", "auxiliary", *own)

    @property
    def has_cut_off(self) -> bool:
        """Whether the modes are all the wavenumbers of a field, up to some last one."""
        return "spectral" in self.closure_families

    def files(self) -> list[Path]:
        """The user's files that the case reads. Editing one reruns it."""
        return []

    def settled_by_files(self) -> dict[str, Any]:
        """Settings that its files supply, which another start must not lose."""
        return {}

    def size(self) -> Size:
        raise NotImplementedError


class SteppedCase(Case):
    """A case whose full-order run is computed here, or read from the user's snapshots."""

    dt: Positive | None = Field(
        None,
        description="The time between snapshots, and between lags. With `snapshots` it is "
        "optional: the longest lag step, and their spacing if the file has no times.",
    )
    t_final: Positive | None = Field(
        None,
        description="The run ends at the last step that is not beyond it. With `snapshots` it is "
        "optional, and leaves out later ones.",
    )
    snapshots: SnapshotSettings | None = Field(
        None, description="Your own snapshots, in place of a full-order run."
    )

    @property
    def stepping(self) -> tuple[float, int]:
        """dt and the number of steps, of a case without snapshots."""
        assert self.dt
        assert self.t_final
        return self.dt, int(self.t_final / self.dt + 1e-6)

    @property
    def steps(self) -> int:
        return self.stepping[1]

    def files(self) -> list[Path]:
        return self.snapshots.files(self.folder) if self.snapshots else []

    def _require_unless_snapshots(self, *keys: str) -> None:
        for key in keys:
            if getattr(self, key) is None and not self.snapshots:
                meaning = str(type(self).model_fields[key].description).partition(". ")[0]
                raise ValueError(f"{key}: it is missing. Add it. {meaning.rstrip('.')}.")

    def _refuse_with_snapshots(self, key: str) -> None:
        if getattr(self, key) is not None and self.snapshots:
            raise ValueError(f"{key}: the first of `snapshots` already gives it. Remove it.")

    @model_validator(mode="after")
    def _spans_steps(self) -> Self:
        self._require_unless_snapshots("dt", "t_final")
        if self.snapshots or not self.dt or not self.t_final:
            return self
        if self.t_final / self.dt > MOST_STEPS:
            raise ValueError(
                f"dt: t_final/dt is {self.t_final / self.dt:.3g} steps, beyond the limit of "
                f"{MOST_STEPS:,}. Raise `dt` or lower `t_final`."
            )
        if self.steps < 1:
            raise ValueError(
                f"dt: {self.dt:g} is longer than t_final = {self.t_final:g}. Lower it."
            )
        if self.kernel.stride > self.steps:
            raise ValueError(
                f"kernel.stride: {self.kernel.stride} leaves one seed, since the run has "
                f"{self.steps} steps. Lower it."
            )
        if self.kernel.max_lag is not None and self.kernel.max_lag < self.dt * (1 - 1e-6):
            raise ValueError(
                f"kernel.max_lag: {self.kernel.max_lag:g} is shorter than dt = {self.dt:g}. "
                "Raise it: it is a time, not a share of the run."
            )
        return self
