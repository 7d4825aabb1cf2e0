"""`system: pde`, against exact solutions and against products written as convolutions."""

import numpy as np
import pytest
from scipy.linalg import expm

import mzlib
from mzlib.dynamics.spectral import to_grid
from mzlib.errors import InputError
from mzlib.kernels import tangent
from tests.cases import full_run, kernels, miss
from tests.workspace import SMALL_BURGERS

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.errors.MzlibWarning")

CASE = {
    "system": "pde",
    "length": 7,
    "initial": "0.4 + sin(2*pi*x/L) + 0.3 * cos(6*pi*x/L + 1)",
    "n": 20,
    "m": 4,
    "dt": 0.01,
    "t_final": 0.5,
}
EQUATIONS = {
    "kdv-burgers": {"derivatives": {1: 0.5, 2: 0.2, 3: -0.1}, "advection": 1.5},
    "fisher": {"derivatives": {2: 0.2}, "advection": 0.5, "reaction": {0: 0.1, 1: 1, 2: -1}},
    "allen-cahn": {"derivatives": {2: 0.2}, "reaction": {1: 1, 3: -1}},
    "quintic": {"derivatives": {0: 0.3, 4: -0.02}, "advection": 1, "reaction": {2: 1, 5: -1}},
}


def convolved_rhs(equation, modes):
    """R on the modes −n..n, with every product an exact convolution."""
    n = len(modes) // 2
    ik = 2j * np.pi / CASE["length"] * np.arange(-n, n + 1)

    def power(p):
        product = np.eye(2 * n + 1)[n]
        for _ in range(p):
            product = np.convolve(product, modes)
        return product[p * n : p * n + 2 * n + 1]

    linear = sum(value * ik**j for j, value in equation["derivatives"].items()) * modes
    reaction = sum(value * power(p) for p, value in equation.get("reaction", {}).items())
    return linear - equation.get("advection", 0) * ik / 2 * power(2) + reaction


def two_sided(state, has_mean):
    mean, waves = (state[0], state[1:]) if has_mean else (0.4, state)
    return np.concatenate([waves[::-1].conj(), [mean], waves])


@pytest.mark.parametrize("name", EQUATIONS)
def test_the_right_hand_side_has_no_alias(name):
    _, system, run = full_run(CASE | EQUATIONS[name] | {"t_final": 0.01})
    state = np.exp(1j * np.arange(run.start.size) ** 2) / 3
    exact = convolved_rhs(EQUATIONS[name], two_sided(state, "reaction" in EQUATIONS[name]))
    assert miss(system.rhs(state), exact[-state.size :]) < 1e-13


@pytest.mark.parametrize("method", ["tangent", "finite-difference"])
@pytest.mark.parametrize("name", EQUATIONS)
def test_kernels_match_a_dense_exponential(name, method):
    equation, n, m = EQUATIONS[name], CASE["n"], CASE["m"]
    run, (values,) = kernels(CASE | equation | {"kernel": {"method": method}}, [20])
    assert run.split.modes.tolist() == list(range(0 if "reaction" in equation else 1, m + 1))
    seed = two_sided(run.split.lift(run.u[20]), "reaction" in equation)
    jacobian = np.array(
        [
            (convolved_rhs(equation, seed + nudge) - convolved_rhs(equation, seed - nudge)) / 2e-6
            for nudge in 1e-6 * np.eye(2 * n + 1)
        ]
    ).T
    hidden = abs(np.arange(-n, n + 1)) > m
    j12, j22 = jacobian[n + run.split.modes][:, hidden], jacobian[hidden][:, hidden]
    forcing = convolved_rhs(equation, seed)[hidden]
    exact = [j12 @ expm(0.01 * lag * j22) @ forcing for lag in range(len(values))]
    assert miss(values, exact) < 1e-4


@pytest.mark.parametrize("name", EQUATIONS)
def test_only_quadratic_equations_take_the_compiled_path(name):
    system = full_run(CASE | EQUATIONS[name] | {"t_final": 0.01})[1]
    assert tangent.Kernel.is_compiled(system) == (name in ("kdv-burgers", "fisher"))


def test_burgers_equals_the_built_in_one():
    start = full_run(SMALL_BURGERS)[2].start
    shared = {key: SMALL_BURGERS[key] for key in ("m", "n", "dt", "t_final")}
    own = mzlib.estimate(
        system="pde", derivatives={2: 0.1}, advection=1, initial=to_grid(start, 128), **shared
    )
    built_in = mzlib.estimate(**SMALL_BURGERS)
    assert miss(own.subgrid, built_in.subgrid) < 1e-12
    assert miss(own.memory, built_in.memory) < 1e-6
    assert miss(own.length, built_in.length) < 1e-5


def test_a_soliton_keeps_its_shape_and_speed_whatever_dt():
    kdv = {"derivatives": {3: -1}, "advection": 6, "initial": "0.5 * sech((x - 20) / 2)^2"}
    picture = full_run(CASE | kdv | {"length": 50, "n": 64, "dt": 1, "t_final": 4})[2].picture
    exact = 0.5 / np.cosh((picture.columns - 20 - picture.time[:, None]) / 2) ** 2
    assert miss(picture.values, exact) < 1e-6


