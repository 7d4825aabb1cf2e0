"""A calibrated closure in one call, without files."""

from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from mzlib.closures.calibration import calibrate
from mzlib.closures.catalogue import closure_of
from mzlib.closures.closure import UncalibratedError
from mzlib.closures.model import ClosedModel
from mzlib.closures.reduced import Reduced
from mzlib.dynamics.full_order import sized_like
from mzlib.errors import InputError
from mzlib.inputs.building.own_closure import ARGUMENTS, model_named
from mzlib.inputs.settings.closures import GENERAL_MODELS, PDE_MODELS
from mzlib.inputs.settings.trials import checked_name
from mzlib.stages.keys import listing_keys
from mzlib.stages.measurement import Measurement, case_of, warn


@listing_keys(
    f"For any system, `name` is one of {', '.join(GENERAL_MODELS)}; for a PDE also "
    f"{', '.join(PDE_MODELS)}. It may be your own function that returns w, and names each "
    f"argument after what it needs: {', '.join(ARGUMENTS)}."
)
def closure(name: str | Callable[..., Any], *, workers: int = 1, **settings: Any) -> ClosedModel:
    """Measure one case, and return the closed model of this name, calibrated on that run.

    It is `load_closure` without files, and takes the keys of `estimate`. The result is a
    right-hand side:

        closed = mzlib.closure("tau", system="burgers", m=16, n=128, nu=0.02, dt=0.005, t_final=2)
        solution = scipy.integrate.solve_ivp(closed, (0, 2), closed.state(u0), rtol=1e-6)
        u = closed.resolved(solution.y)  # (time, mode)
    """
    case = case_of(settings, workers)
    model = model_named(name if callable(name) else checked_name(name, case), case.folder)
    if settings.get("closures"):
        warn("`closures` is left out: only `mzlib run` ranks closed models on unseen runs.")
    with threadpool_limits(1):
        measured = Measurement(case, workers)
        warn(measured.announcement)
        run, table = measured.run, measured.table
        warn(*table.warnings)
        system = sized_like(measured.problem.system, run)
        known, _ = calibrate(system, run, table.variables["length"].values, case.kernel.max_lag)
    try:
        closed = closure_of(model, Reduced.of(system, run.split), known)
    except UncalibratedError as reason:
        raise InputError(
            f"`{getattr(name, '__name__', name)}` is not calibrated: {reason}."
        ) from None
    return ClosedModel(closed, np.iscomplexobj(run.u))
