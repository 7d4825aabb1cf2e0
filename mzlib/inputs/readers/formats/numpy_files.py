"""NumPy's .npy and .npz, and SciPy's sparse .npz. Nothing is unpickled."""

import zipfile
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from mzlib.errors import InputError
from mzlib.inputs.readers.variable import MOST_VALUES, Variable
from mzlib.numerics.arrays import Array

_SPARSE_PARTS = {"format", "shape", "data"}


def npy_variables(path: Path) -> list[Variable]:
    with path.open("rb") as stream:
        shape, dtype = _header(stream)
    if dtype.names:
        return [Variable(path, name, shape, partial(_field, path, name)) for name in dtype.names]
    fetch = partial(_load, path, None, dtype)
    part = None if dtype.hasobject else lambda index: np.load(path, mmap_mode="r")[index]
    return [Variable(path, "", shape, fetch, fetch_part=part)]


def npz_variables(path: Path) -> list[Variable]:
    variables = {}
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as stream:
                    shape, dtype = _header(stream)
                name, info = member.removesuffix(".npy"), archive.getinfo(member)
                is_plain = info.compress_type == zipfile.ZIP_STORED and not dtype.hasobject
                part = partial(_part, path, info.header_offset) if is_plain else None
                fetch = partial(_load, path, name, dtype)
                variables[name] = Variable(path, name, shape, fetch, fetch_part=part)
        unpacked = sum(member.file_size for member in archive.infolist())
    if not variables.keys() >= _SPARSE_PARTS:
        return list(variables.values())
    if unpacked > 16 * MOST_VALUES:
        raise InputError(f"{path} is beyond the limit of {MOST_VALUES:,} values.")
    shape = tuple(int(length) for length in variables["shape"].dense())
    return [Variable(path, "", shape, partial(_load_sparse, path), sparse=True)]


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    is_first_version = npy.read_magic(stream) == (1, 0)
    read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read(stream)
    return shape, dtype


def _load(path: Path, name: str | None, dtype: np.dtype) -> Array:
    if dtype.hasobject:
        raise InputError(
            f"{path} holds pickled Python objects, which are never loaded since they can run "
            "code. Save plain arrays, as in numpy.savez(file, u=u, t=t)."
        )
    with path.open("rb") as stream:
        stored = np.load(stream, allow_pickle=False)
        return stored if name is None else stored[name]


def _part(path: Path, offset: int, index: tuple[Any, ...]) -> Array:
    """Of the uncompressed member whose entry in the archive starts at `offset`."""
    with path.open("rb") as stream:
        # The entry's 30 bytes end with the lengths of the two fields that follow them.
        stream.seek(offset + 26)
        stream.seek(int(np.frombuffer(stream.read(4), "<u2").sum()), 1)
        is_first_version = npy.read_magic(stream) == (1, 0)
        read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, is_fortran, dtype = read(stream)
        stored = np.memmap(path, dtype, "r", stream.tell(), shape, "F" if is_fortran else "C")
    return np.array(stored[index])


def _field(path: Path, name: str) -> Array:
    return np.load(path, allow_pickle=False)[name]


def _load_sparse(path: Path) -> Any:
    from scipy.sparse import load_npz

    matrix = load_npz(path)
    if hasattr(matrix, "check_format"):
        # Compiled code trusts the indices.
        matrix.check_format()
    return matrix
