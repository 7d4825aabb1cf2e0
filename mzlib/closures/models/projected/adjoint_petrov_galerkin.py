"""τ K₀ with the published τ (Parish, Wentland and Duraisamy, arXiv 1810.03455)."""

import numpy as np

from mzlib.closures.closure import Closure, Coefficients, UncalibratedError
from mzlib.closures.measured import Measured
from mzlib.closures.models.general.tau import Tau
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array

PUBLISHED_FACTOR = 0.2


def calibrate(measured: Measured) -> dict[str, Array]:
    return {"first_state": measured.run.u[0]}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    """τ = 0.2/ρ(VᵀJV), with J at the calibration's first state."""
    radius = abs(np.linalg.eigvals(reduced.jacobian(known["first_state"]))).max()
    if not radius > 0:
        raise UncalibratedError("the resolved Jacobian has no eigenvalue but 0 at the start")
    return Tau(reduced, np.full(len(reduced.modes), PUBLISHED_FACTOR / radius))
