"""The vectors Φ(t, s) R̃(φ̂(s)) of many seeds s, kept as combinations of a few.

Neighbouring seeds have nearly the same vector, and an old seed's has all but died out. So the
hundreds of seeds that are alive at one time span a space of a few dozen directions.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mzlib.kernels.path.secant import MOST_DENSE
from mzlib.numerics.arrays import Array

SEEDS_AT_ONCE = 16


class _Record(NamedTuple):
    """What the kernels of one stretch are made of."""

    node: int
    seeds: Array
    shares: Array
    """(seed, vector)"""
    readings: Array
    """J̄₁₂ of each vector, as (vector, node, m)."""


class Bundle:
    """Seed `seeds[i]` has the vector `shares[i] @ vectors`. Seeds join in rising order."""

    def __init__(self, like: Array, negligible: float) -> None:
        self.seeds = np.zeros(0, int)
        self.shares = np.zeros((0, 0))
        self.vectors = np.zeros((0, like.size), like.dtype)
        self.peaks = np.zeros(0)
        """The largest norm that each seed's vector has had."""
        self.sizes = np.zeros(0)
        """Its present norm, as a share of that."""
        self._is_small = like.view(float).size <= MOST_DENSE
        # Few unknowns cost little to follow to the end, and may differ wildly in scale.
        self._negligible = 1e-20 if self._is_small else negligible
        self._records: deque[_Record] = deque()

    def join(self, seeds: Array, vectors: Array) -> None:
        norms = np.linalg.norm(vectors, axis=1)
        shares = np.zeros((len(self.seeds) + len(seeds), len(self.vectors) + len(seeds)))
        shares[: len(self.seeds), : len(self.vectors)] = self.shares
        shares[len(self.seeds) :, len(self.vectors) :] = np.eye(len(seeds))
        self.seeds, self.shares = np.concatenate([self.seeds, seeds]), shares
        self.vectors = np.concatenate([self.vectors, vectors])
        self.peaks = np.concatenate([self.peaks, np.where(norms > 0, norms, 1.0)])
        self.sizes = np.concatenate([self.sizes, norms > 0])

    def advance(self, node: int, vectors: Array, readings: Array, wanted: Array) -> Array:
        """Take in the stretch from `node`. Returns the seeds that died, or are not `wanted`."""
        self._records.append(_Record(node, self.seeds, self.shares, readings))
        reals = vectors.view(float)
        # In orthonormal directions, the norm of a seed's shares is the norm of its vector.
        if self._is_small:
            shares, directions = self.shares @ reals, np.eye(reals.shape[1])
        else:
            columns, triangle = np.linalg.qr(reals.T)
            shares, directions = self.shares @ triangle.T, columns.T
        norms = np.linalg.norm(shares, axis=1)
        peaks = np.maximum(self.peaks, norms)
        alive = wanted & (norms > self._negligible * peaks)
        ended, self.seeds = self.seeds[~alive], self.seeds[alive]
        shares, self.peaks, self.sizes = shares[alive], peaks[alive], (norms / peaks)[alive]
        if not self._is_small:
            _, strengths, turn = np.linalg.svd(shares / self.peaks[:, None], full_matrices=False)
            turn = turn[strengths > self._negligible]
            shares, directions = shares @ turn.T, turn @ directions
        self.shares, self.vectors = shares, np.ascontiguousarray(directions).view(vectors.dtype)
        return ended

    def kernels(self, ended: Array, first_nodes: Array) -> Iterator[tuple[int, Array]]:
        """K (node, m) of these seeds, each from its node in `first_nodes` up to now."""
        last = self._records[-1]
        end, m = last.node + last.readings.shape[1], last.readings.shape[2]
        for first in range(0, len(ended), SEEDS_AT_ONCE):
            some = ended[first : first + SEEDS_AT_ONCE]
            records = [record for record in self._records if record.seeds[-1] >= some[0]]
            start = records[0].node
            values = np.zeros((len(some), end - start, m), last.readings.dtype)
            for node, seeds, shares, readings in records:
                joined = some[some <= seeds[-1]]
                reals = np.tensordot(shares[seeds.searchsorted(joined)], readings.view(float), 1)
                values[: len(joined), node - start :][:, : reals.shape[1]].view(float)[:] = reals
            for seed, kernel in zip(some.tolist(), values, strict=True):
                yield seed, kernel[first_nodes[seed] - start :]
        oldest = self.seeds.min(initial=np.iinfo(int).max)
        while self._records and self._records[0].seeds[-1] < oldest:
            self._records.popleft()

    @property
    def bytes_per_node(self) -> float:
        """How fast the records grow."""
        if not self._records:
            return 0.0
        last = self._records[-1]
        return (last.shares.nbytes + last.readings.nbytes) / last.readings.shape[1]
