"""The settings of a system that the user states: where it starts, and which are resolved."""

from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from mzlib.inputs.settings.case import Size, SteppedCase
from mzlib.inputs.settings.given import Numbers, files_named
from mzlib.inputs.settings.values import Count
from mzlib.inputs.systems import measured_size

POD = "pod"


class VariablesCase(SteppedCase):
    initial: Numbers | None = Field(
        None,
        description="The state at t = 0: a list, a file such as start.csv or model.mat:x0, or a "
        "column of a matrix, as in {file: model.mat:B, column: 1}.",
    )
    m: Count | None = Field(
        None, description="How many are resolved: the first variables, or of `resolved` or `basis`."
    )
    resolved: list[Count] | None = Field(
        None, min_length=1, description="The numbers of the resolved variables, counted from 1."
    )
    basis: Numbers | None = Field(
        None,
        description="Resolve the leading `m` vectors of a basis: `pod` for that of the run, or a "
        "matrix or file whose columns they are.",
    )

    @property
    def is_pod(self) -> bool:
        return isinstance(self.basis, str) and self.basis.lower() == POD

    @property
    def may_start_at_rest(self) -> bool:
        return False

    @model_validator(mode="after")
    def _starts_and_splits_one_way(self) -> Self:
        if not self.may_start_at_rest:
            self._require_unless_snapshots("initial")
        self._refuse_with_snapshots("initial")
        if self.resolved and self.basis is not None:
            raise ValueError("basis: `resolved` already says what is resolved. Keep one of them.")
        if self.m is None and not self.resolved and (self.basis is None or self.is_pod):
            raise ValueError(
                "m: it is missing. Say how many are resolved, or list variables as `resolved`."
            )
        if self.resolved and len(set(self.resolved)) < len(self.resolved):
            raise ValueError("resolved: it lists a variable twice. Remove the repeat.")
        if self.resolved and self.m and self.m > len(self.resolved):
            raise ValueError(f"m: `resolved` lists only {len(self.resolved)} variables. Lower it.")
        return self

    def files(self) -> list[Path]:
        basis = None if self.is_pod else self.basis
        return super().files() + self._initial_files() + files_named(self.folder, basis)

    def _initial_files(self) -> list[Path]:
        return files_named(self.folder, self.initial)

    def size(self) -> Size:
        return measured_size(self)
