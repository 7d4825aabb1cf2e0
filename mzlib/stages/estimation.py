"""A whole case in one call, without files."""

from typing import Any

import xarray as xr
from numpy.typing import ArrayLike

from mzlib.numerics.threads import one_thread
from mzlib.stages.chosen_kernels import checked_times, kernel_table
from mzlib.stages.keys import listing_keys
from mzlib.stages.measurement import Measurement, case_of, warn
from mzlib.stages.picture import picture_variables
from mzlib.stages.table import Table


@listing_keys()
def estimate(
    *, kernel_at: ArrayLike | None = None, workers: int = 1, **settings: Any
) -> xr.Dataset:
    """Measure the memory of one case, given by the keys that it has in a config.

    Returns the variables of memory.nc and decay.nc, and the picture of the run for `mzlib.plot`.
    Doubts about the result are issued as `MzlibWarning`. A case that cannot fit in memory is
    refused at once, and one that may take hours is announced.

    Kernels are summed as they are computed, on `workers` cores. `kernel_at` lists the times of
    seeds whose kernels are returned too, as `kernel(seed_time, lag, mode)`. A kernel is zero once
    it has died out, and NaN at lags to which it cannot be continued.

    >>> case = dict(system="burgers", m=16, n=128, nu=0.02, dt=0.005, t_final=2)
    >>> result = estimate(**case, kernel_at=[0.5, 1])
    >>> result.length.dims, result.kernel.dims
    (('mode',), ('seed_time', 'lag', 'mode'))
    """
    case, times = case_of(settings | {"closures": None}, workers), checked_times(kernel_at)
    if settings.get("closures"):
        warn("`closures` is left out: `mzlib run` ranks closed models, `mzlib.closure` gives one.")
    with one_thread():
        measured = Measurement(case, workers)
        warn(measured.announcement)
        extras = Table(picture_variables(measured.run.picture))
        if len(times):
            extras |= kernel_table(measured.method, measured.seeds, times)
        table = measured.table | extras
    warn(*table.warnings)
    variables = {
        name: (dims, values, {"long_name": meaning})
        for name, (dims, values, meaning) in table.variables.items()
    }
    return xr.Dataset(
        variables, attrs=table.header(case.model_dump(exclude={"closures"}, warnings=False))
    )
