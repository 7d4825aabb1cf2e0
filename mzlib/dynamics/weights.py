"""The inner product xᴴ W y of a basis."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mzlib.dynamics.split import Basis
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Weights:
    """Vectors times `roots` are in like units, so what is left of W is well conditioned."""

    matrix: Any
    """W, dense or sparse, and positive definite."""

    @cached_property
    def roots(self) -> Array:
        return np.sqrt(self.matrix.diagonal().real)

    def triangle(self, vectors: Array) -> Array:
        """The upper triangle T for which `vectors` (n, k) are orthonormal ones times T."""
        return np.linalg.cholesky(vectors.conj().T @ (self.matrix @ vectors)).conj().T

    def basis(self, vectors: Array, modes: Array) -> Basis:
        """Of `vectors` that are orthonormal in this product."""
        return Basis(vectors, modes, self.matrix @ vectors)
