"""From built-in models, named by their modules under `models/`, to coefficients and closures."""

from collections.abc import Iterable
from importlib import import_module

from mzlib.closures.closure import NO_LENGTH, Closure, Coefficients
from mzlib.closures.measured import Measured
from mzlib.closures.models.general import tau, tau_per_mode
from mzlib.closures.own import Own, OwnSubgrid
from mzlib.closures.reduced import Reduced

Model = str | OwnSubgrid


def calibrate(measured: Measured, models: Iterable[Model]) -> Coefficients:
    """Those of these models, and those that the user's own may ask for."""
    built_in = [import_module(model) for model in models if isinstance(model, str)]
    known = Coefficients(length=measured.length)
    for module in dict.fromkeys([tau, tau_per_mode, *built_in]):
        if hasattr(module, "calibrate"):
            known.update(module.calibrate(measured))
    return known


def closure_of(model: Model, reduced: Reduced, known: Coefficients) -> Closure:
    if isinstance(model, str):
        return import_module(model).build(reduced, known)
    if "length" in model.wanted:
        known.required("length", NO_LENGTH)
    return Own(reduced, model, known)