def test_the_mean_follows_the_reaction():
    logistic = {"reaction": {1: 1, 2: -1}, "initial": 0.1, "t_final": 2}
    run = full_run(CASE | logistic)[2]
    assert miss(run.u[:, 0], 1 / (1 + 9 * np.exp(-run.time))) < 1e-8


@pytest.mark.parametrize("points", [np.arange(16), np.arange(17)], ids=["open", "closed"])
def test_values_on_a_grid_equal_their_formula(points, tmp_path):
    phase = 2 * np.pi * points / 16
    np.savetxt(tmp_path / "u.csv", 0.4 + np.sin(phase) + 0.3 * np.cos(3 * phase + 1))
    settings = CASE | EQUATIONS["fisher"] | {"t_final": 0.01}
    from_file = full_run(settings | {"initial": tmp_path / "u.csv"})[2]
    assert miss(from_file.start, full_run(settings)[2].start) < 1e-14


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({}, None),
        ({"derivatives": {2: 0.002}, "t_final": 1}, "does not resolve the spectrum"),
        ({"derivatives": {2: -0.001}, "t_final": 0.05}, "Check its sign"),
        ({"advection": 0}, "The equation is linear"),
    ],
)
def test_warnings(changes, warning):
    warnings = full_run(CASE | EQUATIONS["kdv-burgers"] | changes)[2].warnings
    assert warning in " ".join(warnings) if warning else not warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"initial": "__import__('os')"}, "`initial`: .*not allowed"),
        ({"initial": "none.csv"}, "initial: none.csv cannot be read"),
        ({"n": None}, "`n`: it is missing"),
        ({"m": 20}, "`m`: 20 leaves nothing"),
        ({"derivatives": {40: 1}}, "`derivatives"),
        ({"reaction": {-1: 1}}, "`reaction"),
        ({"length": "2*pi*"}, "`length`: .*not a formula"),
    ],
)
def test_bad_settings_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        mzlib.estimate(**CASE | EQUATIONS["fisher"] | changes)


def real_waves(count, points=32):
    phases = 2 * np.pi * np.outer(np.arange(points) / points, np.arange(1, count + 1))
    return np.stack([np.cos(phases), -np.sin(phases)], axis=-1).reshape(points, -1)


@pytest.mark.parametrize("name", ["kdv-burgers", "allen-cahn"])
def test_a_list_or_a_basis_of_the_first_waves_equals_the_first_modes(name):
    settings = CASE | EQUATIONS[name] | {"m": 2, "t_final": 0.2}
    first = mzlib.estimate(**settings)
    listed = mzlib.estimate(**settings, resolved=[2, 1, 7])
    spanned = mzlib.estimate(**settings | {"m": None}, basis=real_waves(2).T + 3)
    for term in ("subgrid", "memory", "noise"):
        assert miss(listed[term], first[term]) < 1e-4
        parts = np.ascontiguousarray(first[term].values).view(float)
        parts = np.delete(parts, 1, axis=1) if name == "allen-cahn" else parts
        assert miss(spanned[term], parts) < 1e-4


@pytest.mark.parametrize("name", ["kdv-burgers", "allen-cahn"])
def test_a_pod_basis_gives_what_the_equation_gives_as_a_function_on_a_grid(name):
    settings = CASE | EQUATIONS[name] | {"m": 2, "t_final": 0.2}
    _, system, run = full_run(settings, keep_states=True)
    has_mean, points = name == "allen-cahn", 41

    def on_grid(states):
        waves = to_grid(states[..., has_mean:], points)
        return waves + states[..., :1].real if has_mean else waves

    def rhs(u):
        return on_grid(system.rhs(np.fft.rfft(u, norm="forward")[1 - has_mean :]))

    fields = on_grid(run.states)
    vectors = np.linalg.svd((fields - fields.mean(axis=1, keepdims=True)).T).U[:, :2]
    basis = np.c_[np.full(points, points**-0.5), vectors] if has_mean else vectors
    stepping = {"dt": 0.01, "t_final": 0.2, "kernel": {"stride": 4}}
    plain = mzlib.estimate(system="python", rhs=rhs, initial=fields[0], basis=basis, **stepping)
    result = mzlib.estimate(**settings | stepping, basis="pod")
    assert result.mode.values.tolist() == [0, 1, 2][1 - has_mean :]
    for term in ("subgrid", "memory", "noise"):
        assert (
            miss(abs(result[term][:, -2:]) * (2 * points) ** 0.5, abs(plain[term][:, -2:])) < 1e-3
        )


def test_a_quick_drift_only_turns_the_modes():
    still = CASE | {"derivatives": {2: 0.05}, "advection": 1, "t_final": 2}
    run, drifting = (full_run(still | {"derivatives": {1: c, 2: 0.05}})[2] for c in (0, 12))
    turns = np.exp(12j * np.outer(run.time, 2 * np.pi / 7 * run.split.modes))
    assert miss(drifting.subgrid, turns * run.subgrid) < 1e-5
