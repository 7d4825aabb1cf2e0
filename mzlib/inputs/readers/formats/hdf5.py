"""HDF5, and the formats that are built on it: netCDF-4, MATLAB 7.3 and Julia's JLD."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.formats.conventions import (
    COMPLEX_PARTS,
    as_text,
    joined,
    time_units,
    unpacked,
)
from mzlib.inputs.readers.tables.headings import TIME_NAMES, plain_name
from mzlib.inputs.readers.variable import Variable
from mzlib.inputs.readers.watching import watch_data
from mzlib.numerics.arrays import Array

_MOST_NAMES = 200_000
_JULIA = (b"HDF5-based Julia Data Format", b"Julia data file (HDF5)")


def hdf5_variables(path: Path, head: bytes) -> list[Variable]:
    with _open(path) as file:
        is_netcdf = path.suffix.lower() in (".nc", ".nc4") or "_NCProperties" in file.attrs
    if is_netcdf:
        from mzlib.inputs.readers.formats.netcdf import netcdf_variables

        # That library cannot open a file that is locked, nor every kind of HDF5.
        with suppress(OSError):
            return netcdf_variables(path)
    with _open(path) as file:
        return [
            replace(variable, is_link=is_link)
            for name, node, is_link in islice(_nodes(file), _MOST_NAMES)
            if (variable := _variable(path, name, node, head.startswith(_JULIA)))
        ]


def _open(path: Path) -> h5py.File:
    """Many jobs read the file at once, perhaps on a shared disk that has no locks.

    If this program has it open already, HDF5 insists on the way in which it was opened first.
    """
    failures = []
    for way in ({"locking": False}, {}, {"locking": True}, {"locking": False, "swmr": True}):
        try:
            return h5py.File(path, "r", **way)
        except OSError as error:
            failures.append(error)
    if "already open" in str(failures[0]):
        raise InputError(
            f"{path} is open for writing in another program. Close it there, or run `h5clear -s` "
            "on it if that program has died."
        )
    raise failures[0]


def _nodes(file: h5py.File) -> Iterator[tuple[str, Any, bool]]:
    """Each name, its group or dataset, and whether it was reached by a link."""
    seen = set()
    groups: deque[tuple[str, Any, bool, list[Any]]] = deque([("", file, False, [file["/"].id])])
    while groups:
        prefix, group, is_in_link, parents = groups.popleft()
        for key in group:
            try:
                node = group[key]
            except (KeyError, OSError, RuntimeError):
                if isinstance(group.get(key, getlink=True), h5py.HardLink):
                    raise
                continue
            if str(key).startswith("#") or node.id in parents:
                continue
            is_hard = isinstance(group.get(key, getlink=True), h5py.HardLink)
            is_link = is_in_link or not is_hard or node.id in seen
            if not is_link:
                seen.add(node.id)
            yield f"{prefix}{key}", node, is_link
            if isinstance(node, h5py.Group) and "MATLAB_sparse" not in node.attrs:
                groups.append((f"{prefix}{key}/", node, is_link, [*parents, node.id]))


def _variable(path: Path, name: str, node: Any, is_julia: bool) -> Variable | None:
    field_name, attributes = name.replace("/", "."), node.attrs
    if "MATLAB_sparse" in attributes:
        shape = (int(attributes["MATLAB_sparse"]), node["jc"].size - 1)
        return Variable(path, field_name, shape, partial(_sparse, path, name, shape), sparse=True)
    if not isinstance(node, h5py.Dataset) or node.shape is None:
        return None
    if node.dtype.kind not in "biufc" and node.dtype.names not in COMPLEX_PARTS:
        return None
    if as_text(attributes.get("NAME", "")).startswith("This is a netCDF dimension but not"):
        return None
    if "MATLAB_class" not in attributes and not is_julia:
        scales = tuple(map(_scale_name, node.dims))
        return Variable(
            path,
            name,
            node.shape,
            partial(_dense, path, name),
            axes=tuple(axis.label or scale for axis, scale in zip(node.dims, scales, strict=True)),
            scales=scales,
            units=time_units(attributes),
            fetch_part=partial(_dense, path, name),
        )
    is_text = as_text(attributes.get("MATLAB_class")) == "char"
    if is_text or attributes.get("MATLAB_empty") or "MATLAB_object_decode" in attributes:
        return None
    # MATLAB and Julia store columns first, so HDF5 shows the transpose.
    shown = name if is_julia else field_name
    return Variable(path, shown, node.shape[::-1], lambda: _dense(path, name).T)


def _scale_name(axis: Any) -> str:
    """Of several scales, such as the step's number and its time, the time."""
    names = []
    # A dataset that was copied from another file refers to scales that are not here.
    with suppress(KeyError, OSError, RuntimeError, ValueError):
        names = [(scale.name or "").lstrip("/") for scale in axis.values()]
    timed = [name for name in names if plain_name(name) in (*TIME_NAMES, "sim_time")]
    return next(iter(timed or names), "")


def _dense(path: Path, name: str, index: tuple[Any, ...] = ()) -> Array:
    with _open(path) as file:
        node = file[name]
        _refuse_lost_sources(path, node)
        if node.file.filename != file.filename:
            watch_data(Path(node.file.filename))
        try:
            return unpacked(joined(np.asarray(node[index])), node.attrs)
        except OSError:
            _refuse_unknown_filters(path, node)
            raise


def _refuse_lost_sources(path: Path, node: h5py.Dataset) -> None:
    """A virtual dataset reads as its fill value where the file behind it is missing."""
    for name in {source.file_name for source in node.virtual_sources()} if node.is_virtual else ():
        folder = Path(node.file.filename).parent
        places = (folder / name, folder / Path(name).name, Path(name))
        if name != "." and "%" not in name and not any(map(Path.is_file, places)):
            raise InputError(f"{path} keeps values in {name}, which is missing. Put it beside it.")
        for place in filter(Path.is_file, places):
            watch_data(place)


def _refuse_unknown_filters(path: Path, node: h5py.Dataset) -> None:
    options = node.id.get_create_plist()
    for code, _, _, name in map(options.get_filter, range(options.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            raise InputError(
                f"{path} is compressed by the filter {as_text(name) or code}, which is not "
                "installed. Save it with gzip, or set HDF5_PLUGIN_PATH to that filter's folder."
            )


def _sparse(path: Path, name: str, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csc_array

    with _open(path) as file:
        if "data" not in file[name]:
            return csc_array(shape)
        rows, starts = (file[name][part][()].astype(np.int64) for part in ("ir", "jc"))
    matrix = csc_array((_dense(path, f"{name}/data"), rows, starts), shape=shape)
    matrix.check_format()
    return matrix
