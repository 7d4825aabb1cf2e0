"""What netCDF and HDF5 files say in attributes: packing, missing values and units of time."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mzlib.numerics.arrays import Array

COMPLEX_PARTS = {("real", "imag"), ("r", "i"), ("re", "im"), ("Re", "Im"), ("Real", "Imag")}
_UNWRITTEN = np.float32(9.969209968386869e36)


def joined(values: Array) -> Array:
    """Complex numbers from pairs of fields."""
    if not values.dtype.names:
        return values
    real, imaginary = values.dtype.names
    return values[real] + 1j * values[imaginary]


def unpacked(values: Array, attributes: Mapping[str, Any]) -> Array:
    """By the CF conventions, with NaN for what is missing."""
    if values.dtype.kind not in "iuf":
        return values
    marks = [
        np.ravel(attributes[key]) for key in ("_FillValue", "missing_value") if key in attributes
    ]
    if "DIMENSION_LIST" in attributes and values.dtype.kind == "f" and values.itemsize > 2:
        marks.append(np.ravel(_UNWRITTEN))
    if marks and (is_missing := np.isin(values, np.concatenate(marks))).any():
        values = np.where(is_missing, np.nan, values)
    if "scale_factor" in attributes or "add_offset" in attributes:
        scale = np.ravel(attributes.get("scale_factor", 1))[0]
        values = values.astype(float) * scale + np.ravel(attributes.get("add_offset", 0))[0]
    return values


def time_units(attributes: Mapping[str, Any]) -> str:
    """Such as `hours since 2020-01-01`. A duration from xarray counts `since` its start."""
    units, dtype = (as_text(attributes.get(key, "")) for key in ("units", "dtype"))
    return f"{units} since the start" if dtype.startswith("timedelta") else units


def as_text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
