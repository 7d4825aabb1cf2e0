"""The coordinates of a velocity field without divergence or mean, in the order of their shells.

Of k and −k, the one whose last nonzero component is positive is kept. It has one coordinate in two
dimensions and two in three: √2 times û along unit vectors at right angles to k. The √2 stands for
the other half of the spectrum, so that Euclidean norms and products are those of the whole field.
The order does not depend on n: the first entries of a state are the state of fewer shells.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy

from mzlib.dynamics.split import Selection
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Shells:
    """Shell s holds the wavevectors with round(|k|) = s, in a box of side 2π."""

    dimension: int
    n: int
    wavevectors: Array
    """(wavevector, dimension)"""
    ends: Array
    """How many coordinates lie in the shells up to 0, 1, ..., n."""

    @property
    def size(self) -> int:
        return int(self.ends[-1])

    @property
    def labels(self) -> Array:
        """The shell of each coordinate."""
        return np.repeat(np.arange(1, self.n + 1), np.diff(self.ends))

    @cached_property
    def squares(self) -> Array:
        """|k|² of each coordinate."""
        return np.repeat((self.wavevectors**2).sum(axis=1), self.dimension - 1)

    @cached_property
    def directions(self) -> Array:
        """(wavevector, coordinate, component): in the plane of k and x, then across that plane."""
        kx, rest = self.wavevectors[:, :1], self.wavevectors[:, 1:]
        radius, outward = polar(rest)
        along = np.hstack([radius, -kx * outward]) / np.hypot(kx, radius)
        if self.dimension == 2:
            return along[:, None]
        return np.stack([along, np.hstack([0 * kx, -outward[:, 1:], outward[:, :1]])], axis=1)

    def split(self, m: int) -> Selection:
        """Shells up to m are resolved. Each coordinate's mode is its shell."""
        return Selection(np.arange(self.ends[m]), self.size, self.labels[: self.ends[m]])

    def holding(self, size: int) -> "Shells":
        """The first shells, which have this many coordinates."""
        if size not in self.ends[1:]:
            raise ValueError(f"{size} coordinates do not fill whole shells up to {self.n}")
        return shells_up_to(self.dimension, int(np.searchsorted(self.ends, size)))

    def norms(self, state: Array) -> Array:
        """The L2 norm (..., shell) in each shell that a state, or its first shells, holds."""
        starts = self.ends[self.ends < state.shape[-1]]
        return np.sqrt(np.add.reduceat(state.real**2 + state.imag**2, starts, axis=-1))

    def padded(self, state: Array) -> Array:
        """A state of any number of shells, cut or filled with zeros to these."""
        whole = np.zeros((*state.shape[:-1], self.size), complex)
        whole[..., : state.shape[-1]] = state[..., : self.size]
        return whole

    def vectors(self, state: Array) -> Array:
        """û (..., component, wavevector)"""
        grouped = state.reshape(*state.shape[:-1], -1, self.dimension - 1)
        return np.einsum("...kc,kci->...ik", grouped, self.directions) / np.sqrt(2)

    def coordinates(self, vectors: Array) -> Array:
        """The state of the part of û that has no divergence."""
        grouped = np.einsum("...ik,kci->...kc", vectors, self.directions) * np.sqrt(2)
        return grouped.reshape(*vectors.shape[:-2], self.size)

    def to_grid(self, modes: Array, points: int) -> Array:
        """Real fields (..., x, y[, z]) from their modes (..., wavevector)."""
        if points <= 2 * self.n:
            raise ValueError(f"{self.n} shells need more than {2 * self.n} points a side")
        grid = (points,) * self.dimension
        spectrum = np.zeros((*modes.shape[:-1], *grid[1:], points // 2 + 1), complex)
        spectrum[(..., *self.wavevectors.T)] = modes
        mirrored = self.wavevectors[:, -1] == 0
        spectrum[(..., *-self.wavevectors[mirrored].T)] = modes[..., mirrored].conj()
        return scipy.fft.irfftn(spectrum, grid, norm="forward", overwrite_x=True)

    def to_modes(self, fields: Array) -> Array:
        """The modes of real fields on any grid. Those from its Nyquist wavenumbers on are zero."""
        grid = fields.shape[-self.dimension :]
        spectrum = scipy.fft.rfftn(fields, grid, norm="forward")
        if min(grid) > 2 * self.n:
            return spectrum[(..., *self.wavevectors.T)]
        held = (2 * abs(self.wavevectors) < grid).all(axis=1)
        return spectrum[(..., *(self.wavevectors.T * held))] * held


@lru_cache(16)
def shells_up_to(dimension: int, n: int) -> Shells:
    axis = np.arange(-n, n + 1)
    # In this order the last component changes slowest, and the kept half follows k = 0.
    squares = sum(k**2 for k in np.ix_(*[axis] * dimension))
    first = np.size(squares) // 2 + 1
    shell = np.rint(np.sqrt(np.ravel(squares)[first:])).astype(int)
    kept = np.flatnonzero(shell <= n)
    kept = kept[np.argsort(shell[kept], kind="stable")]
    wavevectors = np.column_stack(np.unravel_index(first + kept, np.shape(squares))[::-1]) - n
    ends = (dimension - 1) * np.cumsum(np.bincount(shell[kept], minlength=n + 1))
    return Shells(dimension, n, wavevectors, ends)


def coordinate_count(dimension: int, n: int) -> int:
    """`Shells.size` without the shells. Beyond shell 500 it is their volume, good to 0.1%."""
    if n > 500:
        return round((np.pi / 2 if dimension == 2 else 4 * np.pi / 3) * (n + 0.5) ** dimension)
    room = n * (n + 1) - sum(k**2 for k in np.ix_(*[np.arange(-n, n + 1)] * (dimension - 1)))
    room = np.asarray(room)
    return (dimension - 1) * (int((2 * np.sqrt(room[room >= 0]).astype(int) + 1).sum()) // 2)


def polar(across: Array) -> tuple[Array, Array]:
    """The length (..., 1) and direction of the part of k across x. That of zero points along y."""
    radius = np.linalg.norm(across, axis=-1, keepdims=True)
    along_y = np.eye(across.shape[-1])[0]
    return radius, np.where(radius > 0, across / np.maximum(radius, 1), along_y)
