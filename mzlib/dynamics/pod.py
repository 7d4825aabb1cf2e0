"""The proper orthogonal decomposition of a run."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from mzlib.dynamics.split import Basis, Split
from mzlib.errors import InputError
from mzlib.numerics.arrays import Array

# A long run is folded in piece by piece. These further directions keep the leading ones exact.
SPARE_VECTORS = 40
VALUES_AT_ONCE = 2**22
# Directions this much weaker than the first are the solver's error.
WEAKEST = 1e-9


class Pod(Split):
    """The leading m directions of the states that `stretches()` gives, found when first needed.

    With `has_mean`, the first variable is resolved besides, as mode 0.
    """

    def __init__(
        self, m: int, stretches: Callable[[], Iterable[Array]], has_mean: bool = False
    ) -> None:
        self.modes = np.arange(0 if has_mean else 1, m + 1)
        self._m, self._stretches, self._has_mean = m, stretches, has_mean

    def settled(self) -> Basis:
        return self._basis

    def resolved(self, state: Array) -> Array:
        return self._basis.resolved(state)

    def lift(self, resolved: Array) -> Array:
        return self._basis.lift(resolved)

    @cached_property
    def _basis(self) -> Basis:
        if not self._has_mean:
            return Basis(leading_vectors(self._stretches(), self._m), self.modes)
        return with_mean(leading_vectors((states[:, 1:] for states in self._stretches()), self._m))


def with_mean(vectors: Array) -> Basis:
    """The first variable as mode 0, and then these vectors (n − 1, m) of the others."""
    padded = np.pad(vectors, ((1, 0), (1, 0)))
    padded[0, 0] = 1
    return Basis(padded, np.arange(padded.shape[1]))


def leading_vectors(stretches: Iterable[Array], m: int) -> Array:
    """The first m left singular vectors (n, m) of the snapshots. No mean is subtracted."""
    kept, rows = m + SPARE_VECTORS, []
    for states in stretches:
        rows += list(states)
        if len(rows) > max(3 * kept, VALUES_AT_ONCE // states.shape[1]):
            _, strengths, directions = np.linalg.svd(np.array(rows), full_matrices=False)
            rows = list(strengths[:kept, np.newaxis] * directions[:kept])
    _, strengths, directions = np.linalg.svd(np.array(rows), full_matrices=False)
    if (rank := int((strengths > WEAKEST * strengths[0]).sum())) < m:
        raise InputError(
            f"m: the run moves in only {rank} directions, so it has no POD basis of {m}. "
            "Lower `m`, or start from a richer state."
        )
    vectors = directions[:m].T
    # The sign of a singular vector is arbitrary, and would differ between machines.
    largest = vectors[abs(vectors).argmax(axis=0), np.arange(m)]
    return vectors * (abs(largest) / largest)
