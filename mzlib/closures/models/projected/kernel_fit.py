"""The measured kernel, fitted by the response of at most m auxiliary variables."""

from typing import Any

import numpy as np

from mzlib.closures import exponential
from mzlib.closures.closure import Closure, Coefficients, UncalibratedError
from mzlib.closures.forms.linear import LinearOperators
from mzlib.closures.measured import Measured
from mzlib.closures.reduced import Reduced
from mzlib.closures.relaxation import Relaxation
from mzlib.numerics.arrays import Array
from mzlib.numerics.realisation import Realisation

# A later fit, which is smaller or of another regression, must miss by this much less.
_MARGIN = 1.1
# A linear model that grows without bound must be this much better than one that does not.
_PENALTY = 4
_NO_FIT = "no fit of the kernel is stable and finishes the run that calibrates it"


def calibrate(measured: Measured) -> dict[str, Any]:
    """Of a few fits, the one that follows the measured run best, as the matrix [[D, C], [B, F]]."""
    reduced, slowest = measured.reduced, 0.01 / np.ptp(measured.run.time)
    least, best = np.inf, None
    for response in measured.responses:
        for fit in response.realisations(len(reduced.modes)):
            if not all(np.isfinite(part).all() for part in fit):
                continue
            closure = Relaxation(reduced, fit)
            system = exponential.linear_system(closure)
            is_stable = system is not None and _growth(system.matrix) <= slowest
            if not is_stable and _growth(fit.dynamics) > slowest:
                continue
            miss = measured.miss(closure) * (_PENALTY if system and not is_stable else 1)
            if miss * _MARGIN < least:
                least, best = miss, fit
    if best is None:
        return {"kernel_fit": np.nan, "kernel_fit_size": 0}
    matrix = np.block([[best.direct, best.readout], [best.gains, best.dynamics]])
    known = {"kernel_fit": matrix, "kernel_fit_size": len(best.dynamics)}
    return known | ({"operators": reduced.matrices} if isinstance(reduced, LinearOperators) else {})


def build(reduced: Reduced, known: Coefficients) -> Closure:
    matrix, m = known.required("kernel_fit", _NO_FIT), len(reduced.modes)
    drives = matrix.shape[1] - int(known["kernel_fit_size"])
    if isinstance(reduced, LinearOperators) and not _are_alike(
        reduced.matrices, known["operators"]
    ):
        raise UncalibratedError(
            "it holds the kernel of the calibration's own matrices, and these differ. Calibrate it "
            "on them"
        )
    upper, lower = (np.hsplit(rows, [drives]) for rows in (matrix[:m], matrix[m:]))
    return Relaxation(reduced, Realisation(*upper, *lower))


def _are_alike(own: Array, seen: Array) -> bool:
    """The parts of a linear kernel nearly cancel, so a fit is far off for any other matrices."""
    if own.shape != seen.shape:
        return False
    galerkin, k0 = abs(seen).max(axis=2, keepdims=True)
    # K₀ may be nothing but rounding.
    sizes = np.array([galerkin, np.maximum(k0, galerkin * galerkin[: seen.shape[2]].max())])
    return bool((abs(own - seen) <= 1e-7 * sizes).all())


def _growth(matrix: Array) -> float:
    return float(np.linalg.eigvals(matrix).real.max(initial=-np.inf))
