"""Closures of a flow, against the same terms written out with NumPy's transforms."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import mzlib
from mzlib.closures import scores
from mzlib.closures.catalogue import calibrate, closure_of
from mzlib.closures.closure import UncalibratedError
from mzlib.closures.model import ClosedModel, follow
from mzlib.closures.models.flow.dynamic_smagorinsky import DynamicSmagorinsky
from mzlib.closures.models.flow.smagorinsky import Smagorinsky
from mzlib.closures.models.general.tau import Tau
from mzlib.closures.models.spectral.hyperviscosity import hyperviscous
from mzlib.closures.models.waves.dynamic_tau import DynamicTau
from mzlib.closures.trial import course_of
from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.inputs.settings.trials import built_in_models
from mzlib.numerics.simd.ball import grid_points
from tests.cases import miss
from tests.closures.calibrated import Calibrated, problem, reduced

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.MzlibWarning")

FLOW = {"system": "navier-stokes", "nu": 0.02, "initial": "random", "dt": 0.05, "t_final": 1.5}
PLANE = FLOW | {"dimension": 2, "m": 6, "n": 16, "nu": 0.01}
SPACE = FLOW | {"dimension": 3, "m": 3, "n": 7, "nu": 0.05}
STIRRED = {"length": 3.7, "drag": 0.1, "forcing": {"kolmogorov": 2, "amplitude": 0.7}}
SHAPES = [
    PLANE | STIRRED,
    PLANE | {"m": 3, "n": 9, "forcing": {"kolmogorov": 5}},
    PLANE | {"m": 11, "n": 14},
    SPACE | STIRRED | {"m": 4, "n": 10},
    SPACE | {"m": 2, "n": 3},
]


@pytest.fixture(scope="module")
def space():
    return Calibrated(SPACE, stride=5)


def stepped(settings):
    """A resolved state whose phases have begun to carry energy to short waves."""
    built = problem(settings)
    state, step = built.start, built.system.stepper(0.02)
    for _ in range(10):
        state = step(state)
    return built.split.resolved(state)


def plain(model):
    flow = model.flow
    names = "dimension", "n", "nu", "drag", "kolmogorov", "amplitude", "length"
    return NavierStokes(*(getattr(flow, name) for name in names))


class Tensors:
    """Fields (i, j, x, y[, z]) on the grid of a model with `top` shells."""

    def __init__(self, flow, top):
        self.flow, self.points, d = flow, grid_points(3 * top + 1), flow.dimension
        self.axes = tuple(range(-d, 0))
        waves = np.fft.fftfreq(self.points, 1 / self.points)
        self.k = np.array(np.meshgrid(*[waves] * d, indexing="ij"))

    def each_mode(self, factor, fields):
        modes = factor * np.fft.fftn(fields, axes=self.axes)
        return np.fft.ifftn(modes, axes=self.axes).real

    def eddy(self, u):
        velocity = self.flow.velocity(u, self.points)
        gradient = self.each_mode(1j * self.flow.unit * self.k, velocity[:, np.newaxis])
        strain = (gradient + gradient.swapaxes(0, 1)) / 2
        return np.sqrt(2 * (strain**2).sum(axis=(0, 1))) * strain

    def flux(self, u):
        velocity = self.flow.velocity(u, self.points)
        return velocity * velocity[:, np.newaxis]

    def modes(self, tensor, top):
        return self.flow.shells.holding(self.flow.shells.ends[top]).to_modes(tensor)

    def divergence(self, stress, size):
        force = self.each_mode(1j * self.flow.unit * self.k, stress).sum(axis=1)
        shells = self.flow.shells.holding(size)
        return shells.coordinates(shells.to_modes(force))


@pytest.mark.parametrize("settings", SHAPES)
def test_the_small_grids_give_the_terms_of_the_whole_equation(settings):
    model, u = reduced(settings), stepped(settings)
    flow, state = plain(model), model.split.lift(u)
    galerkin, k0 = model.galerkin_and_k0(u)
    assert miss(galerkin, flow.rhs(state)[: len(u)]) < 1e-12
    assert miss(model.galerkin(u), galerkin) < 1e-12
    assert miss(k0, flow.kernel_at_lag_zero(state, model.split)) < 1e-12


@pytest.mark.parametrize("settings", SHAPES)
def test_smagorinsky_is_an_eddy_viscosity_in_physical_space(settings):
    model, u, m = reduced(settings), stepped(settings), settings["m"]
    fields, width = Tensors(plain(model), m), 0.17 * model.flow.length / (2 * m)
    expected = fields.divergence(2 * width**2 * fields.eddy(u), len(u))
    assert miss(Smagorinsky(model, 0.17).subgrid(u), expected) < 1e-12


@pytest.mark.parametrize("settings", [PLANE | STIRRED | {"m": 7}, SHAPES[3]])
def test_the_dynamic_constant_is_lillys_and_never_negative(settings):
    model, u, m = reduced(settings), stepped(settings), settings["m"]
    flow, low = plain(model), u[: model.flow.shells.ends[m // 2]]
    fine, coarse = Tensors(flow, m), Tensors(flow, m // 2)
    widths = flow.length / (2 * m), flow.length / (2 * (m // 2))
    squares = []
    for sign in (1, -1):
        leonard = fine.modes(fine.flux(u), m // 2) - coarse.modes(coarse.flux(low), m // 2)
        modelled = widths[0] ** 2 * fine.modes(fine.eddy(sign * u), m // 2)
        modelled -= widths[1] ** 2 * coarse.modes(coarse.eddy(sign * low), m // 2)
        squares.append(np.vdot(modelled, leonard).real / (2 * np.vdot(modelled, modelled).real))
        expected = Smagorinsky(model, max(squares[-1], 0) ** 0.5).rate(0, sign * u)
        assert miss(DynamicSmagorinsky(model).rate(0, sign * u), expected) < 1e-12
    assert max(squares) > 1e-4
    assert not DynamicSmagorinsky(reduced(PLANE)).rate(0, 0 * stepped(PLANE)).any()


def test_hyperviscosity_of_order_two_is_a_viscosity():
    settings = SHAPES[3]
    model, u = reduced(settings), stepped(settings)
    speed = np.sqrt((model.flow.velocity(u) ** 2).sum(axis=0).mean())
    viscous = reduced(settings | {"nu": settings["nu"] + 0.3 * speed / (4 * model.flow.unit)})
    assert miss(hyperviscous(model, 0.3, 2).rate(0, u), viscous.galerkin(u)) < 1e-12


def test_dynamic_tau_satisfies_germanos_identity():
    model, u = reduced(SHAPES[3]), stepped(SHAPES[3])
    flow, low = plain(model), u[: model.flow.shells.ends[2]]
    galerkin, k0 = model.galerkin_and_k0(u)
    rate = DynamicTau(model, -1.5, longest=1e3).rate(0, u)
    tau = np.vdot(k0, rate - galerkin).real / np.vdot(k0, k0).real
    state = flow.shells.padded(low)
    coarse_k0 = flow.kernel_at_lag_zero(state, flow.shells.split(2))
    coarse = flow.rhs(state)[: len(low)] + tau * 0.5**-1.5 * coarse_k0
    assert tau > 1e-3
    assert np.vdot(low, coarse).real == pytest.approx(np.vdot(low, rate[: len(low)]).real)


def test_a_run_matches_a_tight_solve(space):
    closure, course = space.closure("tau"), course_of(space.run)
    span, tight = course.time[[0, -1]], {"rtol": 1e-10, "atol": 1e-12}
    exact = solve_ivp(closure.rate, span, course.start, "DOP853", course.time, **tight).y.T
    assert miss(follow(closure, course).u, exact) < 1e-4


def test_every_model_improves_on_none_in_an_unseen_run(space):
    found = space.comparison(space.models, phase_seed=2)
    rows = {row["model"]: row for row in found.rows}
    wanted = {"none", "t-model", "tau", "tau-per-mode", "dynamic-tau", "smagorinsky"}
    assert set(rows) == wanted | {"dynamic-smagorinsky", "hyperviscosity", "memory-viscosity"}
    assert {row["unknowns"] for row in found.rows} == {2 * space.run.u.shape[1]}
    none = rows.pop("none")["energy_error"]
    assert all(row["energy_error"] < none and row["gain"] > 0 for row in rows.values())
    assert list(found.modes) == [1, 2, 3]
    assert found.true_spectrum.sum() == pytest.approx(found.true_energy.mean())


def test_a_shell_whose_fit_is_no_time_takes_the_overall_one(space):
    taus = space.measured.reduced.spread(np.array([-0.2, 0.3, 0.4]))
    run = replace(space.run, subgrid=taus * space.measured.k0)
    known = calibrate(
        replace(space.measured, run=run), [built_in_models(space.case)["tau-per-mode"]]
    )
    assert 0 < known["tau"] < 0.5
    assert known["tau_per_mode"] == pytest.approx([known["tau"], 0.3, 0.4])


@pytest.mark.parametrize("name", ["tau", "smagorinsky"])
def test_a_subgrid_term_that_feeds_energy_calibrates_no_drain(space, name):
    run, model = replace(space.run, subgrid=-space.run.subgrid), built_in_models(space.case)[name]
    known = calibrate(replace(space.measured, run=run), [model])
    with pytest.raises(UncalibratedError, match="feeds energy in"):
        closure_of(model, space.measured.reduced, known)


def test_the_memory_viscosity_drains_what_the_memory_does(space):
    table = mzlib.estimate(**SPACE, kernel={"stride": 5})
    closure, flow = space.closure("memory-viscosity"), space.measured.system
    drained = 0
    for u in space.run.u[::5]:
        fed = (u.conj() * (closure.rate(0, u) - closure.reduced.galerkin(u))).real
        drained -= np.bincount(flow.shells.labels[: len(u)], fed)[1:]
    assert drained == pytest.approx(np.maximum(table.mode_transfer_memory.sum("time"), 0))


def test_an_own_function_gets_a_value_for_each_coordinate(space):
    def own(k0, tau_per_mode, mode):
        return tau_per_mode * k0 * (mode <= 3)

    u = space.run.u[9]
    assert miss(space.closure(own).rate(0, u), space.closure("tau-per-mode").rate(0, u)) < 1e-14


def test_a_closed_flow_starts_and_shows_its_velocity():
    closed = mzlib.closure(
        "dynamic-smagorinsky", **PLANE | {"initial": "taylor-green", "t_final": 0.2}
    )
    y = solve_ivp(closed, (0, 1), closed.state(), rtol=1e-8, atol=1e-10).y[:, -1]
    x = np.arange(16) * np.pi / 8
    expected = np.array([np.outer(np.sin(x), np.cos(x)), -np.outer(np.cos(x), np.sin(x))])
    assert miss(closed.velocity(y, 16), np.exp(-0.02) * expected) < 1e-6
    with pytest.raises(mzlib.MzlibError, match="at least 2m"):
        closed.velocity(y, 12)


def test_threads_and_other_processes_get_the_same_rates():
    model = reduced(SPACE)
    states = [scale * stepped(SPACE).view(float) for scale in np.linspace(-1, 1, 40)]
    for closure in (Tau(model, np.array(0.3)), DynamicSmagorinsky(model)):
        closed = ClosedModel(closure, True)
        alone = [closed(0, y) for y in states]
        with ThreadPoolExecutor(3) as pool:
            sent = pickle.loads(pickle.dumps(closed))
            assert np.array_equal(alone, list(pool.map(sent, [0] * 40, states)))


def test_the_spectrum_is_that_of_the_shells(space):
    spectrum = space.run.measures["spectrum"][1].mean(axis=0)[:3]
    assert scores.spectrum(space.run.u, space.measured.reduced.starts) == pytest.approx(spectrum)
