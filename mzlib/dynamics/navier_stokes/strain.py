"""The strain of a flow's first shells, and the stresses that an eddy viscosity is made of.

Pressure takes the trace of a stress. So a tensor is held as its 2 or 5 components along
orthonormal symmetric matrices without trace, and the divergence is the strain's adjoint.
"""

from itertools import combinations

import numpy as np

from mzlib.dynamics.navier_stokes.grid import Grid
from mzlib.dynamics.navier_stokes.shells import shells_up_to
from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled


class Strain:
    """In a box of side 2π. Tensors are (component, wavevector). It serves one thread."""

    def __init__(self, dimension: int, top: int) -> None:
        self._grid, shells = Grid(dimension, top), shells_up_to(dimension, top)
        self._matrices = _traceless_matrices(dimension)
        directions = shells.directions / np.sqrt(2)
        self._velocity = np.ascontiguousarray(directions.transpose(2, 0, 1))
        gradient = np.einsum("aij,kj,kci->akc", self._matrices, shells.wavevectors, directions)
        self._gradient = np.ascontiguousarray(gradient)

    def eddy_stress(self, state: Array) -> Array:
        """|S| S, with |S|² = 2 S:S. No grid is free of its aliases."""
        strain = self._grid.values(_applied(self._gradient, state, 1j))
        _times_size(strain)
        return self._grid.modes(strain)

    def momentum_flux(self, state: Array) -> Array:
        """u u"""
        velocity = self._grid.values(_applied(self._velocity, state, 1 + 0j))
        return self._grid.modes(_products(self._matrices, velocity))

    def divergence(self, stress: Array) -> Array:
        """As a state, so without what pressure takes."""
        return _adjoint(self._gradient, stress, 2j)


def _traceless_matrices(dimension: int) -> Array:
    units = np.eye(dimension)
    matrices = [
        np.diag(units[:last].sum(axis=0) - last * units[last]) for last in range(1, dimension)
    ]
    matrices += [np.outer(a, b) + np.outer(b, a) for a, b in combinations(units, 2)]
    return np.array([matrix / np.linalg.norm(matrix) for matrix in matrices])


@compiled
def _applied(weights: Array, state: Array, factor: complex) -> Array:
    fields, waves, each = weights.shape
    out = np.empty((fields, waves), np.complex128)
    for field in range(fields):
        for wave in range(waves):
            total = 0j
            for index in range(each):
                total += weights[field, wave, index] * state[wave * each + index]
            out[field, wave] = factor * total
    return out


@compiled
def _adjoint(weights: Array, modes: Array, factor: complex) -> Array:
    fields, waves, each = weights.shape
    state = np.empty(waves * each, np.complex128)
    for wave in range(waves):
        for index in range(each):
            total = 0j
            for field in range(fields):
                total += weights[field, wave, index] * modes[field, wave]
            state[wave * each + index] = factor * total
    return state


@compiled
def _times_size(strain: Array) -> None:
    size = np.zeros(strain.shape[1])
    for field in strain:
        for point in range(len(size)):
            size[point] += field[point] ** 2
    for point in range(len(size)):
        size[point] = np.sqrt(2 * size[point])
    for field in strain:
        for point in range(len(size)):
            field[point] *= size[point]


@compiled
def _products(matrices: Array, velocity: Array) -> Array:
    out = np.zeros((len(matrices), velocity.shape[1]))
    for component, i, j in np.ndindex(matrices.shape):
        weight, a, b, total = matrices[component, i, j], velocity[i], velocity[j], out[component]
        if weight and i <= j:
            weight *= 1 + (i < j)
            for point in range(len(total)):
                total[point] += weight * a[point] * b[point]
    return out
