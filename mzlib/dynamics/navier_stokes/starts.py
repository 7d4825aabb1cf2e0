"""States of a flow: Taylor-Green, a random field, and any field on a grid."""

from typing import NamedTuple

import numpy as np

from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.dynamics.navier_stokes.shells import shells_up_to
from mzlib.numerics.arrays import Array

# Above a value's noise, against the largest. In double precision the transform adds to that.
_SINGLE_NOISE, _DOUBLE_NOISE = 4e-7, 1e-14


class Projected(NamedTuple):
    """A field as a state, and what that leaves out, each as a share of the field's L2 norm."""

    state: Array
    mean: float
    divergent: float
    """The part within the n shells that is a gradient."""
    beyond: float
    """The part beyond shell n, or at the grid's Nyquist wavenumbers. Below 1e-7 it is noise."""


def taylor_green(flow: NavierStokes) -> Array:
    """u = (sin x cos y cos z, −cos x sin y cos z, 0), or in two dimensions its plane z = 0."""
    shells = shells_up_to(flow.dimension, flow.dimension - 1)
    k = shells.wavevectors.T
    signs = np.array([1, -1, 0])[: flow.dimension, None]
    modes = signs * k * (abs(k) == 1).all(axis=0) / (1j * 2**flow.dimension)
    if flow.n < shells.n:
        raise ValueError(f"Taylor-Green lies in shell {shells.n}")
    return flow.shells.padded(shells.coordinates(modes))


def random_field(flow: NavierStokes, top: int, phase_seed: int) -> Array:
    """Random phases in the shells up to `top`, whose energy is max(shell, 5)^(−5/3).

    That is the spectrum of the paper's starts. A shell is the same for any `top` and n.
    """
    shells = shells_up_to(flow.dimension, top)
    labels = shells.labels
    energy = np.maximum(labels, 5) ** (-5 / 3) / np.diff(shells.ends)[labels - 1]
    phases = np.random.default_rng(phase_seed).uniform(-np.pi, np.pi, shells.size)
    return flow.shells.padded(np.sqrt(2 * energy) * np.exp(1j * phases))


def from_velocity(flow: NavierStokes, velocity: Array) -> Projected:
    """From u (component, x, y[, z]) at even points from 0 up to the box's length, without it."""
    velocity, shells = np.asarray(velocity, float), flow.shells
    if velocity.ndim != flow.dimension + 1 or len(velocity) != flow.dimension:
        raise ValueError(f"{velocity.shape} is not a velocity in {flow.dimension} dimensions")
    modes = np.array([shells.to_modes(component) for component in velocity])
    k = shells.wavevectors.T
    gradient = (k * modes).sum(axis=0) / np.linalg.norm(k, axis=0)
    state = shells.coordinates(_above_rounding(modes, velocity))
    return Projected(state, *_left_out(velocity, modes, gradient))


def from_vorticity(flow: NavierStokes, vorticity: Array) -> Projected:
    """From ∂v/∂x − ∂u/∂y (x, y), on such a grid. The shares are those of the vorticity."""
    vorticity, shells = np.asarray(vorticity, float), flow.shells
    if vorticity.ndim != 2 or flow.dimension != 2:
        raise ValueError("only a flow in two dimensions can start from a vorticity (x, y)")
    modes = shells.to_modes(vorticity)
    state = 1j * np.sqrt(2 / shells.squares) / flow.unit * _above_rounding(modes, vorticity[None])
    return Projected(state, *_left_out(vorticity[None], modes, np.zeros(1)))


def _above_rounding(modes: Array, fields: Array) -> Array:
    """Rounding would fill the shells that a cut or a symmetry leaves empty, and have a memory."""
    with np.errstate(over="ignore"):
        is_single = np.array_equal(fields, fields.astype(np.float32))
    noise = (_SINGLE_NOISE if is_single else _DOUBLE_NOISE) * abs(fields).max()
    return np.where(abs(modes) > noise / fields[0].size ** 0.5, modes, 0)


def _left_out(fields: Array, modes: Array, gradient: Array) -> list[float]:
    values = fields.reshape(len(fields), -1)
    whole, mean = np.vdot(values, values) / values.shape[1], (values.mean(axis=1) ** 2).sum()
    kept, divergent = (2 * np.vdot(each, each).real for each in (modes, gradient))
    squares = mean, divergent, max(whole - mean - kept, 0)
    return [float(np.sqrt(square / whole)) if whole else 0.0 for square in squares]
