"""A small linear system whose response to an impulse is near a given one, G(s).

It is balanced truncation, with both Gramians taken from samples (Gosea, Gugercin and Beattie, SIAM
J. Sci. Comput. 44, 2022). What is balanced is the tail H(s), the integral of G from s on. That
weights slow motion most, and what the small system lacks of H(0) acts at once.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from mzlib.numerics.arrays import Array

# What is left of a response at its last lag, once it has been faded.
_FADED = 1e-4
_MOST_NODES, _FEWEST_NODES, _ROWS = 96, 16, 1200
# Directions this much weaker than the first hold the error of the samples.
_WEAKEST = 1e-6
_SIZES, MOST_VARIABLES = 5, 48


class Realisation(NamedTuple):
    """output = D x + C z and dz/dt = B x + F z"""

    direct: Array
    readout: Array
    gains: Array
    dynamics: Array


class Response:
    """G (lag, output, input), at rising lags from 0. Inputs are like the columns of `spread`.

    One that has not died out is multiplied by exp(−`fading` s), which a realisation then undoes.
    """

    def __init__(self, lags: Array, values: Array, spread: Array) -> None:
        sizes, late = np.linalg.norm(values @ spread, axis=(1, 2)), lags >= 0.9 * lags[-1]
        # A brief spike at the start must not hide a long tail.
        areas = sizes * np.maximum(lags, lags[1])
        left = areas[late].max() / (areas[~late].max() or 1)
        self.fading = float(np.log(max(left / _FADED, 1)) / lags[-1])
        self.reach, self._lags, self._spread = float(lags[-1]), lags, spread
        faded = values * np.exp(-self.fading * lags)[:, np.newaxis, np.newaxis]
        self._at = scipy.interpolate.CubicSpline(lags, faded)
        self._summed = self._at.antiderivative()
        self.integral = self._summed(lags[-1])

    def realisations(self, most: int) -> Iterator[Realisation]:
        """With `most` variables, or as many as the response has, and then with fewer down to 0."""
        nodes, roots = self._nodes(
            int(np.clip(_ROWS // len(self._spread), _FEWEST_NODES, _MOST_NODES))
        )
        edge = (self.integral - self._summed(nodes)) * roots[:, np.newaxis, np.newaxis]
        outputs = _leading(edge @ self._spread)
        spread = self._spread @ _leading((edge @ self._spread).swapaxes(1, 2)).conj()

        def hankel(curve: scipy.interpolate.PPoly, less: Array) -> Array:
            narrow = scipy.interpolate.PPoly(outputs.conj().T @ curve.c @ spread, curve.x)
            blocks = narrow(np.add.outer(nodes, nodes)) - outputs.conj().T @ less @ spread
            blocks *= -np.outer(roots, roots)[..., np.newaxis, np.newaxis]
            return blocks.swapaxes(1, 2).reshape(len(nodes) * outputs.shape[1], -1)

        tails = hankel(self._summed, self.integral)
        left, strengths, right = np.linalg.svd(tails, full_matrices=False)
        rank = min(most, MOST_VARIABLES, int((strengths > _WEAKEST * strengths[0]).sum()))
        left = left[:, :rank].conj().T / strengths[:rank, np.newaxis] ** 0.5
        right = right[:rank].conj().T / strengths[:rank] ** 0.5
        dynamics = left @ hankel(self._at, 0 * self.integral) @ right
        gains = left @ (outputs.conj().T @ edge).reshape(len(tails), -1)
        readout = (edge @ spread).swapaxes(0, 1).reshape(len(outputs), -1) @ right
        for size in np.unique(np.linspace(0, rank, _SIZES).round().astype(int))[::-1]:
            yield self._unfaded(readout[:, :size], gains[:size], dynamics[:size, :size])

    def _nodes(self, count: int) -> tuple[Array, Array]:
        """Over half the lags, closest at the start, and the roots of their weights."""
        half, shortest = self._lags[-1] / 2, min(4 * self._lags[1], self._lags[-1] / 200)
        edges = np.geomspace(shortest, half + shortest, count + 1) - shortest
        return (edges[:-1] + edges[1:]) / 2, np.diff(edges) ** 0.5

    def _unfaded(self, readout: Array, gains: Array, dynamics: Array) -> Realisation:
        """From H = C exp(F s) B. Each variable is scaled to the size of the output's integral."""
        units = np.eye(len(dynamics))
        direct, readout = self.integral - readout @ gains, -readout @ dynamics
        rates = np.linalg.norm(dynamics, axis=0)
        scales = np.linalg.norm(readout, axis=0) / rates
        dynamics = (dynamics + self.fading * units) * np.outer(scales, 1 / scales)
        return Realisation(direct, readout / scales, scales[:, np.newaxis] * gains, dynamics)


def _leading(blocks: Array) -> Array:
    """Orthonormal columns, no more than there are variables, for most of those of these blocks."""
    return np.linalg.svd(np.hstack(list(blocks)), full_matrices=False)[0][:, :MOST_VARIABLES]
