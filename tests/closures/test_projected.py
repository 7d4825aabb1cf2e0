"""Closures of projected models, against closed forms and the whole right-hand side."""

from dataclasses import replace

import numpy as np
import pytest
import scipy

from mzlib.closures import exponential, stepping
from mzlib.closures.forms import quadratic
from mzlib.closures.model import follow
from mzlib.closures.reduced import Reduced
from mzlib.closures.trial import course_of
from mzlib.numerics.realisation import Response
from tests.cases import full_run, miss
from tests.closures.calibrated import Calibrated, reduced

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.MzlibWarning")

RANDOM = np.random.default_rng(3)
ROD = scipy.sparse.diags_array([1.0, -2, 1], offsets=[-1, 0, 1], shape=(40, 40)).toarray()
ENDS = np.eye(40)[:, [0, 27]]


def driven(matrix, *signal):
    return {"input": {"matrix": matrix, "signal": list(signal)}}


HEAT = {"system": "linear", "matrix": 170 * ROD, "mass": np.eye(40) + ROD / 6, "basis": "pod"}
HEAT |= driven(100 * ENDS, "1", "sin(3 * t)") | {"m": 3, "dt": 0.01, "t_final": 3}
STRING = {"system": "second-order", "mass": np.eye(40), "stiffness": -900 * ROD, "m": 2}
STRING |= driven(30 * ENDS[:, 1], "sin(2 * t)") | {"basis": "pod", "dt": 0.02, "t_final": 8}
QUADRATIC = {
    "system": "quadratic",
    "constant": RANDOM.normal(size=9) / 4,
    "matrix": RANDOM.normal(size=(9, 9)) / 2 - np.diag(np.linspace(2, 12, 9)),
    "quadratic": RANDOM.normal(size=(9, 9, 9)) / 6,
    "m": 2,
    "dt": 0.02,
    "t_final": 3,
} | driven(RANDOM.normal(size=(9, 2)), "sin(2 * t)", "1")
BURGERS = {"system": "pde", "length": 6, "derivatives": {2: 0.05}, "advection": 1, "n": 24}
BURGERS |= {"initial": "0.2 + sin(pi * x / 3)", "dt": 0.02, "t_final": 1}
NEW = ["kernel-tau", "kernel-fit", "adjoint-petrov-galerkin", "galerkin-2m"]


@pytest.fixture(scope="module")
def heat():
    return Calibrated(HEAT)


@pytest.mark.parametrize(
    "settings",
    [
        QUADRATIC,
        QUADRATIC | {"basis": "pod", "weights": np.arange(1.0, 10), "reference": "mean"},
        QUADRATIC | {"input": None, "initial": 1j + np.arange(9) / 9},
        BURGERS | {"basis": "pod", "m": 3, "reaction": {2: -0.3}},
        BURGERS | {"resolved": [1, 3]},
    ],
    ids=["inputs", "weighted about the mean", "complex", "a PDE's POD", "listed waves"],
)
def test_quadratic_operators_give_the_terms_of_the_whole_equation(settings, monkeypatch):
    model = Calibrated(settings, stride=50).measured.reduced
    assert isinstance(model, quadratic.QuadraticOperators)
    u = 0.7 * full_run(settings)[2].u[30] + 0.1
    expected = Reduced(model.system, model.split).galerkin_and_k0(u, 0.4)
    for found, wanted in zip(model.galerkin_and_k0(u, 0.4), expected, strict=True):
        assert miss(found, wanted) < 1e-11
    monkeypatch.setattr(type(model.split), "lift", None)
    assert miss(model.galerkin(u, 0.4), expected[0]) < 1e-11
    assert miss(model.galerkin_and_k0(u, 0.4)[1], expected[1]) < 1e-11


def test_too_many_coefficients_leave_the_whole_equation(monkeypatch):
    u = np.array([0.3, -0.2])
    expected = reduced(QUADRATIC).galerkin_and_k0(u, 0.4)
    monkeypatch.setattr(quadratic, "MOST_COEFFICIENTS", 1)
    monkeypatch.setattr(quadratic._Polynomials, "terms", None)
    assert miss(np.array(reduced(QUADRATIC).galerkin_and_k0(u, 0.4)), np.array(expected)) < 1e-12
    assert miss(reduced(QUADRATIC).galerkin(u, 0.4), expected[0]) < 1e-12


