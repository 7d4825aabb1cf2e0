"""The noise of a PDE, whose pseudo orthogonal equation is compiled."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from mzlib.dynamics.system import PseudoOrthogonal
from mzlib.kernels.noise import pseudo_orthogonal_noise
from tests.cases import full_run, miss

KDV = {"derivatives": {3: -1}, "advection": 6, "length": 20, "initial": "2 * sech(x - 10)^2"}
BURGERS = {"derivatives": {2: 0.02}, "advection": 1, "initial": "exp(2 * sin(x)) / 5"}


@pytest.mark.parametrize(("equation", "m"), [(KDV, 5), (KDV, 28), (BURGERS, 3)])
def test_it_is_that_of_the_plain_equation_by_scipy(equation, m):
    _, system, run = full_run(
        {"system": "pde", "n": 40, "m": m, "dt": 0.01, "t_final": 0.1} | equation
    )
    flow = PseudoOrthogonal(system, run.split)
    options = {"method": "DOP853", "t_eval": run.time, "rtol": 1e-10, "atol": 1e-13}
    states = solve_ivp(lambda _, u: flow.rhs(u), run.time[[0, -1]], run.start, **options).y.T
    exact = run.split.resolved(flow.rhs(np.ascontiguousarray(states)))
    assert miss(pseudo_orthogonal_noise(system, run, 1e-4), exact) < 1e-5
