"""As for any system, but a τ below 0 would feed the shells at the cut-off without bound."""

from mzlib.closures.closure import Closure, Coefficients, UncalibratedError
from mzlib.closures.models.general import tau
from mzlib.closures.reduced import Reduced

FEEDS = "the subgrid term feeds energy in, which this model cannot"


def build(reduced: Reduced, known: Coefficients) -> Closure:
    if known["tau"] < 0:
        raise UncalibratedError(FEEDS)
    return tau.build(reduced, known)
