"""A baseline for the models with auxiliary variables: hyperviscosity, on as many unknowns."""

from functools import partial

from mzlib.closures.closure import NO_RUN, Closure, Coefficients
from mzlib.closures.measured import Measured
from mzlib.closures.models.spectral.hyperviscosity import hyperviscous, tuned
from mzlib.closures.reduced import Reduced
from mzlib.closures.wider import Wider, doubled


def calibrate(measured: Measured) -> dict[str, float]:
    strength, order = tuned(measured, partial(_model, measured.reduced))
    return {"hyperviscosity_2m": strength, "hyperviscosity_2m_order": order}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    strength = known.required("hyperviscosity_2m", NO_RUN)
    return _model(reduced, strength, known["hyperviscosity_2m_order"])


def _model(reduced: Reduced, strength: float, order: float) -> Closure:
    return Wider(reduced, hyperviscous(doubled(reduced), strength, order))
