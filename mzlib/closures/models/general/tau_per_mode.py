"""The kernel at lag 0, times a calibrated time for each mode."""

from mzlib.closures.closure import Closure, Coefficients
from mzlib.closures.fitting import matching_factor
from mzlib.closures.measured import Measured
from mzlib.closures.models.general.tau import Tau
from mzlib.closures.reduced import Reduced
from mzlib.numerics.arrays import Array


def calibrate(measured: Measured) -> dict[str, Array]:
    run = measured.run
    return {"tau_per_mode": matching_factor(run.u, run.subgrid, measured.k0, axis=0)}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return Tau(reduced, known["tau_per_mode"])
