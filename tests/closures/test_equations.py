"""Each model against a closed form, or against sums written out."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from mzlib.closures import scores, stepping
from mzlib.closures.comparison import Comparison, ranks
from mzlib.closures.fitting import matching_factor, mode_factors
from mzlib.closures.model import follow
from mzlib.closures.models.auxiliary.finite_memory import FiniteMemory
from mzlib.closures.models.general.none import Galerkin
from mzlib.closures.models.general.t_model import TModel
from mzlib.closures.models.waves.dynamic_tau import DynamicTau, bounded_ratio
from mzlib.closures.models.waves.memory_band import MemoryBand, band_damping
from mzlib.closures.models.waves.smagorinsky import Smagorinsky, smagorinsky_constant
from mzlib.closures.stepping import Course, Ending
from mzlib.closures.trial import course_of
from mzlib.stages.closures import is_chaotic
from tests.cases import BRUSSELATOR, KS, full_run, kernels, miss
from tests.closures.calibrated import Calibrated, problem, reduced
from tests.workspace import SMALL_BURGERS, SMALL_LINEAR

REACTING = {
    "system": "pde",
    "length": 5,
    "derivatives": {2: 0.05},
    "advection": 1,
    "reaction": {1: 1, 3: -1},
    "initial": "0.3 + sin(2*pi*x/5)",
    "m": 5,
    "n": 24,
    "dt": 0.02,
    "t_final": 1,
}
BRUSSELATOR_BY_HAND = {"system": "python", "initial": [1, 2], "m": 1, "dt": 0.1, "t_final": 5}
BRUSSELATOR_BY_HAND["rhs"] = lambda x: (
    [1, 0] + np.array([-2.7, 1.7]) * x[0] + np.array([1, -1]) * x[0] ** 2 * x[1]
)
LORENZ_FROM_REST = {"system": "python", "initial": np.zeros(6), "m": 4, "dt": 0.1, "t_final": 15}
LORENZ_FROM_REST["rhs"] = lambda x: (
    (np.roll(x, -1) - np.roll(x, 2)) * np.roll(x, 1) - x + 10 + np.arange(6) / 6
)


def course(start, end, limit=1e6, most_steps=10_000):
    start = np.asarray(start)
    return Course(start, np.linspace(0, end, 41), np.ones(len(start)), limit, most_steps)


def random_modes(m):
    return np.random.default_rng(m).normal(size=2 * m).view(complex) / np.arange(1, m + 1)


def burgers_terms(u):
    """The quadratic part of R̂, and K₀, by convolution of the two-sided spectrum."""
    m = len(u)
    field = np.r_[u[::-1].conj(), 0, u]
    k = np.arange(-2 * m, 2 * m + 1)
    rate = -0.5j * k * np.convolve(field, field)
    mixed = np.convolve(field, rate * (abs(k) > m))[3 * m + 1 : 4 * m + 1]
    return rate[2 * m + 1 : 3 * m + 1], -1j * np.arange(1, m + 1) * mixed


@pytest.mark.parametrize(
    "settings",
    [SMALL_BURGERS, SMALL_BURGERS | {"n": 11}, SMALL_LINEAR, BRUSSELATOR, REACTING],
    ids=["burgers", "n below 2m", "linear", "brusselator", "reacting"],
)
def test_k0_is_the_measured_kernel_at_lag_zero(settings):
    run, [kernel] = kernels(settings, [20])
    assert miss(reduced(settings).galerkin_and_k0(run.u[20])[1], kernel[0]) < 1e-4


def test_the_t_model_of_a_linear_system_is_a_gaussian():
    way = course([1.0], 3)
    u = follow(TModel(reduced(SMALL_LINEAR)), way).u[:, 0]
    assert miss(u, np.exp(-0.8 * way.time + way.time**2 / 2)) < 1e-4


def test_finite_memory_of_a_linear_system_is_a_linear_system():
    # K₀ = −3u, so with τ = 4 the pair (u, w) has this matrix.
    _, _, pair = full_run(SMALL_LINEAR | {"matrix": [[-0.2, 1], [-6, -0.5]]})
    model = reduced(SMALL_LINEAR | {"matrix": [[-0.2, 1], [-3, -1]]})
    closure = FiniteMemory(model, np.array([4.0]))
    assert miss(follow(closure, course_of(pair)).u, pair.u) < 1e-4


def test_each_tau_is_the_lifetime_of_a_quick_unresolved_variable():
    matrix = np.diag([-1.0, -1, -1, -200, -500])
    matrix[0, 3] = matrix[1, 4] = 5
    matrix[3, 0] = matrix[4, 1] = -5
    settings = {"system": "linear", "matrix": matrix, "initial": [1, 1, 1, 0, 0], "m": 3}
    known = Calibrated(settings | {"dt": 1e-3, "t_final": 3}, stride=500).known
    assert known["tau_per_mode"] == pytest.approx([1 / 200, 1 / 500, 0], rel=0.02)
    assert known["tau"] == pytest.approx((1 / 200 + 1 / 500) / 2, rel=0.03)


def test_a_term_that_moves_no_energy_gets_no_factor():
    u = np.array([random_modes(5), 2 * random_modes(5)])
    assert matching_factor(u, -u, 0.7j * u) == 0
    assert not mode_factors(u, np.ones(5), 0.7j * u, None).any()


@pytest.mark.parametrize("m", [8, 9])
def test_dynamic_tau_satisfies_germanos_identity(m):
    u = 0.5j * 0.8 ** np.arange(1, m + 1)  # a steepening wave
    closure = DynamicTau(reduced(SMALL_BURGERS | {"m": m, "nu": 0}), -1.3, longest=1e3)
    (fine, k0), (coarse, coarse_k0) = burgers_terms(u), burgers_terms(u[:4])
    tau = (closure.rate(0, u) - fine) / k0
    assert tau == pytest.approx(np.full(m, abs(tau[0])))
    assert abs(tau[0]) > 0.01
    gain = np.vdot(u[:4], (fine + tau * k0)[:4]).real
    assert np.vdot(u[:4], coarse + tau[0] * (4 / m) ** -1.3 * coarse_k0).real == pytest.approx(gain)


def test_dynamic_tau_is_bounded_and_has_no_jump():
    taus = np.array([bounded_ratio(1.0, below, 0.5) for below in np.linspace(-5, 5, 10_001)])
    assert (taus.min(), taus.max()) == pytest.approx((0, 0.5))
    assert abs(np.diff(taus)).max() < 1e-3


@pytest.mark.parametrize("reaction", [{}, {1: 1}], ids=["conserving", "with a mode 0"])
def test_smagorinsky_is_an_eddy_viscosity_in_physical_space(reaction):
    model, waves = reduced(REACTING | {"reaction": reaction}), random_modes(5) ** 3
    x, dx = np.linspace(0, 5, 4000, endpoint=False, retstep=True)
    basis = np.exp(2j * np.pi / 5 * np.outer(np.arange(1, 6), x))
    field = 2 * (waves @ basis).real
    slope = (np.roll(field, -1) - field) / dx
    flux = (0.2 * 5 / 10) ** 2 * abs(slope) * slope
    expected = basis.conj() @ (flux - np.roll(flux, 1)) / dx / len(x)
    u, w = (np.r_[0.3, waves], np.r_[0, expected]) if reaction else (waves, expected)
    assert miss(Smagorinsky(model, 0.2).subgrid(u), w) < 0.02
    assert smagorinsky_constant(model, u[np.newaxis], w[np.newaxis]) == pytest.approx(0.2, 0.01)
    assert np.isnan(smagorinsky_constant(model, u[np.newaxis], -w[np.newaxis]))


@pytest.mark.parametrize("settings", [SMALL_BURGERS | {"n": 16}, REACTING | {"n": 9}])
def test_an_undamped_band_that_holds_every_mode_is_the_full_order_model(settings):
    _, _, run = full_run(settings)
    way = course_of(run)
    assert miss(follow(MemoryBand(reduced(settings), 0.0), way).u, run.u) < 1e-4
    assert miss(follow(Galerkin(reduced(settings)), way).u, run.u) > 1e-3


def test_the_band_falls_to_one_percent_in_the_memory_length():
    model = reduced(SMALL_BURGERS | {"nu": 0.01})
    band = MemoryBand(model, band_damping(model, 0.3))
    faint = np.full(16, 1e-9 + 0j)
    rates = (band.rate(0, faint) / faint).real
    assert np.exp(0.3 * rates[8:].mean()) == pytest.approx(0.01, 1e-4)
    assert rates[:8] == pytest.approx(-0.01 * np.arange(1, 9) ** 2, 1e-4)
    assert band_damping(model, 30) == 0


def test_a_blow_up_is_timed():
    # du/dt = u² from 2 ends at t = 1/2.
    settings = {"system": "python", "rhs": np.square, "initial": [2, 0], "m": 1}
    closure = Galerkin(reduced(settings | {"dt": 0.1, "t_final": 1}))
    trajectory = follow(closure, course([2.0], 1, limit=np.inf))
    assert trajectory.ending != Ending.FINISHED
    trajectory = follow(closure, course([2.0], 1, limit=1e3))
    assert (trajectory.ending, trajectory.end) == (Ending.BLEW_UP, pytest.approx(0.499, abs=1e-3))
    assert miss(1 / trajectory.u[:, 0], 0.5 - np.arange(20) / 40) < 1e-4


@pytest.mark.parametrize("run", [follow, stepping.follow], ids=["compiled", "plain"])
def test_both_paths_stop_at_the_limit_and_at_their_last_step(run):
    closure = Galerkin(reduced(KS | {"m": 1}))  # du/dt = 0.99 u
    grown = run(closure, course([1 + 0j], 10, limit=100))
    assert (grown.ending, grown.end) == (Ending.BLEW_UP, pytest.approx(np.log(100) / 0.99, 0.1))
    turning = Galerkin(reduced(SMALL_BURGERS | {"nu": 0}))
    assert run(turning, course(random_modes(8), 10, most_steps=5)).ending == Ending.STALLED


def test_errors_are_relative_norms():
    truth = np.array([[3.0, 4.0], [6.0, 8.0]])
    assert scores.errors(1.1 * truth, truth) == pytest.approx(
        {
            "energy_error": 0.21,
            "state_error": 0.1,
            "mean_energy_error": 0.21,
            "spectrum_error": 0.21,
        }
    )
    backwards = scores.errors(truth[::-1], truth)
    assert backwards["energy_error"] == pytest.approx(75 * 2**0.5 / np.hypot(25, 100))
    assert backwards["mean_energy_error"] == backwards["spectrum_error"] == 0


def test_chaos_is_ranked_by_statistics_and_a_failure_has_no_rank():
    tracks = {"energy_error": 0, "state_error": 1, "mean_energy_error": 1, "spectrum_error": 1}
    settles = {"energy_error": 1, "state_error": 1, "mean_energy_error": 0, "spectrum_error": 1}
    tests = [Comparison(*[None] * 6, [tracks, settles, last], []) for last in (settles, {})]
    assert ranks(tests, is_chaotic=False) == [1, 2, None]
    assert ranks(tests, is_chaotic=True) == [2, 1, None]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (KS | {"nu": 0.005, "m": 16, "t_final": 1}, True),
        (SMALL_BURGERS, False),
        (BRUSSELATOR, False),
        (SMALL_LINEAR | {"matrix": [[2, 1], [1, -1]]}, False),
        (BRUSSELATOR_BY_HAND | {"reference": "initial"}, False),
        (LORENZ_FROM_REST, True),
    ],
    ids=["K-S", "burgers", "limit cycle", "growth", "from its reference", "from rest"],
)
def test_only_parting_trajectories_count_as_chaos(settings, expected):
    assert is_chaotic(problem(settings), full_run(settings)[2]) == expected


def test_chaos_is_sought_over_all_snapshots_however_fine_the_lags():
    def lorenz(t, x):
        return np.array([10 * (x[1] - x[0]), x[0] * (28 - x[2]) - x[1], x[0] * x[1] - 8 / 3 * x[2]])

    time = np.linspace(0, 20, 401)
    values = solve_ivp(lorenz, (0, 20), [-6, -7, 22], t_eval=time, rtol=1e-7).y.T
    settings = {"system": "python", "rhs": lorenz, "m": 1, "dt": 0.002}
    settings["snapshots"] = {"values": values, "time": time}
    assert is_chaotic(problem(settings), full_run(settings)[2])
