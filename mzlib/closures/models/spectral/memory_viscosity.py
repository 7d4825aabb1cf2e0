"""An eddy viscosity for each wavenumber, read from the measured memory. Nothing is tuned."""

import numpy as np

from mzlib.closures.closure import Closure, Coefficients
from mzlib.closures.damped import Damped
from mzlib.closures.fitting import mode_factors
from mzlib.closures.measured import Measured
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array


def calibrate(measured: Measured) -> dict[str, Array]:
    """Each γ_k drains as much energy as the memory. A mode that the memory feeds is left alone."""
    u, reduced = measured.run.u[:: measured.stride], measured.reduced
    unit = -reduced.rms(u)[:, np.newaxis] * u
    rates = mode_factors(u, measured.fed_by_memory, unit, reduced.starts)
    return {"memory_viscosity": np.maximum(rates, 0)}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return Damped(reduced, reduced.spread(known["memory_viscosity"]))
