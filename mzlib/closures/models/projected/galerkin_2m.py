"""A baseline for the models with auxiliary variables: no closure, on as many unknowns."""

import numpy as np

from mzlib.closures.closure import Closure, Coefficients
from mzlib.closures.measured import Measured
from mzlib.closures.models.general.none import Galerkin
from mzlib.closures.reduced import Reduced
from mzlib.closures.wider import Truncation
from mzlib.dynamics.split import Basis
from mzlib.numerics.arrays import Array


def calibrate(measured: Measured) -> dict[str, Array | float]:
    vectors, duals = measured.further_vectors()
    return {"further_vectors": np.stack([vectors, duals]) if vectors.size else np.nan}


def build(reduced: Reduced, known: Coefficients) -> Closure:
    further = known.required("further_vectors", "the run never leaves the resolved variables")
    vectors, duals = np.concatenate([reduced.split.frame(), further], axis=2)
    basis = Basis(vectors, np.arange(vectors.shape[1]), duals, reduced.split.origin)
    return Truncation(reduced, Galerkin(Reduced.of(reduced.system, basis, reduced.begins)))
