"""MATLAB files before version 7.3, which is HDF5."""

import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat, whosmat
from scipy.io.matlab import MatlabFunction, MatlabOpaque
from scipy.sparse import issparse

from mzlib.inputs.readers.variable import Variable

_STRUCT, _SPARSE, _NUMBERS = 2, 5, range(6, 16)
_COMPRESSED = 15


def matlab_variables(path: Path, is_version_4: bool) -> list[Variable]:
    listing = _listing(path)
    if is_version_4:
        kinds = {"sparse": _SPARSE, "double": _NUMBERS[0]}
        listing = ((name, shape, kinds.get(kind, 0)) for name, shape, kind in whosmat(path))
    variables: list[Variable] = []
    for name, shape, kind in listing:
        if kind == _STRUCT and math.prod(shape) == 1:
            variables += _fields(path, name, _load(path, name))
        elif name and (kind == _SPARSE or kind in _NUMBERS):
            fetch = partial(_load, path, name)
            variables.append(Variable(path, name, shape, fetch, sparse=kind == _SPARSE))
    return variables


def _listing(path: Path) -> Iterator[tuple[str, tuple[int, ...], int]]:
    """Each name, shape and class. SciPy's `whosmat` fails on a string or a table."""
    with path.open("rb") as stream:
        order = "<" if stream.read(128)[126:] == b"IM" else ">"
        while len(tag := stream.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            if (end := stream.tell() + size) > path.stat().st_size:
                raise EOFError("it ends within a variable")
            head = stream.read(min(size, 2048))
            if kind == _COMPRESSED:
                head = zlib.decompressobj().decompress(head, 2048)[8:]
            stream.seek(end)
            parts = _parts(head, order)
            if head and (kind := struct.unpack_from(f"{order}I", next(parts))[0] & 255) < 16:
                shape = tuple(np.frombuffer(next(parts), f"{order}i4").tolist())
                yield next(parts).decode("latin1"), shape, kind


def _parts(data: bytes, order: str) -> Iterator[bytes]:
    """The elements of a variable. One of up to four bytes shares its eight with its tag."""
    at = 0
    while True:
        kind, size = struct.unpack_from(f"{order}II", data, at)
        start, size = (at + 4, kind >> 16) if kind >> 16 else (at + 8, size)
        yield data[start : start + size]
        at = -(-(start + size) // 8) * 8


def _load(path: Path, name: str) -> Any:
    return loadmat(path, variable_names=[name])[name]


def _fields(path: Path, name: str, value: Any) -> Iterator[Variable]:
    """The arrays in a struct, under names such as `run.u`."""
    if value is None or isinstance(value, MatlabOpaque | MatlabFunction):
        return
    if issparse(value):
        yield Variable(path, name, value.shape, value.copy, sparse=True)
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(path, f"{name}.{field}", value[field].item())
    elif np.issubdtype(value.dtype, np.number):
        yield Variable(path, name, value.shape, value.copy)
