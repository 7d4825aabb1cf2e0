"""Memory lengths of kernels whose shape is known, and the advice given where there is none."""

import re
import warnings

import numpy as np
import pytest
import scipy

import mzlib
from mzlib.memory.magnitudes import Magnitudes

LN_100 = np.log(100)
PAIR = {"system": "linear", "initial": [1, 0], "m": 1, "dt": 0.02, "t_final": 10}
WAVE = {"system": "pde", "derivatives": {2: 0.08}, "advection": 1, "n": 48, "m": 6, "dt": 0.01}
WAVE["t_final"] = 2


def estimate(**settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mzlib.MzlibWarning)
        return mzlib.estimate(**settings)


def advised(result, setting):
    return float(re.search(rf"`{setting}` to ([\d.e+-]+) or more", result.warnings)[1])


def as_function(rate, forgetting=2.0):
    """K = x exp(−2s), from a function that no method can tell is linear."""
    return {"system": "python", "rhs": lambda v: [rate * v[0] + v[1], v[0] - forgetting * v[1]]}


@pytest.mark.parametrize("method", ["tangent", "finite-difference", "path", "exact"])
@pytest.mark.parametrize("rate", [-2.5, 0.6])
@pytest.mark.parametrize("is_matrix", [True, False])
def test_the_run_does_not_move_the_length(method, rate, is_matrix):
    system = {"matrix": [[rate, 1], [1, -2]]} if is_matrix else as_function(rate)
    kernel = {"method": method, "tolerance": 1e-4, "stride": 1 if is_matrix else 5}
    result = estimate(**PAIR | system | {"dt": 0.05, "t_final": 5}, kernel=kernel)
    assert result.length.item() == pytest.approx(LN_100 / 2, rel=0.005)
    assert result.integral_time.item() == pytest.approx(0.5, rel=0.005)


