"""Result files as xarray objects."""

import os
from pathlib import Path

import numpy as np
import xarray as xr

from mzlib.errors import ResultError
from mzlib.kernels.seeds import mode_sizes, mode_starts
from mzlib.outputs.files.kernel_store import KernelStore
from mzlib.outputs.files.netcdf import opened, read
from mzlib.stages.chosen_kernels import seed_at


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

    Lags at which it had died out are zero. A kernel that the shards did not keep is solved anew,
    which runs any Python file that the case names. For a flow it is the norm in each shell.
    """
    store = KernelStore(Path(case).expanduser())
    seed = seed_at(store.time, time, case)
    [kernel], count = store.kernels([seed]), int(store.lag_counts[seed])
    values = np.zeros((count, len(store.modes)), np.result_type(kernel.values, float))
    values[: len(kernel.values)] = kernel.values
    coords = {"lag": np.arange(count) * store.header["lag_step"], "mode": store.modes}
    if (starts := mode_starts(store.modes)) is not None:
        values, coords["mode"] = mode_sizes(values, starts), store.modes[starts]
    attrs = {"method": store.settings["kernel"]["method"], "stored_lags": len(kernel.values)}
    array = xr.DataArray(values, coords, ("lag", "mode"), "kernel", attrs)
    return array.assign_coords(time=float(store.time[seed]))