@pytest.mark.parametrize(
    "name", ["none", "finite-memory", "kernel-tau", "kernel-fit", "galerkin-2m"]
)
def test_the_exponential_and_the_steps_agree(heat, name):
    closure, course = heat.closure(name), course_of(heat.run)
    course = replace(course, time=course.time[:30], limit=np.inf)
    assert exponential.linear_system(closure).matrix.shape[0] == 3 + closure.auxiliaries
    assert miss(follow(closure, course).u, stepping.follow(closure, course).u) < 1e-4


@pytest.mark.parametrize("decay", [1.5, 0, 3000], ids=["damped", "lasting", "stiff"])
def test_a_response_of_three_poles_is_realised(decay):
    poles = np.array([[-decay, 4, 0], [-4, -decay, 0], [0, 0, -2.0]])
    left, right = np.array([[1, 0, 1], [0.5, 2, -1]]), np.array([[1.0, 0], [0, 1], [1, 2]])
    lags = np.r_[0, np.geomspace(1e-5, 0.1, 300), np.linspace(0.11, 10, 990)]
    values = left @ scipy.linalg.expm(lags[:, None, None] * poles) @ right
    direct, readout, gains, dynamics = next(Response(lags, values, np.eye(2)).realisations(3))
    for frequency in (0.3j, 2.5j):
        found = direct + readout @ np.linalg.solve(frequency * np.eye(len(gains)) - dynamics, gains)
        assert miss(found, left @ np.linalg.solve(frequency * np.eye(3) - poles, right)) < 5e-3


@pytest.mark.parametrize("rate", [3, 4000], ids=["slow", "far quicker than dt"])
def test_kernel_tau_is_each_unresolved_lifetime(rate):
    matrix = np.diag([-1.0, -1, -1, -rate, -2 * rate])
    matrix[[0, 1, 3, 4], [3, 4, 0, 1]] = 1, 1, -2, -2
    settings = {"system": "linear", "matrix": matrix, "initial": [1, 1, 1, 0, 0], "m": 3}
    known = Calibrated(settings | {"dt": 0.02, "t_final": 6}, models=["kernel-tau"]).known
    assert known["kernel_tau"] == pytest.approx([1 / rate, 0.5 / rate, 0], rel=2e-3)


@pytest.mark.parametrize("unit", [1, 1j], ids=["real", "complex"])
def test_a_fit_with_as_many_variables_as_are_hidden_is_exact_for_any_input(unit):
    matrix = unit * np.random.default_rng(1).normal(size=(4, 4)) - np.diag([2, 2, 4, 7])
    settings = {"system": "linear", "matrix": matrix, "m": 2, "dt": 0.02, "t_final": 5}
    inputs = np.array([[1, 0], [0, 0], [1, 1], [0, -2]])
    measured = Calibrated(settings | driven(inputs, "1", "0"), models=["kernel-fit"])
    rows = measured.rows(["none", "kernel-fit"], **driven(inputs, "sin(5 * t)", "t"))
    assert rows["kernel-fit"]["state_error"] < 1e-3 < 0.05 < rows["none"]["state_error"]
    for changes in (driven(inputs[:, :1], "1"), driven(2 * inputs, "1", "0"), {"matrix": matrix.T}):
        assert "these differ" in measured.rows(["kernel-fit"], **changes)["kernel-fit"]["status"]


def test_the_kernel_closes_a_pod_model_whose_fitted_tau_is_zero(heat):
    rows = heat.rows(heat.models, **driven(100 * ENDS, "sin(5 * t)", "exp(-t)"))
    error = {name: row.get("state_error") for name, row in rows.items()}
    assert abs(heat.known["tau"]) < 1e-6 * heat.known["kernel_tau"].min()
    assert error["kernel-fit"] < error["none"] / 10 < error["kernel-tau"] < error["none"]
    assert rows["kernel-fit"]["unknowns"] == rows["galerkin-2m"]["unknowns"] == 6


@pytest.mark.parametrize(
    ("settings", "signal"),
    [(STRING, ["sin(3 * t)"]), (QUADRATIC, ["cos(3 * t)", "0.5"])],
    ids=["no damping", "quadratic"],
)
def test_the_fit_helps_on_another_input(settings, signal):
    changes = driven(settings["input"]["matrix"], *signal)
    rows = Calibrated(settings, stride=20, models=NEW).rows(["none", *NEW], **changes)
    assert rows["kernel-fit"]["state_error"] < rows["none"]["state_error"] / 1.5


