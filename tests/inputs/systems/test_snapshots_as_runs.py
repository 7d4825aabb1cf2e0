"""Snapshots in place of the full-order run, and the warnings when they cannot carry it."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.io import loadmat
from scipy.linalg import expm, toeplitz

import mzlib
from mzlib.dynamics.spectral import to_grid
from mzlib.errors import BlowUpError, InputError
from tests.cases import KS, full_run, kernels, miss
from tests.workspace import SMALL_BURGERS

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.errors.MzlibWarning")

WAVE = {"system": "pde", "length": 5, "derivatives": {2: 0.1}, "advection": 1, "m": 4}
MATRIX = np.array([[-0.1, 1, 0.5], [-1, -0.2, 1], [1, 2, -3]])
WRONG, COARSE, SPARSE = "do not satisfy", "does not resolve", "too far apart"


def wave(x, t, mean=0.3):
    """An exact solution of WAVE, by the Cole-Hopf transformation."""
    k = 2 * np.pi / 5
    phase, height = k * (x - mean * t[:, None]), 0.9 * np.exp(-0.1 * k * k * t[:, None])
    return mean + 0.2 * k * height * np.sin(phase) / (1 + height * np.cos(phase))


@pytest.fixture
def saved(tmp_path):
    def save(**arrays):
        np.savez(tmp_path / "run.npz", **arrays)
        return {"snapshots": {"file": tmp_path / "run.npz"}}

    return save


def doubts(settings):
    text = " ".join(full_run(settings)[2].warnings)
    return {kind for kind in (WRONG, COARSE, SPARSE) if kind in text}


@pytest.mark.parametrize(
    "settings", [SMALL_BURGERS, KS | {"dt": 2e-4, "t_final": 0.05}], ids=["burgers", "ks"]
)
def test_our_own_run_read_back_gives_its_own_memory(settings, saved):
    run = full_run(settings, keep_states=True)[2]
    kept = {key: value for key, value in settings.items() if key not in ("dt", "t_final")}
    observed = kept | saved(u=to_grid(run.states, 128).T, t=run.time)
    result, own = mzlib.estimate(**observed), mzlib.estimate(**settings)
    assert miss(result.subgrid, own.subgrid) < 1e-10
    assert miss(result.memory, own.memory) < 2e-4
    assert WRONG not in doubts(observed)


@pytest.mark.parametrize(
    "x",
    [np.linspace(-2, 3, 97), np.linspace(1, 6, 96, endpoint=False)[::-1]],
    ids=["closed", "back"],
)
def test_the_grid_may_start_anywhere_and_times_late(x, saved):
    t, plain_x = np.linspace(0, 2, 41), np.arange(96) * 5 / 96
    plain = mzlib.estimate(**WAVE | saved(u=wave(plain_x, t), t=t))
    settings = WAVE | saved(u=np.complex64(wave(x, t)), t=t + 100, x=x)
    result = mzlib.estimate(**settings)
    assert result.time[0] == 100
    for name in ("subgrid", "memory", "noise"):
        assert miss(result[name], plain[name].values) < 1e-4
    picture = full_run(settings)[2].picture
    assert miss(picture.values, wave(picture.columns, picture.time - 100)) < 1e-6


@pytest.mark.parametrize("split", [{"m": 2}, {"basis": "pod", "m": 2}], ids=str)
@pytest.mark.parametrize(
    "system",
    [{"system": "linear", "matrix": MATRIX}, {"system": "python", "rhs": MATRIX.dot}],
    ids=["linear", "python"],
)
def test_uneven_times_still_add_up_to_the_subgrid_term(system, split, saved):
    t = 3 + np.cumsum(np.random.default_rng(0).uniform(0.005, 0.02, 150))
    states = np.array([expm((when - 3) * MATRIX) @ [1, 0, 2] for when in t])
    settings = system | split | saved(u=states.T, t=t) | {"quadrature": "trapezoid"}
    assert mzlib.estimate(**settings).error < 1e-3
    assert not doubts(settings)


@pytest.mark.parametrize(("spacing", "expected"), [(0.1, set()), (4, {SPARSE})])
def test_the_memory_length_is_right_whatever_the_spacing(spacing, expected, tmp_path):
    # The kernel is −(20/3) x exp(−3s) for every seed.
    matrix = np.array([[0, 1], [-20 / 3, -3]])
    step = expm(spacing * matrix)
    states = [np.linalg.matrix_power(step, k) @ [1, 0] for k in range(round(40 / spacing))]
    np.save(tmp_path / "u.npy", states)
    settings = {"system": "linear", "matrix": matrix, "m": 1, "dt": spacing}
    settings |= {"snapshots": tmp_path / "u.npy"}
    length = mzlib.estimate(**settings).length.item()
    assert length == pytest.approx(np.log(100) / 3, rel=1e-3)
    assert doubts(settings) == expected


def test_the_brusselator_from_a_spreadsheet(tmp_path):
    def rhs(_, s):
        return [1 - 4 * s[0] + s[0] ** 2 * s[1], 3 * s[0] - s[0] ** 2 * s[1]]

    t = np.arange(401) / 50
    rows = np.c_[t, solve_ivp(rhs, (0, 8), [1, 0], t_eval=t, rtol=1e-9, atol=1e-9).y.T]
    lines = [";".join(f"{value:.5f}".replace(".", ",") for value in row) for row in rows]
    (tmp_path / "run.csv").write_text("\r\n".join(["Run 1;;", "t;x;y", *lines]), "utf-8-sig")
    own = {"system": "brusselator", "parameters": {"A": 1, "B": 3}}
    observed = own | {"snapshots": {"file": tmp_path / "run.csv"}}
    stepped = mzlib.estimate(**own, dt=0.02, t_final=6)
    assert miss(mzlib.estimate(**observed, t_final=6).memory, stepped.memory) < 1e-4
    assert WRONG not in doubts(observed)
    observed["snapshots"]["values"] = ["y", "x"]
    assert WRONG in doubts(observed)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, set()),
        ({"derivatives": {2: 0.2}}, {WRONG}),
        ({"derivatives": {2: 0.05}}, {WRONG}),
        ({"advection": -1}, {WRONG}),
        ({"length": 5.5}, {WRONG}),
    ],
    ids=str,
)
@pytest.mark.parametrize("spacing", [0.05, 1e-4])
def test_a_wrong_equation_draws_the_warning_and_rounded_data_does_not(
    changes, expected, spacing, saved
):
    t = spacing * np.arange(1000 if spacing < 0.01 else 40)
    values = wave(np.arange(96) * 5 / 96, t).round(5)
    assert doubts(WAVE | saved(u=values, t=t) | changes) == expected


def test_a_coarse_grid_draws_the_warning_even_if_dealiased(saved):
    t = np.linspace(0, 1, 21)
    assert COARSE in doubts(WAVE | saved(u=wave(np.arange(20) / 4, t), t=t))
    spectrum = np.fft.rfft(wave(np.arange(96) * 5 / 96, t))[:, :11]
    assert COARSE in doubts(WAVE | saved(u=np.fft.irfft(spectrum, 32) / 3, t=t))


def test_a_drifting_mean_and_a_grid_of_another_length_are_named(saved):
    x, t = np.arange(96) * 5 / 96, np.linspace(0, 1, 21)
    settings = WAVE | saved(u=wave(x, t) + 0.01 * t[:, None], t=t, x=2 * x)
    length, mean, *_ = full_run(settings)[2].warnings
    assert "the period 10, but its length is 5" in length
    assert "mean changes by 0.01" in mean


def test_a_blow_up_carries_the_warning_that_explains_it(saved):
    x, t = np.arange(96) * 5 / 96, np.linspace(0, 8, 21)
    with pytest.raises(BlowUpError, match=WRONG):
        mzlib.estimate(**WAVE | saved(u=wave(x, t), t=t) | {"derivatives": {2: -0.1}})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"initial": "sin(x)"}, "`initial`: .*Remove it"),
        ({"m": 15}, "m: 15 leaves none"),
        ({"n": 16}, "n: the 32 points"),
        ({"t_final": 0.01}, "t_final: the second snapshot"),
        ({"kernel": {"max_lag": 1e-4}}, "kernel.max_lag: .*shorter than the lag step"),
        ({"kernel": {"stride": 11}}, "kernel.stride"),
        ({"snapshots": {"file": "a.npy", "value": "u"}}, "Did you mean `values`"),
    ],
)
def test_bad_settings_are_named(changes, message, saved):
    t = np.linspace(0, 1, 11)
    with pytest.raises(InputError, match=message):
        mzlib.estimate(**WAVE | saved(u=wave(np.arange(32) * 5 / 32, t), t=t) | changes)


OUTSIDE = {
    "burgers.mat": ({"length": 16, "derivatives": {2: 0.1}, "m": 8}, "usol", 0.1, 100, 1e-5),
    "kuramoto_sivishinky.mat": (
        {"length": "32*pi", "derivatives": {2: -1, 4: -1}, "m": 24},
        "uu",
        0.4,
        100,
        1e-5,
    ),
}


@pytest.fixture(params=OUTSIDE)
def outside(request, shared):
    """The settings of a file of outside data, and its name."""
    settings = {"system": "pde", "advection": 1, **OUTSIDE[request.param][0]}
    return settings | {"snapshots": shared / "data" / request.param}, request.param


def test_our_solver_follows_outside_data(outside):
    settings, name = outside
    _, variable, dt, steps, tolerance = OUTSIDE[name]
    values = loadmat(settings["snapshots"])[variable].real.T
    own = {"snapshots": None, "initial": values[0], "dt": dt, "t_final": dt * steps}
    states = full_run(settings | own, keep_states=True)[2].states
    found = to_grid(states, values.shape[1]) + values[0].mean()
    assert miss(found, values[: steps + 1]) < tolerance


def test_kernels_of_outside_data_match_a_dense_exponential(outside):
    settings, name = outside
    run, found = kernels(settings | {"kernel": {"max_lag": 3}}, [10, 60])
    mean = loadmat(settings["snapshots"])[OUTSIDE[name][1]].real.mean()
    m, n = settings["m"], run.start.size
    ik = 2j * np.pi * np.arange(1, n + 1) / (16 if name == "burgers.mat" else 32 * np.pi)
    symbol = sum(value * ik**j for j, value in settings["derivatives"].items())
    for seed, values in zip(run.u[[10, 60]], found, strict=True):
        band = np.pad(np.r_[mean, seed], (0, n - m - 1))
        jacobian = np.diag(symbol) - ik[:, None] * toeplitz(band)
        vector = (-ik / 2 * np.convolve(np.r_[0, seed], band)[1 : n + 1])[m:]
        step, exact = expm(run.lag_step * jacobian[m:, m:]), []
        for _ in values:
            exact.append(jacobian[:m, m:] @ vector)
            vector = step @ vector
        assert miss(values, exact) < 1e-4


@pytest.mark.parametrize("factor", [0.5, 1, 2])
def test_only_a_wrong_viscosity_draws_the_warning_on_outside_data(outside, factor):
    settings, _ = outside
    derivatives = dict(settings["derivatives"])
    derivatives[max(derivatives)] *= factor
    assert (WRONG in doubts(settings | {"derivatives": derivatives})) == (factor != 1)


def test_a_function_shows_which_axis_is_time_only_if_it_takes_one_size(tmp_path):
    np.save(tmp_path / "u.npy", np.transpose([expm(0.1 * k * MATRIX)[0] for k in range(9)]))
    settings = {"system": "python", "snapshots": tmp_path / "u.npy", "dt": 0.1, "m": 1}
    assert len(full_run(settings | {"rhs": MATRIX.T.dot})[2].time) == 9
    with pytest.raises(InputError, match=r"snapshots\.one_per"):
        full_run(settings | {"rhs": np.negative})
