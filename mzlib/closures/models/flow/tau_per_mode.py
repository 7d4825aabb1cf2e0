"""A τ for each shell. One whose fit is no time above 0 takes the τ of all shells together."""

import numpy as np

from mzlib.closures.closure import Closure, Coefficients
from mzlib.closures.measured import Measured
from mzlib.closures.models.general import tau, tau_per_mode
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array


def calibrate(measured: Measured) -> dict[str, Array]:
    fitted = tau_per_mode.calibrate(measured)["tau_per_mode"]
    overall = max(tau.calibrate(measured)["tau"], 0)
    return {"tau_per_mode": np.where(fitted > 0, fitted, overall)}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return tau_per_mode.build(reduced, known)
