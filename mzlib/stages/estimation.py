"""A whole case in one call, without files."""

import numbers
import warnings
from typing import Any

import xarray as xr
from threadpoolctl import threadpool_limits

from mzlib.errors import InputError, MzlibWarning
from mzlib.inputs.settings.checking import check_case
from mzlib.kernels import method_named
from mzlib.kernels.seeds import Seeds
from mzlib.stages.admission import admitted, time_warning
from mzlib.stages.assembly import assemble
from mzlib.stages.full_order import run_full_order
from mzlib.stages.kernel import method_for, sum_kernels, whole_run


def estimate(*, workers: int = 1, **settings: Any) -> xr.Dataset:
    """Measure the memory of one case, given by the keys that it has in a config.

    Returns the variables of memory.nc and decay.nc. Kernels are summed as they are computed, on
    `workers` cores, and none is kept. Doubts about the result are issued as `MzlibWarning`.
    A case that cannot fit in memory is refused at once, and one that may take hours is announced.

    >>> result = estimate(system="burgers", m=16, n=128, nu=0.02, dt=0.005, t_final=2)
    >>> result.length.dims
    ('mode',)
    """
    if not isinstance(workers, numbers.Integral) or workers < 1:
        raise InputError(f"`workers`: must be a whole number of at least 1, not `{workers}`.")
    case = check_case(settings | {"closures": None})
    if settings.get("closures"):
        message = "`closures` is left out: `mzlib run` builds closed models, `estimate` does not."
        warnings.warn(message, MzlibWarning, stacklevel=2)
    with threadpool_limits(1):
        problem, size = admitted(case)
        if warning := time_warning(case, size, workers):
            warnings.warn(warning, MzlibWarning, stacklevel=2)
        run = run_full_order(problem, method_named(case.kernel.method).NEEDS_STATES, workers)
        method = method_for(problem.system, run, case.kernel)
        sums = sum_kernels(method, Seeds.of(run, case.kernel.stride, case.kernel.max_lag), workers)
        once = whole_run(method, case.kernel)
        sums.warnings.update(once.warnings)
        memory, decay = assemble(case, run, sums, {k: v.values for k, v in once.variables.items()})
    both = memory | decay
    for warning in both.warnings:
        warnings.warn(warning, MzlibWarning, stacklevel=2)
    variables = {
        name: (dims, values, {"long_name": meaning})
        for name, (dims, values, meaning) in both.variables.items()
    }
    return xr.Dataset(
        variables, attrs=both.header(case.model_dump(exclude={"closures"}, warnings=False))
    )
