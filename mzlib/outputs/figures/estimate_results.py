"""What the figures of one case read, from the Dataset that `estimate` returned."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from mzlib.dynamics.full_order import Picture
from mzlib.errors import InputError
from mzlib.memory.history import QUARTERS
from mzlib.numerics.arrays import Array
from mzlib.outputs.figures.case_results import CaseResults
from mzlib.stages.picture import picture_from

_FIX = "Give the result of `mzlib.estimate` as it came, or a case's folder."


@dataclass(frozen=True)
class EstimateResults(CaseResults):
    result: xr.Dataset = field(compare=False)

    def __post_init__(self) -> None:
        dims = {"time", "mode"} <= set(self.result.dims)
        if not dims or not {"settings", "format_version"} <= set(self.result.attrs):
            raise InputError(f"`result`: it is not a whole result. {_FIX}")

    @property
    def header(self) -> dict[str, Any]:
        return self.result.attrs

    @cached_property
    def picture(self) -> Picture:
        return picture_from(self._values, "field" in self.result.variables)

    def histories(self, rows: list[int]) -> list[tuple[Array, Array]]:
        time, now, past = map(self._values, ("time", "history_time", "history_past"))
        is_whole = np.isin(past, time).all() and np.array_equal(np.unique(now), time[rows])
        if not is_whole or rows != self.rows_at(QUARTERS):
            raise InputError(f"`result`: some of its times have been left out. {_FIX}")
        return super().histories(rows)

    def _read(self, name: str, *variables: str) -> list[Array]:
        return [self._values(variable) for variable in variables]

    def _values(self, name: str) -> Array:
        if name not in self.result.variables:
            raise InputError(f"`result`: it lacks `{name}`. {_FIX}")
        return self.result[name].values
