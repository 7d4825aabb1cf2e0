"""As for a PDE, with the published exponent: to measure it would take a second kernel stage."""

import numpy as np

from mzlib.closures.closure import NO_FILTER, Closure, Coefficients
from mzlib.closures.measured import Measured
from mzlib.closures.models.waves.dynamic_tau import PUBLISHED_EXPONENT, DynamicTau
from mzlib.closures.reduced import Reduced


def calibrate(measured: Measured) -> dict[str, float]:
    """A coarse flow hardly forgets, so the run's duration bounds τ if no memory length does."""
    exponent = PUBLISHED_EXPONENT if measured.run.split.modes[-1] >= 2 else np.nan
    length = measured.length[-1]
    longest = length if length > 0 else np.ptp(measured.run.time)
    return {"exponent": exponent, "exponent_is_measured": 0, "longest_tau": float(longest)}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return DynamicTau(reduced, known.required("exponent", NO_FILTER), known["longest_tau"])
