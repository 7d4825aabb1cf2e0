"""The kernel at lag 0, times a calibrated time for each mode."""

from mzlib.closures.closure import Closure, Coefficients
from mzlib.closures.fitting import mode_factors
from mzlib.closures.measured import Measured
from mzlib.closures.models.general.tau import Tau
from mzlib.closures.reduced import Reduced
from mzlib.kernels.seeds import mode_sums
from mzlib.memory.metrics import energy_fed
from mzlib.numerics.arrays import Array


def calibrate(measured: Measured) -> dict[str, Array]:
    run, starts = measured.run, measured.reduced.starts
    wanted = mode_sums(energy_fed(run.u, run.subgrid).sum(axis=0), starts)
    return {"tau_per_mode": mode_factors(run.u, wanted, measured.k0, starts)}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return Tau(reduced, reduced.spread(known["tau_per_mode"]))
