"""netCDF, classic or version 4. Packed values are unpacked, and fill values are missing."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.formats.classic_netcdf import refuse_a_cut_file
from mzlib.inputs.readers.formats.conventions import COMPLEX_PARTS, joined, time_units
from mzlib.inputs.readers.variable import Variable
from mzlib.numerics.arrays import Array

# The names of a last axis that holds the real and imaginary parts.
_COMPLEX_AXES = ("complex", "ri", "_pfnc_complex")


def netcdf_variables(path: Path) -> list[Variable]:
    # With `auto_complex`, the library corrupts its memory on a chunked variable.
    with netCDF4.Dataset(path) as file:
        if file.disk_format == "NETCDF3":
            refuse_a_cut_file(path)
        return list(_in_group(path, file))


def _in_group(path: Path, group: Any) -> Iterator[Variable]:
    for stored in group.variables.values():
        dtype = np.dtype(stored.dtype)
        if dtype.kind in "biufc" or dtype.names in COMPLEX_PARTS:
            name, rank = _name(group, stored.name), stored.ndim - _has_complex_axis(stored)
            yield Variable(
                path,
                name,
                stored.shape[:rank],
                partial(_load, path, name, ()),
                axes=stored.dimensions[:rank],
                scales=tuple(_name(axis.group(), axis.name) for axis in stored.get_dims()[:rank]),
                units=time_units(stored.__dict__),
                fetch_part=partial(_load, path, name),
            )
    for child in group.groups.values():
        yield from _in_group(path, child)


def _name(group: Any, name: str) -> str:
    return f"{group.path}/{name}".lstrip("/")


def _has_complex_axis(stored: Any) -> bool:
    return stored.shape[-1:] == (2,) and stored.dimensions[-1] in _COMPLEX_AXES


def _load(path: Path, name: str, index: tuple[Any, ...]) -> Array:
    with netCDF4.Dataset(path) as file:
        try:
            values = file[name][(*index, ...)]
        except RuntimeError as error:
            if "undefined filter" not in str(error):
                raise
            raise InputError(
                f"{path} is compressed by a filter that netCDF lacks here. Save it with zlib, or "
                "set HDF5_PLUGIN_PATH to that filter's folder."
            ) from None
        if _has_complex_axis(file[name]):
            return values[..., 0] + 1j * values[..., 1]
    return joined(values)
