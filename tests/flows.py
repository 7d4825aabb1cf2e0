"""Small flows for tests."""

from functools import cache

import numpy as np

from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.dynamics.navier_stokes.starts import random_field

EQUATION = {"system": "navier-stokes", "dimension": 2, "m": 3, "nu": 0.2, "quadrature": "trapezoid"}
SMALL_FLOW = EQUATION | {"n": 8, "initial": "random", "dt": 0.025, "t_final": 0.5}


@cache
def simulated(dimension=2, length=2 * np.pi, steps=20):
    """By the NumPy twin: the flow, its times, and its states."""
    flow = NavierStokes(dimension, 8 if dimension == 2 else 5, EQUATION["nu"], length=length)
    states, step = [random_field(flow, 3, 1)], flow.stepper(0.025)
    for _ in range(steps):
        states.append(step(states[-1]))
    return flow, 0.025 * np.arange(steps + 1), np.array(states)
