"""τ K₀, with each mode's τ from the integral of the measured kernel. Nothing is tuned."""

import numpy as np

from mzlib.closures.closure import NO_KERNEL, Closure, Coefficients
from mzlib.closures.measured import Measured
from mzlib.closures.models.general.tau import Tau
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array

# A K₀ this far below the kernel's peak is rounding, as in a structure without damping.
_ROUNDING = 1e-9


def calibrate(measured: Measured) -> dict[str, Array]:
    """The τ_k, from 0 up, for which τ_k K₀,k is nearest the integral of K_k over the lags."""
    if not measured.responses:
        return {"kernel_tau": np.full(len(measured.reduced.modes), np.nan)}
    response = measured.responses[0]
    k0, integral = (measured.drive @ each.T for each in (response.first, response.integral))
    squares, matched = ((k0.conj() * each).real.mean(axis=0) for each in (k0, integral))
    is_real = squares > (_ROUNDING * response.peak) ** 2
    return {"kernel_tau": np.maximum(matched, 0) / np.where(is_real, squares, np.inf)}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return Tau(reduced, known.required("kernel_tau", NO_KERNEL))
