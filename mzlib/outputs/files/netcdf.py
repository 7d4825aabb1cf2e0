"""Tables as netCDF files, with a checksum on every variable.

Format 1 gave complex values a last dimension `complex` of size 2. With `auto_complex`, netCDF4
overruns a buffer on such a variable if it is chunked, as a checksum requires. Since format 2 they
are a compound type (r, i), and `_Pairs` makes the two formats look alike to the code.
"""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from mzlib.errors import ResultError
from mzlib.numerics.arrays import Array
from mzlib.outputs.files.atomic import UnreadableError, replacing, unreadable
from mzlib.stages.table import FORMAT_VERSION, Table, Variable


class NewerFormatError(UnreadableError):
    """The file is sound, but this release must neither read nor replace it."""


def write_table(path: Path, table: Table, settings: dict[str, Any]) -> None:
    with creating(path) as file:
        fill(file, table, settings)


@contextmanager
def creating(path: Path) -> Iterator[Any]:
    with replacing(path) as draft, netCDF4.Dataset(draft, "w") as file:
        yield file


def fill(file: Any, table: Table, settings: dict[str, Any]) -> None:
    for name, variable in table.variables.items():
        values = np.asarray(variable.values)
        # Only zeros, as in the noise of a resolved start, repay the time to compress them.
        is_sparse = values.size > 1000 and 2 * np.count_nonzero(values) < values.size
        options = {"compression": "zlib", "complevel": 1, "shuffle": False} if is_sparse else {}
        declare(file, name, variable, **options)[...] = as_real(values)
    file.setncatts(table.header(settings))


def declare(file: Any, name: str, variable: Variable, **options: Any) -> Any:
    """A checksummed variable like this one, with any dimensions that the file lacks.

    A complex one takes complex values, or their `as_real`.
    """
    dims, values = variable.dims, np.asarray(variable.values)
    for dim, size in zip(dims, values.shape, strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    if "chunksizes" in options:
        options["chunksizes"] = options["chunksizes"][: len(dims)]
    kind = _pair_type(file, values.dtype) if np.iscomplexobj(values) else values.dtype
    declared = file.createVariable(
        name, kind, dims, fletcher32=bool(dims), fill_value=False, **options
    )
    declared.long_name = variable.meaning
    return _Pairs(declared) if np.iscomplexobj(values) else declared


def _pair_type(file: Any, dtype: np.dtype) -> Any:
    part = np.finfo(dtype).dtype
    return file.cmptypes.get(dtype.name) or file.createCompoundType(
        np.dtype([("r", part), ("i", part)]), dtype.name
    )


class _Pairs:
    """A variable of (r, i) pairs, seen as a real one with a last dimension `complex`."""

    __slots__ = ("_stored",)

    def __init__(self, stored: Any) -> None:
        self._stored = stored

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stored, name)

    @property
    def dimensions(self) -> tuple[str, ...]:
        return (*self._stored.dimensions, "complex")

    @property
    def shape(self) -> tuple[int, ...]:
        return (*self._stored.shape, 2)

    @property
    def dtype(self) -> np.dtype:
        return self._stored.dtype["r"]

    def __getitem__(self, place: Any) -> Array:
        return np.asarray(self._stored[place], order="C")[..., np.newaxis].view(self.dtype)

    def __setitem__(self, place: Any, values: Array) -> None:
        parts = np.ascontiguousarray(as_real(values), self.dtype)
        self._stored[place] = parts.view(self._stored.dtype).squeeze(-1)


def as_real(values: Array) -> Array:
    if not np.iscomplexobj(values):
        return values
    return np.ascontiguousarray(values)[..., np.newaxis].view(values.real.dtype)


def read(variable: Any, rows: slice = slice(None)) -> Array:
    values = variable[rows]
    if variable.dimensions[-1] != "complex":
        return values
    return np.ascontiguousarray(values).view(np.result_type(values, 1j))[..., 0]


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """A result file that this release can read. Damage found on the way names the file."""
    try:
        with _dataset(path) as file:
            file.set_auto_maskandscale(False)
            _check_version(path, file)
            for name, variable in file.variables.items():
                if isinstance(variable.datatype, netCDF4.CompoundType):
                    file.variables[name] = _Pairs(variable)
            yield file
    except (OSError, RuntimeError, AttributeError) as error:
        if "NetCDF" not in str(error):
            raise
        raise _damaged(path) from None


def _dataset(path: Path) -> Any:
    with suppress(OSError):
        if path.is_file():
            return netCDF4.Dataset(path)
    # HDF5 fails in one way on damage, on a failing disk and on a lock that it cannot take. From
    # memory it takes no lock.
    try:
        with path.open("rb") as file:
            if not file.read(1):
                raise _damaged(path)
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (FileNotFoundError, NotADirectoryError):
        raise ResultError(
            f"{path}: the file is missing. Check the path, or run the workflow."
        ) from None
    except OSError as error:
        raise unreadable(path, error) from None
    try:
        return netCDF4.Dataset(path.name, memory=content)
    except OSError:
        raise _damaged(path) from None


def _damaged(path: Path) -> ResultError:
    """A file is called damaged only if the disk gives every byte of it."""
    try:
        with path.open("rb") as file:
            while file.read(1 << 24):
                pass
    except OSError as error:
        return unreadable(path, error)
    return ResultError(
        f"{path}: the file is truncated or damaged. Delete it and run again to rebuild it."
    )


def read_header(path: Path) -> dict[str, Any]:
    with opened(path) as file:
        return dict(file.__dict__)


def _check_version(path: Path, file: Any) -> None:
    version = getattr(file, "format_version", None)
    if not isinstance(version, int | np.integer):
        raise ResultError(f"{path}: this is not a result of mzlib. Move it away and run again.")
    if version > FORMAT_VERSION:
        raise NewerFormatError(
            f"{path}: mzlib {getattr(file, 'mzlib_version', '?')} wrote it in format version "
            f"{version}, and this release reads up to version {FORMAT_VERSION}. Upgrade mzlib."
        )
