"""A baseline for the models with auxiliary variables: Smagorinsky's, on as many unknowns."""

from mzlib.closures.closure import NO_RUN, Closure, Coefficients
from mzlib.closures.fitting import best_strength
from mzlib.closures.measured import Measured
from mzlib.closures.models.spectral.hyperviscosity import stirring
from mzlib.closures.models.waves.smagorinsky import Smagorinsky
from mzlib.closures.reduced import Reduced
from mzlib.closures.wider import Wider, doubled

_USUAL_CONSTANT = 0.3


def calibrate(measured: Measured) -> dict[str, float]:
    """The run holds no subgrid term for a cut at 2m, so C² is found by running the model."""
    guess = _USUAL_CONSTANT**2 * stirring(measured)
    _, square = best_strength(lambda c2: measured.miss(_model(measured.reduced, c2**0.5)), guess)
    return {"smagorinsky_2m": square**0.5}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return _model(reduced, known.required("smagorinsky_2m", NO_RUN))


def _model(reduced: Reduced, constant: float) -> Closure:
    return Wider(reduced, Smagorinsky(doubled(reduced), constant))
