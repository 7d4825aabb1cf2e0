"""A baseline for the models with auxiliary variables: no closure, on as many unknowns."""

from mzlib.closures.closure import Closure, Coefficients
from mzlib.closures.models.general.none import Galerkin
from mzlib.closures.reduced import Reduced
from mzlib.closures.wider import Wider, doubled


def build(reduced: Reduced, known: Coefficients) -> Closure:
    return Wider(reduced, Galerkin(doubled(reduced)))
