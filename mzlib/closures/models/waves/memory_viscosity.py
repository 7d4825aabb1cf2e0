"""An eddy viscosity for each wavenumber, read from the measured memory. Nothing is tuned."""

import numpy as np

from mzlib.closures.closure import Closure, Coefficients
from mzlib.closures.damped import Damped, rms
from mzlib.closures.fitting import matching_factor
from mzlib.closures.measured import Measured
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array


def calibrate(measured: Measured) -> dict[str, Array]:
    """Each γ_k drains as much energy as the memory. A mode that the memory feeds is left alone."""
    u = measured.run.u[:: measured.stride]
    unit = -rms(measured.reduced, u)[:, np.newaxis] * u
    return {"memory_viscosity": np.maximum(matching_factor(u, measured.memory, unit, axis=0), 0)}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return Damped(reduced, known["memory_viscosity"])