@pytest.mark.parametrize(
    "settings",
    [
        HEAT | {"initial": np.arange(40.0), "reference": "mean"},
        STRING,
        QUADRATIC | {"basis": "pod"},
    ],
)
def test_galerkin_2m_is_the_pod_model_of_twice_the_size(settings):
    small = Calibrated(settings, stride=50, models=["galerkin-2m"])
    large = Calibrated(settings | {"m": 2 * settings["m"]}, stride=50, models=["none"])
    wide = large.run.split.lift(follow(large.closure("none"), course_of(large.run)).u)
    found = follow(small.closure("galerkin-2m"), course_of(small.run)).u
    assert miss(found, small.run.split.resolved(wide)) < 1e-4


def test_galerkin_2m_stops_at_the_whole_system():
    settings = {"system": "linear", "matrix": 5 * ROD[:4, :4], "initial": [1, 0, 2, -1], "m": 3}
    measured = Calibrated(settings | {"dt": 0.05, "t_final": 1}, models=["galerkin-2m"])
    row = measured.rows(["galerkin-2m"], initial=[0, 1, 0, 3])["galerkin-2m"]
    assert (row["unknowns"], row["state_error"]) == (4, pytest.approx(0, abs=1e-9))


def test_adjoint_petrov_galerkin_has_its_published_tau():
    matrix, vectors = QUADRATIC["matrix"], np.linalg.qr(ROD[:9, :3])[0]
    settings = {"system": "linear", "matrix": matrix, "basis": vectors, "initial": np.ones(9)}
    measured = Calibrated(settings | {"dt": 0.1, "t_final": 1}, models=["adjoint-petrov-galerkin"])
    tau, u = 0.2 / abs(np.linalg.eigvals(vectors.T @ matrix @ vectors)).max(), np.array([1.0, 2, 3])
    test_basis = (np.eye(9) + tau * (np.eye(9) - vectors @ vectors.T) @ matrix.T) @ vectors
    found = measured.closure("adjoint-petrov-galerkin").rate(0, u)
    assert found == pytest.approx(test_basis.T @ matrix @ vectors @ u)


@pytest.mark.parametrize("name", ["none", "t-model"])
@pytest.mark.parametrize(
    "signal",
    ["exp(-((t - 7) / 0.05)^2)", [[0, 0], [7.01, 0], [7.01, 9], [7.0101, 9], [7.0101, 0], [10, 0]]],
    ids=["formula", "table"],
)
def test_no_solver_steps_over_a_pulse(name, signal):
    settings = {"system": "linear", "matrix": -np.eye(2), "m": 1, "dt": 0.05, "t_final": 10}
    pulse = {"input": {"matrix": [1, 0], "signal": signal}}
    row = Calibrated(settings | driven([1, 0], "1"), models=[name]).rows([name], **pulse)[name]
    assert row["state_error"] < 1e-3


def test_a_k0_that_is_only_rounding_gets_no_time():
    known = Calibrated(STRING, stride=50, models=["kernel-tau"]).known
    assert not np.any([known["tau"], *known["tau_per_mode"], *known["kernel_tau"]])


@pytest.mark.parametrize("tilt", [0, 1e-8])
def test_a_symmetric_calibration_gives_no_huge_term_to_another_state(tilt):
    x = np.arange(32) * np.pi / 16
    waves = np.c_[np.sin(x), np.cos(x), np.sin(2 * x), np.cos(2 * x)]
    settings = BURGERS | {"length": 2 * np.pi, "derivatives": {2: 0.2}, "n": 15, "basis": waves}
    measured = Calibrated(settings | {"initial": f"sin(x + {tilt})"}, stride=10, models=NEW)
    rows = measured.rows(["none", "kernel-tau", "kernel-fit"], initial="sin(x + 1)")
    none = rows.pop("none")["state_error"]
    assert all(row["state_error"] < none for row in rows.values())


def test_unstable_auxiliary_variables_may_close_a_stable_model():
    settings = {"system": "linear", "matrix": [[-1, 1], [-1, 0.1]], "initial": [1, 0], "m": 1}
    measured = Calibrated(settings | {"dt": 0.05, "t_final": 10}, models=["kernel-fit"])
    assert measured.rows(["kernel-fit"], initial=[2, 0])["kernel-fit"]["state_error"] < 0.01


def test_every_model_closes_a_complex_list_of_variables():
    measured = Calibrated(BURGERS | {"resolved": [1, 2, 4]}, stride=10)
    rows = measured.rows(NEW, initial="0.2 + 0.8 * cos(pi * x / 3)")
    assert [row["status"] for row in rows.values()] == ["ok"] * 4
