"""A baseline without memory: a damping that rises steeply towards the cut-off."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mzlib.closures.closure import NO_RUN, Closure, Coefficients
from mzlib.closures.damped import Damped
from mzlib.closures.fitting import best_strength
from mzlib.closures.measured import Measured
from mzlib.closures.reduced import Reduced
from mzlib.closures.wider import doubled

_USUAL_ORDER = 8
_HIGHER, _LOWER = (12, 16, 24, 32), (6, 4, 3, 2)
_SAMPLES = 8
# In a flow only a part of the stirring carries energy across the cut-off.
_IN_A_FLOW = 0.125


def hyperviscous(reduced: Reduced, strength: float, order: float) -> Damped:
    """w_k = −c u_rms k_max (k/k_max)ᵖ u_k, for the strength c and the order p."""
    last = reduced.split.modes[-1]
    highest = 2 * np.pi / reduced.period * last
    return Damped(reduced, strength * highest * (reduced.wavenumbers / last) ** order)


def calibrate(measured: Measured) -> dict[str, float]:
    strength, order = tuned(measured, partial(hyperviscous, measured.reduced))
    return {"hyperviscosity": strength, "hyperviscosity_order": order}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    strength = known.required("hyperviscosity", NO_RUN)
    return hyperviscous(reduced, strength, known["hyperviscosity_order"])


def tuned(measured: Measured, model: Callable[[float, float], Closure]) -> tuple[float, float]:
    """The c and p with which the model follows the measured run best."""

    def search(order: float, guess: float, is_near: bool) -> tuple[float, float, float]:
        return *best_strength(lambda c: measured.miss(model(c, order)), guess, is_near), order

    usual = stirring(measured)
    best = search(_USUAL_ORDER, usual, False)
    for orders in (_HIGHER, _LOWER):
        for order in orders:
            found = search(order, best[1] if best[1] > 0 else usual, best[1] > 0)
            if not found[0] < best[0]:
                break
            best = found
    return best[1], float(best[2])


def stirring(measured: Measured) -> float:
    """The rate at which the field acts on the cut-off mode, over u_rms k_max.

    It is about 1 for u u_x. For another equation it carries the units that c must have.
    """
    if measured.system.incompressible_form():
        return _IN_A_FLOW
    wide, u = doubled(measured.reduced), measured.run.u[:: -(-len(measured.run.u) // _SAMPLES)]
    states = wide.split.lift(np.pad(u, ((0, 0), (0, len(wide.split.modes) - u.shape[1]))))
    wave = (np.arange(states.shape[1]) == u.shape[1] - 1).astype(complex)
    at_rest = wide.system.linearize(0 * wave)(wave)
    rate = sum(np.linalg.norm(wide.system.linearize(state)(wave) - at_rest) for state in states)
    unit = hyperviscous(measured.reduced, 1, 1).damping[-1] * measured.reduced.rms(u).sum()
    return float(rate / (unit or np.inf))
