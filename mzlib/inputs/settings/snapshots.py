"""The settings that say where the user's snapshots are."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field, StrictInt, field_validator, model_validator

from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.snapshots.layout import Layout
from mzlib.inputs.settings.values import Section


class SnapshotSettings(Section):
    """Your own snapshots, in place of a full-order run."""

    file: str = Field(description="A .npy, .npz, .mat, netCDF or HDF5 file, or a table of text.")
    values: StrictInt | str | list[StrictInt | str] | None = Field(
        None,
        description="The variable with the snapshots, or a list of columns or vectors, one for "
        "each variable of the system. By default, the file's only matrix.",
    )
    time: StrictInt | str | None = Field(
        None,
        description="The variable, column or file with the times. By default, one called `t` or "
        "`time`; without any, snapshots are `dt` apart.",
    )
    space: StrictInt | str | None = Field(
        None,
        description="The variable, column or file with a PDE's grid. By default, one called `x`; "
        "without any, the grid is even and starts at 0.",
    )
    one_per: Literal["row", "column"] | None = Field(
        None, description="Whether a snapshot is a row or a column, if the file does not show it."
    )

    @model_validator(mode="before")
    @classmethod
    def _may_be_only_a_file(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value

    @field_validator("file", "time", "space", mode="before")
    @classmethod
    def _path_as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, Path) else value

    def layout(self, folder: Path) -> Layout:
        file = Reference.parse(self.file, folder)
        values = file.name if self.values is None else self.values
        time, space = (_other_file(name, folder) or name for name in (self.time, self.space))
        return Layout(file.path, values, time, space, self.one_per)

    def files(self, folder: Path) -> list[Path]:
        layout = self.layout(folder)
        others = (each for each in (layout.time, layout.space) if isinstance(each, Reference))
        return [layout.file, *(each.path for each in others)]


def _other_file(name: str | int | None, folder: Path) -> Reference | None:
    if not isinstance(name, str):
        return None
    reference = Reference.parse(name, folder)
    return reference if reference.is_data else None
