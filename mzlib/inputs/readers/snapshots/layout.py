"""Where the snapshots are said to be, and what is found there before its axes are told apart."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from mzlib.inputs.readers.contents import Contents
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.tables.readings import Margins
from mzlib.numerics.arrays import Array

Place = str | int | Reference | None

SPACE_NAMES = ("x", "space", "grid", "xx", "xs")
RUN_NAMES = ("run", "batch", "member", "trajectory", "sample", "realization", "ensemble")


@dataclass(frozen=True)
class Layout:
    """The `snapshots` setting. A name is a variable, or a column's heading or number.

    `time` and `space` may also refer to another file, or be given as `times` and `grid`.
    """

    file: Path | Contents
    """It may be a pattern for several files, or what is held in memory."""
    values: str | int | list[str | int] | None = None
    time: Place = None
    space: Place = None
    one_per: Literal["row", "column"] | None = None
    run: int | None = None
    axes: tuple[str, ...] = ()
    time_unit: str | None = None
    margins: Margins = field(default_factory=Margins)
    name: str | None = None
    """What follows the colon in `file`: a sheet, or else the same as `values`."""
    times: Array | None = None
    time_units: str = ""
    grid: Array | None = None

    @property
    def has_times_elsewhere(self) -> bool:
        return self.times is not None or isinstance(self.time, Reference)

    @property
    def has_grid_elsewhere(self) -> bool:
        return self.grid is not None or isinstance(self.space, Reference)


@dataclass
class Block:
    """An array of two axes or more, with what the file says about it."""

    source: str
    values: Array
    times: Array | None = None
    grid: Array | None = None
    time_units: str = ""
    objections: dict[int, str] = field(default_factory=dict)
    """Why an axis is not that of time."""
    is_named: bool = False
    """Whether the axis of time is marked as such."""
    notes: list[str] = field(default_factory=list)
    coordinates: dict[int, tuple[str, Array]] = field(default_factory=dict)
    """What marks an axis under no usual name, and where it stands. The axis gives its meaning."""

    def has_time_along(self, axis: int, reason: str) -> None:
        self.is_named = True
        for other in range(self.values.ndim):
            if other != axis:
                self.objections.setdefault(other, reason)
