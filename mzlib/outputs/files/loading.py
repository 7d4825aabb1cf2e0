"""Result files as xarray objects."""

import json
import os
from pathlib import Path

import numpy as np
import xarray as xr

from mzlib.errors import InputError, ResultError
from mzlib.outputs.files.netcdf import opened, read
from mzlib.outputs.files.shards import ShardSet, stored_kernels


def load(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read a netCDF result, such as results/burgers/memory.nc, whole and with complex values."""
    path = Path(path).expanduser()
    if path.is_dir():
        raise ResultError(f"{path}: this is a folder. Name a file in it, such as memory.nc.")
    with opened(path) as file:
        variables = {
            name: (
                [dim for dim in variable.dimensions if dim != "complex"],
                read(variable),
                variable.__dict__,
            )
            for name, variable in file.variables.items()
        }
        return xr.Dataset(variables, attrs=file.__dict__)


def load_kernel(case: str | os.PathLike[str], time: float) -> xr.DataArray:
    """The kernel (lag, mode) of the seed at `time`, from a case's folder.

    Lags that were not stored, because the kernel had died out, are zero.
    """
    shards = ShardSet.found_in(Path(case).expanduser())
    times = []
    for path in shards.paths:
        with opened(path) as file:
            times.append(read(file["seed_time"]))
    wanted = _nearest_seed(np.sort(np.concatenate(times)), time, case)
    shard = next(index for index, found in enumerate(times) if wanted in found)
    seed = int(np.flatnonzero(times[shard] == wanted)[0])
    with opened(shards.paths[shard]) as file:
        stored = stored_kernels(file)[seed].values(file["kernel"])
        lags, count = len(stored), int(file["range"][seed])
        values = np.zeros((count, stored.shape[1]), np.result_type(stored, float))
        values[:lags] = stored
        coords = {"lag": np.arange(count) * file.lag_step, "mode": read(file["mode"])}
        method = json.loads(file.settings)["kernel"]["method"]
    attrs = {"method": method, "stored_lags": lags}
    return xr.DataArray(values, coords, ("lag", "mode"), "kernel", attrs).assign_coords(time=wanted)


def _nearest_seed(times: np.ndarray, time: float, case: str | os.PathLike[str]) -> float:
    """Rounding is forgiven, but another seed's kernel is never passed off as the one asked for."""
    nearest = np.sort(times[np.argsort(np.abs(times - time))[:2]])
    best = float(times[np.abs(times - time).argmin()])
    if not abs(best - time) <= 1e-3 * np.diff(times).min(initial=np.inf):
        raise InputError(
            f"{case}: no seed has `time` = {time:g}. "
            f"The nearest are at {' and '.join(f'{near:.10g}' for near in nearest)}."
        )
    return best
