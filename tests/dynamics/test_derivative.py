"""Every run of a function tests its derivative, and its kernel holds where the state is local."""

import numpy as np
import pytest
from scipy.linalg import expm

from tests.cases import full_run, kernels, miss

HEAT = np.eye(50, k=-1) - 2 * np.eye(50) + np.eye(50, k=1)


def said(rhs, **settings):
    usual = {"system": "python", "initial": [1, 0, 0], "m": 1, "dt": 0.05, "t_final": 0.3}
    return " ".join(full_run(usual | {"rhs": rhs} | settings)[2].warnings)


def with_term(term):
    return lambda x: np.array([term(x[1], x[2]) - x[0], x[0] - x[1], x[0] - 2 * x[2]])


@pytest.mark.parametrize(
    "term",
    [
        lambda y, z: np.cbrt(y),
        lambda y, z: np.cbrt(y**3 + z**3),
        lambda y, z: float(np.float32(1 + y)) - 1,
    ],
    ids=["infinite slope", "not linear", "single precision"],
)
def test_a_derivative_that_fails_is_named(term):
    assert "derivative of `rhs` fails its own test: component 1" in said(with_term(term))


@pytest.mark.parametrize(
    "term", [lambda y, z: np.exp(y) - 1, lambda y, z: y**3, lambda y, z: y * abs(y) + z]
)
def test_a_sound_one_is_not(term):
    assert not said(with_term(term))


def test_a_jacobian_that_holds_only_near_the_start_is_caught():
    def rhs(x):
        return np.array([-10 * x[0] + max(0.5 - x[0], 0) * x[1], x[0] - x[1], -x[2]])

    matrix = np.array([[-10, 0, 0], [1, -1, 0], [0, 0, -1]])
    assert "fails its own test" in said(rhs, jacobian=lambda x: matrix)


def test_a_reaction_is_seen_far_from_a_point_source():
    """There exp(u) − 1 rounds to zero, so a step as small as u would find no slope."""
    settings = {"system": "python", "rhs": lambda u: HEAT @ u + 1 - np.exp(u), "basis": "pod"}
    settings |= {"initial": np.eye(50)[20], "m": 2, "dt": 0.05, "t_final": 2}
    run, (found,) = kernels(settings, [5])
    basis, state = run.split.vectors, run.split.lift(run.u[5])
    jacobian, rest = HEAT - np.diag(np.exp(state)), np.eye(50) - basis @ basis.T
    forcing = rest @ settings["rhs"](state)
    orbit = [expm(0.05 * lag * rest @ jacobian @ rest) @ forcing for lag in range(len(found))]
    assert miss(found, orbit @ jacobian.T @ basis) < 1e-5
    assert not run.warnings
