"""The proper orthogonal decomposition of a run."""

from collections.abc import Iterable

import numpy as np

from mzlib.dynamics.split import Basis
from mzlib.dynamics.weights import Weights
from mzlib.errors import InputError
from mzlib.numerics.arrays import Array

# A long run is folded in piece by piece. These further directions keep the leading ones exact.
SPARE_VECTORS = 40
VALUES_AT_ONCE = 2**22
# Directions this much weaker than the first are the solver's error.
WEAKEST = 1e-9


def with_mean(vectors: Array) -> Basis:
    """The first variable as mode 0, and then these vectors (n − 1, m) of the others."""
    padded = np.pad(vectors, ((1, 0), (1, 0)))
    padded[0, 0] = 1
    return Basis(padded, np.arange(padded.shape[1]))


def leading_vectors(stretches: Iterable[Array], m: int, weights: Weights | None = None) -> Array:
    """The first m left singular vectors (n, m) of the snapshots, orthonormal in `weights`."""
    vectors = strongest_vectors(stretches, m, weights)
    if (rank := vectors.shape[1]) < m:
        raise InputError(
            f"m: the run moves in only {rank} directions, so it has no POD basis of {m}. "
            "Lower `m`, or start from a richer state."
        )
    return vectors


def strongest_vectors(stretches: Iterable[Array], m: int, weights: Weights | None) -> Array:
    """The same, but fewer if the snapshots span fewer directions."""
    kept, rows = m + SPARE_VECTORS, []
    for states in stretches:
        rows += list(states * weights.roots if weights else states)
        if len(rows) > max(3 * kept, VALUES_AT_ONCE // states.shape[1]):
            rows = list(_folded(np.array(rows), kept))
    # LAPACK is far quicker on a tall matrix than on a wide one.
    vectors, strengths, _ = np.linalg.svd(np.array(rows).T, full_matrices=False)
    if weights:
        vectors = vectors / weights.roots[:, np.newaxis]
        triangle = weights.triangle(vectors)
        turn, strengths, _ = np.linalg.svd(triangle * strengths)
        vectors = vectors @ np.linalg.solve(triangle, turn[:, :m])
    m = min(m, int((strengths > WEAKEST * strengths[0]).sum()))
    vectors = vectors[:, :m]
    # The sign of a singular vector is arbitrary, and would differ between machines.
    largest = vectors[abs(vectors).argmax(axis=0), np.arange(m)]
    return vectors * (abs(largest) / largest)


def _folded(rows: Array, kept: int) -> Array:
    """The leading right singular vectors, times their singular values."""
    turn = np.linalg.svd(np.linalg.qr(rows.T, mode="r"), full_matrices=False)[2]
    return turn[:kept].conj() @ rows
