"""Tables as netCDF files. Complex values get a last dimension `complex` of size 2."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from mzlib.errors import ResultError
from mzlib.numerics.arrays import Array
from mzlib.outputs.files.atomic import replacing
from mzlib.stages.table import FORMAT_VERSION, Table, Variable


class NewerFormatError(ResultError):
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
        declare(file, name, variable)[...] = as_real(variable.values)
    file.setncatts(table.header(settings))


def declare(file: Any, name: str, variable: Variable, **options: Any) -> Any:
    """A checksummed variable like this one, with any dimensions that the file lacks."""
    stored = as_real(variable.values)
    dims = (*variable.dims, "complex") if np.iscomplexobj(variable.values) else variable.dims
    for dim, size in zip(dims, stored.shape, strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    declared = file.createVariable(
        name, stored.dtype, dims, fletcher32=bool(dims), fill_value=False, **options
    )
    declared.long_name = variable.meaning
    return declared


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
    if not path.is_file():
        raise ResultError(f"{path}: the file is missing. Check the path, or run the workflow.")
    try:
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            _check_version(path, file)
            yield file
    except PermissionError:
        raise ResultError(f"{path}: cannot be read. Check its permissions.") from None
    except (OSError, RuntimeError) as error:
        if "NetCDF" not in str(error):
            raise
        raise ResultError(
            f"{path}: the file is truncated or damaged. Delete it and run again to rebuild it."
        ) from None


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
