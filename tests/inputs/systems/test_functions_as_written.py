"""Functions of time, of fields and of batches, and those of JAX."""

import functools
import pickle

import numpy as np
import pytest
import xarray as xr

import mzlib
from mzlib.errors import InputError
from mzlib.inputs import systems
from mzlib.inputs.settings.checking import check_case
from tests.cases import full_run, kernels, miss

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.errors.MzlibWarning")


def case(rhs, initial=(1, 0), **settings):
    usual = {"m": 1, "dt": 0.05, "t_final": 1}
    return {"system": "python", "rhs": rhs, "initial": initial, **usual, **settings}


def built(settings):
    return systems.build(check_case(settings))


def swung(t, x, rate=1):
    return np.array([np.cos(t) * x[1] - x[0], x[0] ** 2 - rate * (1 + t) * x[1] + np.sin(3 * t)])


def swung_jacobian(t, x, rate=1):
    return [[-1, np.cos(t)], [2 * x[0], -rate * (1 + t)]]


@pytest.mark.parametrize(
    "stated",
    [
        {"rhs": lambda t, y: swung(t, y, 2)},
        {"rhs": lambda y, time: swung(time, y, 2)},
        {"rhs": swung, "args": [2]},
        {"rhs": swung, "parameters": {"rate": 2}, "jacobian": swung_jacobian},
        {"rhs": functools.partial(swung, rate=2)},
        {"rhs": swung, "args": [2], "jvp": lambda x, v, t, k: swung_jacobian(t, x, k) @ v},
        {"rhs": swung, "args": [2], "vectorized": True},
        {"rhs": swung, "args": [2], "kernel": {"method": "finite-difference"}},
    ],
)
def test_time_stays_frozen_at_the_seed(stated):
    run, [kernel] = kernels(case(None) | stated, [8])
    t, x = run.time[8], run.u[8, 0]
    true = np.cos(t) * np.exp(-2 * (1 + t) * run.time[:13]) * (x**2 + np.sin(3 * t))
    assert miss(kernel[:, 0], true) < 1e-4


def test_the_path_kernel_returns_w_and_the_slopes_count_time_as_drift():
    settings = case(swung, (1, 0.5), quadrature="trapezoid", kernel={"method": "path"})
    coarse, fine = (mzlib.estimate(**settings | {"dt": dt}) for dt in (0.1, 0.05))
    assert np.log2(coarse.error / fine.error) == pytest.approx(2, abs=0.1)
    t, x = fine.slope_time.values, full_run(settings)[2].u[:, 0]
    source = np.interp(t, fine.time, x) ** 2 + np.sin(3 * t)
    assert miss((fine.slope_true - fine.slope_tangent)[:, 0], -np.sin(t) * source) < 1e-3


def test_the_exact_kernel_is_refused_only_if_the_time_is_read():
    with pytest.raises(InputError, match=r"kernel\.method.*depends on time"):
        check_case(case(swung, kernel={"method": "exact"}))
    assert built(case(lambda t, x: -x, kernel={"method": "exact"})).system.is_autonomous
    assert not built(case(lambda t, x: [t * each for each in x])).system.is_autonomous


def test_a_function_needs_no_value_before_its_snapshots():
    time = np.linspace(2, 3, 11)
    snapshots = {"values": np.c_[time * np.log(time) - time, np.log(time)], "time": time}
    settings = case(lambda t, x: [x[1], 1 / t], None, snapshots=snapshots, dt=None, t_final=None)
    result = mzlib.estimate(**settings, quadrature="trapezoid")
    assert result.error < 1e-3
    assert "do not satisfy" not in str(result.warnings)


def test_a_pulse_wakes_a_tiny_system_at_rest():
    def rhs(t, x):
        return [x[1] - x[0], 1e-15 * np.exp(-(((t - 30) / 0.1) ** 2))]

    run = full_run(case(rhs, (0, 0), dt=0.1, t_final=40))[2]
    assert run.subgrid[-1, 0] == pytest.approx(1e-16 * np.pi**0.5, rel=1e-6, abs=0)


def test_released_signatures_keep_their_meaning():
    def optional(x, t=2):
        return -t * x

    problem = built(case(optional))
    assert problem.system.rhs(problem.start)[0] == -2
    assert "is not given the time" in problem.warnings[0]
    problem = built(case(lambda x, t: -t * x, parameters={"t": 3}))
    assert problem.system.rhs(problem.start)[0] == -3
    assert not problem.warnings


def species(y):
    u, v = y
    return np.array([np.roll(u, 1, 0) - u * v - u, np.roll(v, 1, 1) - 2 * v + u**2])


@pytest.mark.parametrize("way", ["field", "vectorized", "flat", "snapshots"])
def test_a_state_has_the_shape_that_it_was_given(way):
    start = np.random.default_rng(0).uniform(size=(2, 3, 4))
    shared = {"m": None, "resolved": [2, 15]}
    flat = case(lambda y: species(y.reshape(2, 3, 4)).ravel(), start.ravel(), **shared)
    settings = case(species, start, vectorized=way == "vectorized", **shared)
    if way == "flat":
        settings["rhs"] = lambda y: species([y[:12].reshape(3, 4), y[12:].reshape(3, 4)]).ravel()
    if way == "snapshots":
        run = full_run(flat, keep_states=True)[2]
        held = {"values": run.states.reshape(-1, 2, 3, 4), "time": run.time}
        settings |= {"initial": None, "snapshots": held}
    run, [kernel] = kernels(settings, [5])
    assert miss(kernel[:: round(0.05 / run.lag_step)], kernels(flat, [5])[1][0]) < 1e-5
    assert ("as one vector" in "".join(run.warnings)) == (way == "flat")


