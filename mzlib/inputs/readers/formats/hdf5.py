"""HDF5, and the MATLAB 7.3 files that are built on it."""

from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from mzlib.inputs.readers.variable import Variable
from mzlib.numerics.arrays import Array

_COMPLEX_PARTS = {("real", "imag"), ("r", "i"), ("re", "im")}


def hdf5_variables(path: Path) -> list[Variable]:
    variables = []

    def visit(name: str, node: Any) -> None:
        is_hidden = name.startswith("#") or "MATLAB_sparse" in node.parent.attrs
        if not is_hidden and (variable := _variable(path, name, node)):
            variables.append(variable)

    with _open(path) as file:
        file.visititems(visit)
    return variables


def _open(path: Path) -> h5py.File:
    # Many jobs read the file at once, perhaps on a shared disk that has no locks.
    return h5py.File(path, "r", locking=False)


def _variable(path: Path, name: str, node: Any) -> Variable | None:
    field_name = name.replace("/", ".")
    if "MATLAB_sparse" in node.attrs:
        shape = (int(node.attrs["MATLAB_sparse"]), node["jc"].size - 1)
        return Variable(path, field_name, shape, partial(_sparse, path, name, shape), sparse=True)
    if not isinstance(node, h5py.Dataset) or node.shape is None:
        return None
    if node.dtype.kind not in "biufc" and node.dtype.names not in _COMPLEX_PARTS:
        return None
    if "MATLAB_class" not in node.attrs:
        axes = tuple(map(_axis_name, node.dims))
        return Variable(path, name, node.shape, partial(_dense, path, name), axes=axes)
    if node.attrs["MATLAB_class"] in (b"char", "char") or node.attrs.get("MATLAB_empty"):
        return None
    # MATLAB stores columns first, so HDF5 shows the transpose.
    return Variable(path, field_name, node.shape[::-1], lambda: _dense(path, name).T)


def _axis_name(axis: Any) -> str:
    """The name of the dataset that is the axis's scale, or else the axis's label."""
    return axis[0].name.lstrip("/") if len(axis) else axis.label


def _dense(path: Path, name: str) -> Array:
    with _open(path) as file:
        values = np.asarray(file[name][()])
    if values.dtype.names:
        real, imaginary = values.dtype.names
        return values[real] + 1j * values[imaginary]
    return values


def _sparse(path: Path, name: str, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csc_array

    with _open(path) as file:
        if "data" not in file[name]:
            return csc_array(shape)
        rows, starts = (file[name][part][()].astype(np.int64) for part in ("ir", "jc"))
    matrix = csc_array((_dense(path, f"{name}/data"), rows, starts), shape=shape)
    matrix.check_format()
    return matrix
