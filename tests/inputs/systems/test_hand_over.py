"""Models from opinf and pyMOR, handed over as docs/models.md shows, against their own solvers."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.cases import full_run, miss

pytestmark = pytest.mark.slow


def test_a_model_learnt_by_opinf():
    opinf = pytest.importorskip("opinf")

    def lorenz(t, x):
        return [10 * (x[1] - x[0]) + np.sin(t), x[0] * (9 - x[2]) - x[1] + 1, x[0] * x[1] - x[2]]

    time, start = np.linspace(0, 4, 401), np.array([1.0, 2, 3])
    states = solve_ivp(lorenz, (0, 4), start, t_eval=time, rtol=1e-8).y
    rates = np.gradient(states, time, axis=1)
    model = opinf.models.ContinuousModel("cAHB").fit(states, rates, np.sin(time)[None])
    settings = {
        "system": "quadratic",
        "constant": model.c_.entries,
        "matrix": model.A_.entries,
        "quadratic": model.H_.entries,
        "input": {"matrix": model.B_.entries, "signal": np.sin},
    }
    run = full_run(settings | {"initial": start, "m": 2, "dt": 0.01, "t_final": 4}, True)[2]
    theirs = model.predict(start, time, np.sin, method="DOP853", rtol=1e-11, atol=1e-11)
    assert miss(run.states, theirs.T) < 1e-7


def test_a_heat_equation_discretised_by_pymor():
    pytest.importorskip("pymor")
    from pymor.algorithms.timestepping import ImplicitMidpointTimeStepper
    from pymor.core.logger import set_log_levels
    from pymor.models.examples import heat_equation_non_parametric_example

    set_log_levels({"pymor": "ERROR"})
    model = heat_equation_non_parametric_example(diameter=0.1).to_lti()
    A, B, _, _, E = model.to_abcde_matrices()
    inputs = {"matrix": B, "signal": "sin(5 * t)^2"}
    settings = {"system": "linear", "matrix": A, "mass": E, "input": inputs, "basis": "pod", "m": 3}
    run = full_run(settings | {"dt": 0.05, "t_final": 1}, True)[2]
    assert run.start.size > 200

    def theirs(parts):
        stepped = model.with_(T=1, time_stepper=ImplicitMidpointTimeStepper(20 * parts))
        return stepped.solve(input="sin(5 * t[0])**2").to_numpy().T[::parts]

    # Their steps are of second order, so this removes their leading error.
    assert miss(run.states, (4 * theirs(20) - theirs(10)) / 3) < 1e-6
