"""The paper's recipe, written once for NumPy and for JAX."""

from typing import Any

import numpy as np

from mzlib.dynamics.spectral import SpectralPDE, dealiased_points
from mzlib.numerics.arrays import Array
from mzlib.numerics.steppers import etdrk4_weights

EPSILON = 1e-8


class Recipe:
    """Steps dφ/dt = R(φ) − R(φ̂) for one seed. `xp` is numpy or jax.numpy.

    States hold the wavenumbers 0..n, so that no transform needs a copy to shift them.
    """

    def __init__(self, xp: Any, system: SpectralPDE, m: int, dt: float) -> None:
        self._xp, self._m, self._dt, self._exponential = xp, m, dt, system.exponential
        self._n = len(system.symbol)
        self._points = dealiased_points(self._n)
        self._resolved = np.arange(self._n + 1) <= m
        self._symbol, self._coupling = np.r_[0, system.symbol], np.r_[0, system.coupling]
        self._hidden_symbol = np.where(self._resolved, 0, self._symbol)
        self._weights = etdrk4_weights(self._hidden_symbol, dt)

    def start(self, seed: Array) -> tuple[Array, Array]:
        """The perturbed state, and the factor that turns its right-hand side into K."""
        state = self._xp.pad(seed, (1, self._n - self._m))
        velocity = self._symbol * state + self._coupling * self._square(state)
        speed = self._xp.linalg.norm(velocity)
        return state + EPSILON * velocity / speed, speed / EPSILON

    def step(self, state: Array) -> tuple[Array, Array]:
        """The next state, and the resolved right-hand side at this one."""
        if self._exponential:
            whole, half, stage, first, middle, last = self._weights
            k1 = self._nonlinear(state)
            drifted = half * state
            a = drifted + stage * k1
            k2 = self._nonlinear(a)
            k3 = self._nonlinear(drifted + stage * k2)
            k4 = self._nonlinear(half * a + stage * (2 * k3 - k1))
            following = whole * state + first * k1 + middle * (k2 + k3) + last * k4
        else:
            k1 = self._rhs(state)
            k2 = self._rhs(state + self._dt / 2 * k1)
            k3 = self._rhs(state + self._dt / 2 * k2)
            k4 = self._rhs(state + self._dt * k3)
            following = state + self._dt / 6 * (k1 + 2 * (k2 + k3) + k4)
        return following, k1[1 : self._m + 1]

    def _square(self, state: Array) -> Array:
        u = self._xp.fft.irfft(state, self._points, norm="forward")
        return self._xp.fft.rfft(u * u, norm="forward")[: self._n + 1]

    def _nonlinear(self, state: Array) -> Array:
        return self._coupling * (self._square(state) - self._square(self._resolved * state))

    def _rhs(self, state: Array) -> Array:
        return self._hidden_symbol * state + self._nonlinear(state)
