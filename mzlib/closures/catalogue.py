"""From a model's name and the calibrated coefficients to its closure."""

import numpy as np

from mzlib.closures.closure import Closure, Coefficients, UncalibratedError
from mzlib.closures.dynamic_tau import DynamicTau
from mzlib.closures.finite_memory import FiniteMemory
from mzlib.closures.markovian import Galerkin, Tau, TModel
from mzlib.closures.memory_band import MemoryBand
from mzlib.closures.own import Own, OwnSubgrid
from mzlib.closures.reduced import Reduced
from mzlib.closures.smagorinsky import Smagorinsky

_NO_LENGTH = "the kernel does not decay, so there is no memory length"


def closure_of(model: str | OwnSubgrid, reduced: Reduced, known: Coefficients) -> Closure:
    match model:
        case "none":
            return Galerkin(reduced)
        case "t-model":
            return TModel(reduced)
        case "tau":
            return Tau(reduced, np.full_like(known.tau_per_mode, known.tau))
        case "tau-per-mode":
            return Tau(reduced, known.tau_per_mode)
        case "finite-memory":
            _require(known.length.max(), _NO_LENGTH)
            return FiniteMemory(reduced, known.length)
        case "dynamic-tau":
            _require(known.length[-1], _NO_LENGTH)
            _require(known.exponent, "the test filter needs m of at least 2")
            return DynamicTau(reduced, known.exponent, known.length[-1])
        case "smagorinsky":
            _require(known.smagorinsky, "the subgrid term feeds energy in, as no viscosity does")
            return Smagorinsky(reduced, known.smagorinsky)
        case "memory-band":
            _require(known.band_damping, _NO_LENGTH)
            return MemoryBand(reduced, known.band_damping)
    assert not isinstance(model, str)
    if "length" in model.wanted:
        _require(known.length.max(), _NO_LENGTH)
    return Own(reduced, model, known)


def _require(coefficient: float, reason: str) -> None:
    if np.isnan(coefficient):
        raise UncalibratedError(reason)