def test_a_batch_is_one_call():
    shapes = []

    def rhs(x):
        shapes.append(x.shape)
        return x[::-1] ** 2

    states = np.arange(24.0).reshape(3, 4, 2)
    assert (built(case(rhs, vectorized=True)).system.rhs(states) == states[..., ::-1] ** 2).all()
    assert shapes[-1] == (2, 12)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (case(lambda a, b: b), r"rhs: it takes \(a, b\), which could be read in two ways"),
        (case(lambda t, time: t), "two ways"),
        (case(lambda x, T: x), "two ways"),
        (case(lambda y, s, rate=1: np.cos(s) - rate * y, args=[2]), "two ways"),
        (case(lambda x: x @ np.eye(2), vectorized=True), "With `vectorized`"),
        (case(lambda t, x, rate: x), r"called with \(t, x\): missing .* 'rate'"),
        (case(swung, args=[1, 2]), "too many positional"),
        (case(swung, jacobian=lambda x: np.eye(2)), "jacobian: its row 1 differs"),
        (case(lambda x: x - x.mean(), vectorized=True), "vectorized: component 1"),
        (case(lambda x: x * np.ones(2), vectorized=True), "states as the columns"),
        (
            case(lambda x: x[:, ::-1].T, np.ones((2, 3))),
            r"shape \(2, 3\), but it returned .*\(3, 2\)",
        ),
    ],
)
def test_a_function_that_is_not_clear_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        built(settings)


def test_a_reference_opens_the_eyes_of_a_blind_kernel():
    blind = case(lambda s: [-0.1 * s[0] - s[1] ** 2, s[0] - 0.2 * s[1]], (0.05, 0), t_final=2)
    with pytest.warns(mzlib.MzlibWarning, match="reference"):
        assert not mzlib.estimate(**blind).memory.any()
    seeing = blind | {"reference": "mean"}
    run, [kernel] = kernels(seeing, [10])
    x, y = run.split.origin + run.split.lift(run.u[10])
    assert miss(kernel[:, 0], -2 * y * np.exp(-0.2 * run.time[:31]) * (x - 0.2 * y)) < 1e-5
    assert mzlib.estimate(**seeing).error < 0.6


JAX_MODEL = """
import jax.numpy as jnp

THIRD = jnp.array(1 / 3)

def rhs(t, x):
    return jnp.zeros(2).at[0].set(jnp.sin(x[1] + t) - x[0]) + (THIRD * x[::-1]).at[0].set(0) - x

def branching(x):
    return x.at[0].set(x[1] if x[0] > 0 else 0) - 2 * x
"""


@pytest.mark.slow
def test_jax_runs_in_double_precision_and_gives_its_own_derivative(tmp_path):
    jax = pytest.importorskip("jax")
    (tmp_path / "model.py").write_text(JAX_MODEL)
    settings = case(f"{tmp_path}/model.py:rhs")
    run, [kernel] = kernels(settings, [4])
    true = np.cos(run.time[4]) * np.exp(-run.time[:17]) * run.u[4, 0] / 3
    assert miss(kernel[:, 0], true) < 1e-12
    system = pickle.loads(pickle.dumps(built(settings).system))
    assert not system.is_differenced
    assert system.at(0).rhs(np.array([1.0, 0]))[1] == 1 / 3
    assert not jax.config.jax_enable_x64
    assert not run.warnings
    assert built(case(f"{tmp_path}/model.py:branching")).system.is_differenced
    coarse = jax.numpy.array([0.1, 0.2])
    assert "single precision" in built(case(lambda x: coarse * x)).warnings[0]


def test_named_weights_and_references_follow_the_axes_of_the_state():
    start, weights, reference = (
        xr.DataArray(each, {"x": [0, 1, 2], "y": [3, 1, 2]})
        for each in np.random.default_rng(0).uniform(1, 2, (3, 3, 3))
    )
    named = {"weights": weights.T.sortby("y"), "reference": reference.T[::-1]}
    run = full_run(case(lambda y: -y, start, m=None, resolved=[2], **named))[2]
    true = np.sqrt(weights[0, 1].item()) * (start.values[0, 1] * np.exp(-run.time))
    assert miss(run.u[:, 0], true - (weights**0.5 * reference)[0, 1].item()) < 1e-7


@pytest.mark.parametrize(
    "rhs",
    [
        lambda x: np.array([1 - x[0] + x[1], x[0] - 2 * x[1]]) / max(1, x.max()),
        lambda x: np.array([1 - x[0] + x[1], x[0] - (2 + np.any(x[0] > 1)) * x[1]]),
        lambda t, x: np.array([1 - x[0] + x[1], x[0] - 2 * x[1]]) + (t > 3) * (x.mean() - x),
    ],
    ids=["limiter", "branch", "later"],
)
@pytest.mark.parametrize("reference", [None, "mean"])
def test_states_that_mix_only_later_in_the_run_are_refused(rhs, reference):
    settings = case(rhs, [0.1, 0], t_final=6, vectorized=True, reference=reference)
    built(settings)
    with pytest.raises(InputError, match="vectorized: component"):
        full_run(settings)


def test_a_vectorized_function_that_fails_near_its_start_does_not_pass_unchecked():
    def rhs(x):
        if (x > 1.01).any():
            raise ValueError("out of range")
        return x.mean() - 2 * x

    with pytest.raises(InputError, match="out of range"):
        built(case(rhs, [1, 0.5], vectorized=True))
