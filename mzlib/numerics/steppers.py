"""The paper's two time steppers, both of fourth order."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from mzlib.numerics.arrays import Array

Map = Callable[[Array], Array]


def rk4(rhs: Map, dt: float) -> Map:
    """One step of the classical Runge-Kutta scheme."""

    def step(state: Array) -> Array:
        k1 = rhs(state)
        k2 = rhs(state + dt / 2 * k1)
        k3 = rhs(state + dt / 2 * k2)
        k4 = rhs(state + dt * k3)
        return state + dt / 6 * (k1 + 2 * (k2 + k3) + k4)

    return step


def etdrk4(symbol: Array, nonlinear: Map, dt: float) -> Map:
    """One step of Cox and Matthews' scheme for du/dt = symbol · u + nonlinear(u)."""
    return partial(etdrk4_step, etdrk4_weights(symbol, dt), [nonlinear] * 3)


def etdrk4_step(weights: Sequence[Array], terms: Sequence[Map], state: Array) -> Array:
    """`terms` is the nonlinear term at the step's start, middle and end."""
    whole, half, stage, first, middle, last = weights
    drifted = half * state
    n1 = terms[0](state)
    a = drifted + stage * n1
    n2 = terms[1](a)
    n3 = terms[1](drifted + stage * n2)
    n4 = terms[2](half * a + stage * (2 * n3 - n1))
    return whole * state + first * n1 + middle * (n2 + n3) + last * n4


def etdrk4_weights(symbol: Array, dt: float) -> tuple[Array, ...]:
    """The propagators over a step and half a step, and the weights of the nonlinear terms."""
    z = dt * symbol.astype(complex)
    phi1, phi2, phi3 = (_phi(order, z) for order in (1, 2, 3))
    return (
        np.exp(z),
        np.exp(z / 2),
        dt / 2 * _phi(1, z / 2),
        dt * (phi1 - 3 * phi2 + 4 * phi3),
        dt * (2 * phi2 - 4 * phi3),
        dt * (4 * phi3 - phi2),
    )


def _phi(order: int, z: Array) -> Array:
    """Σ zʲ / (j + order)!, by its series near zero, where the closed form cancels."""
    near = np.abs(z) < 1
    small, large = np.where(near, z, 0), np.where(near, 1, z)
    series = np.ones_like(z)
    for j in range(order + 20, order, -1):
        series = 1 + small * series / j
    closed, factorial = np.exp(large), 1
    for j in range(1, order + 1):
        closed = (closed - 1 / factorial) / large
        factorial *= j
    return np.where(near, series / factorial, closed)
