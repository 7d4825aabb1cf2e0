"""The settings that say where the user's snapshots are."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    Field,
    PlainSerializer,
    StrictInt,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    field_validator,
    model_validator,
)

from mzlib.inputs.readers.reference import Reference, files_matching
from mzlib.inputs.settings.values import Count, Section

if TYPE_CHECKING:
    from mzlib.inputs.readers.snapshots.layout import Layout


def is_held(value: Any) -> bool:
    """Whether it is an array in Python, rather than the name of one."""
    if isinstance(value, list | tuple) and value:
        return not all(isinstance(entry, int | str) for entry in value)
    return getattr(value, "ndim", 0) > 0


def _held_or_named(value: Any, named: ValidatorFunctionWrapHandler) -> Any:
    return value if is_held(value) else named(value)


def _held_or_one_name(value: Any, named: ValidatorFunctionWrapHandler) -> Any:
    return value if is_held(value) or isinstance(value, list | tuple | range) else named(value)


_AS_IT_IS = PlainSerializer(lambda value: value)
Names = Annotated[
    StrictInt | str | list[StrictInt | str] | None, WrapValidator(_held_or_named), _AS_IT_IS
]
Name = Annotated[StrictInt | str | None, WrapValidator(_held_or_one_name), _AS_IT_IS]
Unit = Literal["nanoseconds", "microseconds", "milliseconds", "seconds", "minutes", "hours", "days"]


class SnapshotSettings(Section):
    """Your own snapshots, in place of a full-order run."""

    file: str | None = Field(
        None,
        description="A .npy, .npz, .mat, netCDF, HDF5 or .xlsx file, a table of text, or a pattern "
        "such as `u_*.csv` for several.",
    )
    values: Names = Field(
        None,
        description="The variable with the snapshots, or a list of columns or vectors, one for "
        "each variable of the system. By default, the file's only matrix. In Python, without "
        "`file`, the array itself.",
    )
    time: Name = Field(
        None,
        description="The variable, column or file with the times. By default, one called `t` or "
        "`time`; without any, snapshots are `dt` apart.",
    )
    space: Name = Field(
        None,
        description="The variable, column or file with a PDE's grid. By default, one called `x`; "
        "without any, the grid is even and starts at 0.",
    )
    one_per: Literal["row", "column"] | None = Field(
        None, description="Whether a snapshot is a row or a column, if the file does not show it."
    )
    run: Count | None = Field(
        None, description="Which of several trajectories on a batch axis, counted from 1."
    )
    axes: list[str] | None = Field(
        None, description="A name for each axis of the array, as in [run, time, x, y]."
    )
    time_unit: Unit | None = Field(
        None, description="The equation's unit, for times that state a unit of their own."
    )
    headings: bool | None = Field(
        None, description="Whether a table's first row of numbers, such as 0, 1, 2, is a heading."
    )
    index: bool | None = Field(
        None, description="Whether a table's first column of numbers is an index, to leave out."
    )

    @model_validator(mode="before")
    @classmethod
    def _may_be_only_a_file_or_an_array(cls, value: Any) -> Any:
        if isinstance(value, str | Path):
            return {"file": value}
        if hasattr(value, "data_vars"):
            if len(names := list(value.data_vars)) != 1:
                listed = ", ".join(map(str, names))
                raise ValueError(
                    f"the Dataset has several variables, or none. Pick one: {listed}. Or stack the "
                    "components of a field, with `.to_array()`."
                )
            value = value[names[0]]
        return {"values": value} if is_held(value) else value

    @field_validator("file", "time", "space", mode="before")
    @classmethod
    def _path_as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, Path) else value

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.file is None and not is_held(self.values):
            raise ValueError("file: it is missing. Add it, or in Python give an array as `values`.")
        if self.file is not None and is_held(self.values):
            raise ValueError("values: with `file`, it must name a variable or list columns.")
        if self.axes and not any(name.lower() in ("t", "time") for name in self.axes):
            raise ValueError("axes: none of them is `time`. Name that one so.")
        return self

    def layout(self, folder: Path) -> "Layout":
        """The readers are imported only now, so that parsing a config stays light."""
        from mzlib.inputs.readers.snapshots.from_memory import held_layout
        from mzlib.inputs.readers.snapshots.layout import Layout
        from mzlib.inputs.readers.tables.readings import Margins

        file = Reference.parse(self.file or "", folder)
        time, space = (_other_file(name, folder) or name for name in (self.time, self.space))
        layout = Layout(
            *(file.path, self.values, time, space, self.one_per, self.run),
            axes=tuple(self.axes or ()),
            time_unit=self.time_unit,
            margins=Margins(self.headings, self.index),
            name=file.name,
        )
        return held_layout(layout, has_file=self.file is not None)

    def files(self, folder: Path) -> list[Path]:
        others = [each for name in (self.time, self.space) if (each := _other_file(name, folder))]
        own = files_matching(Reference.parse(self.file, folder).path, others) if self.file else []
        return [*own, *(each.path for each in others)]


def _other_file(name: Any, folder: Path) -> Reference | None:
    if not isinstance(name, str):
        return None
    reference = Reference.parse(name, folder)
    return reference if reference.is_data else None
