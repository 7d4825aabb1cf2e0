"""The baselines, their tuning, and the gain over plain truncation."""

from dataclasses import replace

import numpy as np
import pytest

import mzlib
from mzlib.closures import scores
from mzlib.closures.closure import Coefficients
from mzlib.closures.fitting import best_strength
from mzlib.closures.model import follow
from mzlib.closures.models.spectral import hyperviscosity, memory_viscosity
from mzlib.closures.models.spectral.hyperviscosity import hyperviscous
from mzlib.closures.trial import course_of
from mzlib.closures.truncation import gain, truncations
from mzlib.inputs.settings.checking import check_case
from mzlib.outputs.files.closures import coefficients_table, read_coefficients, read_comparison
from mzlib.outputs.files.netcdf import write_table
from mzlib.stages.closures import measured_run
from tests.cases import full_run, miss
from tests.closures.calibrated import Calibrated, problem, reduced
from tests.workspace import REPO, SMALL_BURGERS

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.MzlibWarning")

STEEP = SMALL_BURGERS | {"m": 12, "n": 96, "nu": 0.02, "dt": 0.005, "t_final": 2}
HEAT = {"system": "pde", "length": 5, "derivatives": {2: 0.05}, "m": 4, "n": 16}
HEAT |= {"initial": "0.3 + sin(2*pi*x/5)", "dt": 0.02, "t_final": 1}


@pytest.fixture(scope="module")
def steep():
    return Calibrated(STEEP)


@pytest.mark.parametrize("reaction", [{}, {1: 1}], ids=["conserving", "with a mode 0"])
def test_hyperviscosity_of_order_two_is_a_viscosity(reaction):
    waves, k = np.array([0.3j, 0.1, -0.2, 0.05j]), 2 * np.pi / 5 * np.arange(1, 5)
    field = 2 * (np.exp(1j * np.outer(np.linspace(0, 5, 64, endpoint=False), k)) @ waves).real
    u, viscosity = np.r_[7, waves] if reaction else waves, 0.05 + 0.6 * field.std() / k[-1]
    settings = HEAT | {"reaction": reaction}
    viscous = reduced(settings | {"derivatives": {2: viscosity}}).galerkin(u)
    assert miss(hyperviscous(reduced(settings), 0.6, 2).rate(0, u), viscous) < 1e-12


@pytest.mark.parametrize("truth", [0.02, 0.7, 40])
def test_a_search_finds_its_minimum_from_afar(truth):
    def rough(strength):
        return abs(np.log(strength / truth)) if strength > truth / 3 else np.inf

    assert best_strength(rough, 1)[1] == pytest.approx(truth, rel=0.1)


def test_a_search_may_end_at_zero_or_find_nothing():
    assert best_strength(lambda strength: 1 + strength, 1) == (1, 0)
    assert np.isnan(best_strength(lambda strength: np.inf, 1)[1])


@pytest.mark.parametrize(("strength", "order"), [(0.5, 4), (3, 12)])
def test_tuning_recovers_the_hyperviscosity_that_made_a_run(steep, strength, order):
    made = follow(hyperviscous(steep.measured.reduced, strength, order), course_of(steep.run))
    found = hyperviscosity.calibrate(replace(steep.measured, run=replace(steep.run, u=made.u)))
    assert list(found.values()) == pytest.approx([strength, order], rel=0.1)


def test_tuning_does_not_depend_on_the_unit_of_the_field():
    def tuned(unit):
        start = f"{1 / unit} * (sin(2*pi*x/5) + cos(4*pi*x/5) / 2)"
        settings = HEAT | {"advection": unit, "initial": start, "n": 48, "t_final": 2}
        known = Calibrated(settings, models=["hyperviscosity", "smagorinsky-2m"]).known
        return known["hyperviscosity"] / unit, known["smagorinsky_2m"] ** 2 / unit

    assert min(tuned(1)) > 0
    assert tuned(1e6) == pytest.approx(tuned(1), rel=1e-3)


