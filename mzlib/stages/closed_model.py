"""A calibrated closure in one call, without files."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mzlib.closures.catalogue import calibrate, closure_of
from mzlib.closures.closure import UncalibratedError
from mzlib.closures.model import ClosedModel
from mzlib.errors import InputError
from mzlib.inputs.building.own_closure import ARGUMENTS, model_named
from mzlib.inputs.settings.closures import LISTED_MODELS
from mzlib.inputs.settings.trials import built_in_models, checked_name
from mzlib.numerics.threads import one_thread
from mzlib.stages.closures import measured_run
from mzlib.stages.keys import listing_keys
from mzlib.stages.measurement import Measurement, case_of, warn


@listing_keys(
    f"`name` is that of a built-in model. {LISTED_MODELS}",
    "It may also be your own function that returns w, and names each argument after what it "
    f"needs: {', '.join(ARGUMENTS)}.",
)
def closure(name: str | Callable[..., Any], *, workers: int = 1, **settings: Any) -> ClosedModel:
    """Measure one case, and return the closed model of this name, calibrated on that run.

    It is `load_closure` without files, and takes the keys of `estimate`. The result is a
    right-hand side:

        closed = mzlib.closure("tau", system="burgers", m=16, n=128, nu=0.02, dt=0.005, t_final=2)
        solution = scipy.integrate.solve_ivp(closed, (0, 2), closed.state(u0), rtol=1e-6)
        u = closed.resolved(solution.y)  # (time, mode)
    """
    case = case_of(settings | {"closures": None}, workers)
    model = model_named(name if callable(name) else checked_name(name, case), case)
    if settings.get("closures"):
        warn("`closures` is left out: only `mzlib run` ranks closed models on unseen runs.")
    with one_thread():
        whole = Measurement(case, workers)
        warn(whole.announcement)
        run, table = whole.run, whole.table
        warn(*table.warnings)
        measured = measured_run(case, whole.problem, run, lambda key: table.variables[key].values)
        # The user's own function may ask for the τ of each mode.
        known = calibrate(measured, [built_in_models(case)["tau-per-mode"], model])
    try:
        closed = closure_of(model, measured.reduced, known)
    except UncalibratedError as reason:
        raise InputError(
            f"`{getattr(name, '__name__', name)}` is not calibrated: {reason}."
        ) from None
    return ClosedModel(closed, np.iscomplexobj(run.u), run.start)
