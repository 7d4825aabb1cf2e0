"""τ K₀, with each mode's τ from the integral of the measured kernel. Nothing is tuned."""

import numpy as np

from mzlib.closures.closure import NO_KERNEL, Closure, Coefficients
from mzlib.closures.measured import Measured
from mzlib.closures.models.general.tau import Tau
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array


def calibrate(measured: Measured) -> dict[str, Array]:
    """The τ_k for which τ_k K₀,k is nearest the integral of K_k over the lags."""
    if not measured.responses:
        return {"kernel_tau": np.full(len(measured.reduced.modes), np.nan)}
    response = measured.responses[0]
    k0, integral = measured.k0, measured.drive @ response.integral.T
    squares, matched = ((k0.conj() * each).real.sum(axis=0) for each in (k0, integral))
    # A K₀ that is faint beside the later kernel would get a time longer than any memory.
    return {"kernel_tau": np.clip(matched / np.where(squares, squares, np.inf), 0, response.reach)}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return Tau(reduced, known.required("kernel_tau", NO_KERNEL))
