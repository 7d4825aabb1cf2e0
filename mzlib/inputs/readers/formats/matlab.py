"""MATLAB files before version 7.3, which is HDF5."""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat, whosmat
from scipy.sparse import issparse

from mzlib.inputs.readers.variable import Variable

_NOT_NUMBERS = {"char", "cell", "struct", "object", "function", "opaque", "unknown"}


def matlab_variables(path: Path) -> list[Variable]:
    variables: list[Variable] = []
    for name, shape, kind in whosmat(path):
        if kind == "struct" and math.prod(shape) == 1:
            variables += _fields(path, name, _load(path, name))
        elif kind not in _NOT_NUMBERS and not name.startswith("__"):
            fetch = partial(_load, path, name)
            variables.append(Variable(path, name, shape, fetch, sparse=kind == "sparse"))
    return variables


def _load(path: Path, name: str) -> Any:
    return loadmat(path, variable_names=[name])[name]


def _fields(path: Path, name: str, value: Any) -> Iterator[Variable]:
    """The arrays in a struct, under names such as `run.u`."""
    if issparse(value):
        yield Variable(path, name, value.shape, value.copy, sparse=True)
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(path, f"{name}.{field}", value[field].item())
    elif np.issubdtype(value.dtype, np.number):
        yield Variable(path, name, value.shape, value.copy)
