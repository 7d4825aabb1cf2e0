"""netCDF, classic or version 4. Packed values are unpacked, and fill values are missing."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from mzlib.inputs.readers.variable import Variable
from mzlib.numerics.arrays import Array


def netcdf_variables(path: Path) -> list[Variable]:
    with netCDF4.Dataset(path, auto_complex=True) as file:
        return list(_in_group(path, file))


def _in_group(path: Path, group: Any) -> Iterator[Variable]:
    for short_name, stored in group.variables.items():
        if np.dtype(stored.dtype).kind in "biufc":
            name = f"{group.path}/{short_name}".lstrip("/")
            fetch = partial(_load, path, name)
            yield Variable(path, name, stored.shape, fetch, axes=stored.dimensions)
    for child in group.groups.values():
        yield from _in_group(path, child)


def _load(path: Path, name: str) -> Array:
    with netCDF4.Dataset(path, auto_complex=True) as file:
        return file[name][...]
