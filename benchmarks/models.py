"""Cases of other kinds than the paper's: two functions, and three PDEs off its beaten path."""

import numpy as np


def oscillator(state):
    x, v, y, z = state
    return np.array(
        [v - y / 2, (1 - x**2) * v - x - z, 8 * (x - y) + 4 * z, 8 * (x * v - z) - 4 * y - y**3]
    )


def two_scales(state):
    """Lorenz's ring of 6 slow variables, each of which drives 9 fast ones."""
    slow, fast = state[:6], state[6:]
    drag = fast.reshape(6, 9).sum(axis=1)
    turning = np.roll(slow, 1) * (np.roll(slow, -1) - np.roll(slow, 2))
    mixing = np.roll(fast, -1) * (np.roll(fast, 1) - np.roll(fast, -2))
    return np.concatenate([turning - slow + 8 - drag, 40 * mixing - 8 * fast + slow.repeat(9)])


FUNCTIONS = {
    "A function of 4 variables": {
        "system": "python",
        "rhs": oscillator,
        "initial": [1, 0, 0, 0],
        "m": 2,
        "dt": 0.01,
        "t_final": 20,
    },
    "A function of 60 variables": {
        "system": "python",
        "rhs": two_scales,
        "initial": np.r_[8 + np.sin(np.arange(6.0)), np.zeros(54)],
        "m": 6,
        "dt": 0.0025,
        "t_final": 5,
    },
}
_PDE = {"system": "pde", "n": 128, "dt": 0.004, "t_final": 4}
PDES = {
    "Burgers with POD": _PDE
    | {"derivatives": {2: 0.02}, "advection": 1, "basis": "pod", "m": 6}
    | {"initial": "sin(x) + 0.5*cos(2*x + 1)"},
    "Allen-Cahn": _PDE
    | {"derivatives": {2: 0.01}, "reaction": {1: 1, 3: -1}, "m": 16}
    | {"initial": "0.4*sin(x) + 0.3*cos(3*x + 1) + 0.1"},
    "KdV with viscosity": _PDE
    | {"length": 40, "derivatives": {2: 0.4, 3: -1}, "advection": 6, "m": 16}
    | {"initial": "2 * sech(x - 10)^2 + 0.5 * sech((x - 18) / 2)^2"},
}