def test_a_memory_that_is_a_damping_gives_that_damping(steep):
    rates, u = np.linspace(-1, 10, 12), steep.run.u[::3]
    memory = -np.sqrt(2 * (abs(u) ** 2).sum(axis=1, keepdims=True)) * (rates + 2j) * u
    results = {"memory": memory, "length": steep.measured.length}
    case = check_case(STEEP | {"kernel": {"stride": 3}})
    found = memory_viscosity.calibrate(measured_run(case, problem(STEEP), steep.run, results.get))
    assert found["memory_viscosity"] == pytest.approx(np.maximum(rates, 0))


def test_every_larger_model_has_baselines_of_its_size(steep):
    found = steep.comparison(steep.models, phase_seed=2)
    larger = {row["model"] for row in found.rows if row["unknowns"] == 48}
    baselines = {"truncation-2m", "hyperviscosity-2m", "smagorinsky-2m"}
    assert larger == {"finite-memory", "memory-band"} | baselines
    assert {row["unknowns"] for row in found.rows} == {24, 48}
    assert [row["unknowns"] for row in found.truncations[:5]] == [24, 30, 36, 42, 48]
    assert all(row["gain"] > 0 for row in found.rows)


def test_a_truncation_is_the_full_order_run_of_its_size_from_the_true_start():
    settings = HEAT | {"advection": 1, "initial": "sin(2*pi*x/5) + cos(10*pi*x/5) / 2", "n": 48}
    found = Calibrated(settings, models=["none"]).comparison(["none"])
    truth, short = (full_run(settings | {"n": n})[2].u for n in (48, 5))
    assert found.truncations[1]["unknowns"] == 10
    for name, error in scores.errors(short, truth).items():
        assert found.truncations[1][name] == pytest.approx(error, abs=1e-4)


def test_truncations_grow_and_end_with_every_mode():
    sizes = [each.inner.m for each in truncations(reduced(SMALL_BURGERS | {"m": 1, "n": 12}))]
    assert sizes == [1, 2, 3, 4, 5, 6, 7, 8, 10, 12]


@pytest.mark.parametrize(
    ("error", "cost"),
    [(5, 0.01), (0.25, 0.02), (1 / 9, 0.03), (1e-4, 1)],
    ids=["worse than all", "at a size", "between sizes", "better than all"],
)
def test_the_gain_is_over_the_cheapest_truncation_that_is_as_accurate(error, cost):
    def row(error, cost):
        return {"energy_error": error / 4, "state_error": 3 * error / 4, "cost": cost}

    curve = [{"status": "blew up"}, *(row(size**-2, size / 100) for size in (1, 2, 4))]
    assert gain(row(error, 0.005), curve, False) == pytest.approx(cost / 0.005)


def test_no_model_gains_by_the_solver_alone():
    whole = Calibrated(SMALL_BURGERS | {"n": 9}, models=["none"]).comparison(["truncation-2m"])
    [row], last = whole.rows, whole.truncations[-1]
    assert row["unknowns"] == last["unknowns"] == 18
    exact = row | {"energy_error": 0, "state_error": 0}
    assert gain(exact, whole.truncations, False) * row["cost"] <= last["cost"] * (1 + 1e-9)


def test_a_lucky_chaotic_run_has_no_gain():
    def row(error, cost):
        return {"mean_energy_error": 0, "spectrum_error": error, "cost": cost}

    curve = [row(0.9, 0.01), row(0.2, 0.02), row(0.22, 0.1), row(0.19, 0.5)]
    assert np.isnan([gain(row(error, 0.02), curve, True) for error in (0.17, 0.195)]).all()
    assert gain(row(0.9, 0.005), curve, True) == pytest.approx(2)


def test_coefficients_of_any_shape_come_back_from_their_file(tmp_path):
    known = Coefficients(number=0.5, length=np.array([1.0, np.nan]), matrix=1j * np.eye(3, 2))
    write_table(tmp_path / "file.nc", coefficients_table(known, np.array([1, 2])), {})
    found = read_coefficients(tmp_path / "file.nc")
    np.testing.assert_equal({name: found[name] for name in known}, dict(known))


def test_files_of_format_1_lack_the_new_models_and_say_so():
    folder = REPO / "tests/fixtures/format-1/toy/closures"
    assert read_comparison(next(folder.glob("test-*.nc"))).truncations == []
    with pytest.raises(mzlib.MzlibError, match="build the target `closures` again"):
        hyperviscosity.build(reduced(SMALL_BURGERS), read_coefficients(folder / "coefficients.nc"))
