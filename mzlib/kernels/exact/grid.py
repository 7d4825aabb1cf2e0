"""Cubic splines over a box of resolved states. Points are real: (..., dimension)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from mzlib.numerics.arrays import Array

# Row p holds the coefficients of fᵖ in the four B-splines that are alive at fraction f of a cell.
_B_SPLINES = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


@dataclass(frozen=True, eq=False)
class Grid:
    """`count` even nodes along each side of the box from `low` to `high`.

    Beyond the box a spline goes on as a straight line, which is exact for a linear system.
    """

    low: Array
    high: Array
    count: int

    @property
    def nodes(self) -> Array:
        """(node, dimension)"""
        sides = np.linspace(self.low, self.high, self.count).T
        return np.stack(np.meshgrid(*sides, indexing="ij"), axis=-1).reshape(-1, len(sides))

    def fit(self, values: Array) -> Array:
        """The coefficients (coefficient, column) of the splines through `values` (node, column)."""
        for axis in range(len(self.low)):
            values = self._fit_side @ values.reshape((self.count + 2) ** axis, self.count, -1)
        return values.reshape((self.count + 2) ** len(self.low), -1)

    def evaluator(self, points: Array) -> "scipy.sparse.csr_array":
        """The matrix that takes coefficients to the values at `points` (point, dimension)."""
        places = (points - self.low) / (self.high - self.low) * (self.count - 1)
        weights, columns = np.ones((len(points), 1)), np.zeros((len(points), 1), np.int32)
        for place in places.T:
            cell, own = _b_splines(place, self.count)
            alive = cell[:, None] + np.arange(4, dtype=np.int32)
            weights = (weights[:, :, None] * own[:, None]).reshape(len(points), -1)
            columns = (columns[:, :, None] * (self.count + 2) + alive[:, None]).reshape(
                weights.shape
            )
        starts = np.arange(0, weights.size + 1, weights.shape[1], dtype=np.int32)
        shape = (len(points), (self.count + 2) ** len(self.low))
        return scipy.sparse.csr_array((weights.ravel(), columns.ravel(), starts), shape=shape)

    @cached_property
    def _fit_side(self) -> Array:
        """Interpolation along one side. The first two cells share a cubic, as do the last two."""
        rows = np.zeros((self.count + 2, self.count + 2))
        for node in range(self.count):
            rows[node, node : node + 3] = _B_SPLINES[0, :3]
        rows[-2, :5] = rows[-1, -5:] = 1, -4, 6, -4, 1
        return np.linalg.inv(rows)[:, : self.count]


def _b_splines(place: Array, count: int) -> tuple[Array, Array]:
    """The cell of each place, given in units of cells, and the four weights there."""
    inside = np.clip(place, 0, count - 1)
    cell = np.minimum(inside.astype(np.int32), count - 2)
    f, beyond = inside - cell, place - inside
    powers = [np.ones_like(f), f + beyond, f * (f + 2 * beyond), f * f * (f + 3 * beyond)]
    return cell, np.stack(powers, axis=-1) @ _B_SPLINES