@pytest.mark.parametrize("growth", [-0.3, 0, 0.4])
def test_the_chain_ladder_is_exact_for_one_shape(growth):
    shape = (
        np.abs(np.cos(np.arange(120) / 5) + 0.3)[:, None] * np.exp(-np.arange(120) / 40)[:, None]
    )
    sizes, ladder = np.exp(growth * np.arange(120)), Magnitudes(np.arange(120) // 30, 120, 1)
    for seed, size in enumerate(sizes):
        ladder.add([seed], size * shape[None, : 120 - seed], 1)
        ladder.end([seed], size * shape[None, : 120 - seed], 120 - seed)
    expected = sizes.reshape(4, 30).sum(axis=1)[:, None, None] * shape
    np.testing.assert_allclose(ladder.completed(), expected, rtol=1e-9)


@pytest.mark.parametrize("t_final", [1, 6, 15])
def test_advice_on_max_lag_gives_a_memory_longer_than_the_run(t_final):
    case = PAIR | {"matrix": [[0.1, 1], [1, -0.25]], "t_final": t_final}
    short = estimate(**case)
    assert np.isnan([short.length, short.integral_time, short.length_low]).all()
    longer = estimate(**case, kernel={"max_lag": advised(short, "kernel.max_lag")})
    assert longer.length.item() == pytest.approx(4 * LN_100, rel=1e-3)
    np.testing.assert_allclose(longer.memory, short.memory, rtol=1e-9)


@pytest.mark.parametrize("t_final", [1.5, 3])
def test_advice_on_t_final_lets_the_path_kernel_be_confirmed(t_final):
    case = PAIR | as_function(-1) | {"dt": 0.05, "kernel": {"method": "path"}}
    short = estimate(**case | {"t_final": t_final})
    assert np.isnan(short.length)
    longer = estimate(**case | {"t_final": advised(short, "t_final")})
    assert longer.length.item() == pytest.approx(LN_100 / 2, rel=0.005)


@pytest.mark.parametrize("max_lag", [0.3, 0.8, 2.36, 3.93])
def test_a_max_lag_in_a_dip_gives_no_length_until_its_advice_is_followed(max_lag):
    """K = exp(−0.7s) cos 2s"""
    matrix = [[-1, 1, 0], [1, -0.7, 2], [0, -2, -0.7]]
    case = PAIR | {"matrix": matrix, "initial": [1, 0, 0], "dt": 0.004, "t_final": 8}
    cut = estimate(**case, kernel={"max_lag": max_lag, "stride": 20})
    assert np.isnan(cut.length)
    whole = estimate(**case, kernel={"max_lag": advised(cut, "kernel.max_lag"), "stride": 20})
    root = scipy.optimize.brentq(lambda s: np.exp(-0.7 * s) * np.cos(2 * s) - 0.01, 6.2, 7)
    assert whole.length.item() == pytest.approx(root, rel=1e-4)


def test_an_echo_beyond_max_lag_is_not_missed():
    """A quick kernel, and the same signal again after a delay line of 60 cells."""
    matrix = np.diag([-1.0, -12, *[-12] * 60]) + 12 * np.eye(62, k=-1)
    matrix[0, 1] = matrix[0, -1] = 1
    case = PAIR | {"matrix": matrix, "initial": np.eye(62)[0]}
    assert estimate(**case).length > 5
    assert np.isnan(estimate(**case, kernel={"max_lag": 1.5}).length)
    early = estimate(**case | {"t_final": 2.8})
    assert early.length.item() == pytest.approx(LN_100 / 12, rel=1e-3)
    assert "passes 1% again" in early.warnings


def test_a_growing_kernel_is_told_to_resolve_more_and_that_helps():
    case = PAIR | {"matrix": [[-3, 2, 0], [-3, 1, 1], [0, -1, -4]], "initial": [1, 0, 0]}
    growing = estimate(**case)
    assert np.isnan(growing.length)
    assert "raising `m`" in growing.warnings
    assert not re.search("t_final|max_lag", growing.warnings)
    assert estimate(**case | {"m": 2}).length[1] == pytest.approx(LN_100 / 4, rel=1e-3)


def test_an_overflow_beyond_the_run_costs_only_the_length():
    case = PAIR | {"matrix": [[-60, 50], [-50, 30]], "dt": 0.002, "t_final": 0.5}
    result = estimate(**case, kernel={"max_lag": 30, "stride": 5})
    assert np.isnan(result.length)
    assert "It grows" in result.warnings
    np.testing.assert_allclose(result.memory, estimate(**case, kernel={"stride": 5}).memory)


@pytest.mark.parametrize("power", [2, 3, 5])
def test_a_blind_kernel_is_told_to_use_path_and_that_helps(power):
    case = PAIR | {"system": "python", "dt": 0.05, "t_final": 7}
    case["rhs"] = lambda v: [-0.1 * v[0] - v[1] ** power, v[0] - 2 * v[1]]
    blind = estimate(**case)
    assert np.isnan(blind.length)
    assert "`kernel.method: path`" in blind.warnings
    assert "by nearly w's own size" in blind.warnings or "by more than" in blind.warnings
    assert estimate(**case, kernel={"method": "path"}, quadrature="trapezoid").error < 0.01


def test_a_subgrid_term_that_is_all_noise_needs_no_memory():
    result = estimate(**PAIR | {"matrix": [[-1, 1], [0, -2]], "initial": [1, 1]})
    assert (result.length, result.warnings) == (0, "[]")


@pytest.mark.parametrize("tolerance", [1e-3, 1e-9])
@pytest.mark.parametrize("initial", ["sin(2*x) + cos(4*x)", "1 / (2 + cos(2*x + 1)) - 1 / sqrt(3)"])
def test_modes_that_symmetry_leaves_empty_have_no_memory(initial, tolerance):
    result = estimate(**WAVE, initial=initial, kernel={"tolerance": tolerance})
    assert list(result.mode[result.length != 0]) == [2, 4, 6]
    assert result.reproduced[::2].all()


def test_an_invariant_subspace_has_no_memory():
    matrix = np.eye(12, k=1) + np.eye(12, k=-1) - 2 * np.eye(12)
    vectors = np.linalg.eigh(matrix)[1][:, -3:]
    case = {"matrix": matrix, "basis": vectors, "m": 3, "initial": np.arange(12.0)}
    result = estimate(**PAIR | case)
    assert not result.length.any()
    assert (result.error, result.warnings) == (0, "[]")


@pytest.mark.parametrize("unit", [1e-18, 1e18])
def test_a_unit_moves_no_length_error_or_flag(unit):
    matrix = np.array([[-1, 0.5, 1, 0], [0, -1, 0.3, 2], [1, 0, -2, 1], [0.5, 1, 0, -4]])
    units = np.array([1, unit, 1, 1])
    plain, scaled = (
        estimate(**PAIR | {"matrix": matrix * u[:, None] / u, "initial": u * [1, 1, 0, 0], "m": 2})
        for u in (np.ones(4), units)
    )
    for name in ("length", "integral_time", "mode_error", "size_ratio", "reproduced"):
        np.testing.assert_allclose(scaled[name], plain[name], rtol=1e-6)


@pytest.mark.parametrize(("share", "is_named"), [(0.001, False), (0.007, True)])
def test_a_low_tail_is_named_if_it_holds_a_third_of_the_integral(share, is_named):
    matrix = [[0, -1, -share], [1, -8, 0], [1, 0, -0.05]]
    result = estimate(**PAIR | {"matrix": matrix, "initial": [1, 0, 0], "dt": 0.05, "t_final": 60})
    assert ("low tail" in result.warnings) == is_named
    tail = share * 20 * (1 - np.exp(-3))
    assert result.integral_time.item() == pytest.approx((1 / 8 + tail) / (1 + share), rel=0.02)


@pytest.mark.parametrize(
    "moving",
    [{"initial": "4 + sin(x)"}, {"initial": "sin(x)", "derivatives": {1: -4, 2: 0.08}}],
    ids=["mean", "first derivative"],
)
def test_a_mean_flow_is_named_and_the_path_kernel_does_not_mind_it(moving):
    assert "The mean flow of 4 changes" in estimate(**WAVE | moving).warnings
    assert "mean flow" not in estimate(**WAVE, initial="0.001 + sin(x)").warnings
    short = WAVE | {
        "t_final": 1.6,
        "n": 32,
        "m": 8,
        "kernel": {"method": "path", "tolerance": 1e-3},
    }
    still, carried = estimate(**short, initial="sin(x)"), estimate(**short | moving)
    np.testing.assert_allclose(carried.profile, still.profile, atol=0.01)


@pytest.mark.parametrize(
    ("case", "words", "change"),
    [
        ({"matrix": [[-1, 9], [9, -90]]}, "Lower `dt`", {"dt": 0.001, "t_final": 2}),
        ({"kernel": {"stride": 60}}, "Lower `kernel.stride`", {"kernel": {"stride": 5}}),
        ({"kernel": {"max_lag": 0.02}}, "raise `kernel.max_lag`", {"kernel": {"max_lag": 5}}),
    ],
)
def test_other_advice_silences_its_warning(case, words, change):
    case = PAIR | {"matrix": [[-1, 1], [1, -1.5]]} | case
    assert words in estimate(**case).warnings
    assert estimate(**case | change).warnings == "[]"


def test_snapshots_are_never_told_to_lower_dt(tmp_path):
    matrix = np.array([[-1, 6], [6, -60]])
    for gap, is_warned in ((0.25, True), (0.004, False)):
        time = np.arange(0, 3, gap)
        states = [scipy.linalg.expm(matrix * t)[:, 0] for t in time]
        np.savez(tmp_path / "run.npz", t=time, u=states)
        said = estimate(
            system="linear", matrix=matrix, m=1, snapshots=tmp_path / "run.npz"
        ).warnings
        assert ("ave snapshots" in said) == is_warned
        assert "ower `dt`" not in said


@pytest.mark.parametrize("t_final", [0.4, 1.5])
def test_a_slow_stable_kernel_is_not_called_unstable(t_final):
    """K = exp(−s/4) sin s, which still rises when the run ends."""
    matrix = [[-1, 1, 0], [0, -0.25, 1], [1, -1, -0.25]]
    case = PAIR | {"matrix": matrix, "initial": [1, 0, 0], "t_final": t_final}
    short = estimate(**case)
    assert not re.search("grows|damps", short.warnings)
    assert estimate(**case, kernel={"max_lag": advised(short, "kernel.max_lag")}).length > 17


def test_a_run_far_shorter_than_the_memory_is_told_how_far_to_look():
    case = PAIR | {"matrix": [[-1, 1], [1, -0.01]], "t_final": 0.2}
    needed = advised(estimate(**case), "kernel.max_lag")
    assert estimate(**case, kernel={"max_lag": needed}).length == pytest.approx(100 * LN_100, 1e-3)


def test_an_undamped_kernel_gets_no_advice_on_lags():
    matrix = [[-1, 1, 0], [1, 0, 0.3], [0, -0.3, 0]]
    said = estimate(**PAIR | {"matrix": matrix, "initial": [1, 0, 0], "t_final": 2}).warnings
    assert "too little damps" in said
    assert not re.search("max_lag|t_final", said)


@pytest.mark.parametrize("saved", [np.float32, "%.6g", "%.5f"])
def test_the_rounding_of_a_file_has_no_length(tmp_path, saved):
    time, x = np.arange(60)[:, None] * 0.02, np.arange(128) * 2 * np.pi / 128
    heat = 0.5 * np.exp(-0.9 * time)
    u = 0.6 * heat * np.sin(3 * x + 1) / (1 + heat * np.cos(3 * x + 1))
    u = np.char.mod(saved, u).astype(float) if isinstance(saved, str) else u.astype(saved)
    np.savez(tmp_path / "run.npz", u=u, t=time[:, 0], x=x)
    case = {"system": "pde", "derivatives": {2: 0.1}, "advection": 1, "m": 7}
    result = estimate(**case, snapshots=tmp_path / "run.npz")
    assert list(result.mode[result.length != 0]) == [3, 6]


def test_an_integral_time_that_the_range_cuts_short_is_named():
    matrix = [[0, -1, -0.008], [1, -10, 0], [1, 0, -0.1]]
    case = PAIR | {"matrix": matrix, "initial": [1, 0, 0], "t_final": 2}
    assert "`integral_time` is too small" in estimate(**case).warnings
    whole = estimate(**case, kernel={"max_lag": 60})
    assert "too small" not in whole.warnings
    assert whole.integral_time.item() == pytest.approx(0.18 / 1.008, rel=0.01)
