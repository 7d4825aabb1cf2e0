"""Closures on the real workflow, with the manual's own recipes."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
import scipy

import mzlib
from mzlib.closures.scores import energy, errors
from mzlib.memory.metrics import relative_error
from tests.cases import full_run
from tests.workspace import REPO, SMALL_BURGERS, Workspace, computed

CASE = SMALL_BURGERS | {"m": 12, "nu": 0.03, "t_final": 2}
MODELS = ["none", "tau-per-mode", "memory-band", "mine.py:damped", "mine.py:runaway"]
RUNAWAY = "\n\ndef runaway(u):\n    return 50 * u\n"
OWN, RECIPE = re.findall(
    r"```python\n(.*?)```", (REPO / "docs/closures.md").read_text(encoding="utf-8"), re.DOTALL
)
COEFFICIENTS = "burgers/closures/coefficients.nc"
TABLE = "results/burgers/closures.csv"


def config(seeds):
    closures = {"models": MODELS, "test": {"phase_seed": seeds}}
    other = SMALL_BURGERS | {"m": 4}
    return {"run": ["other"], "cases": {"burgers": CASE | {"closures": closures}, "other": other}}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    space = Workspace(tmp_path_factory.mktemp("built"), config([2]))
    (space.folder / "mine.py").write_text(OWN + RUNAWAY)
    space.run("closures")
    return space


@pytest.fixture
def space(built, tmp_path):
    return Workspace(shutil.copytree(built.folder, tmp_path / "moved study"))


def test_the_table_ranks_the_models_and_says_when_one_blew_up(built):
    table = pd.read_csv(built.folder / TABLE).set_index("model")
    assert list(table.columns[:4]) == ["phase_seed", "energy_error", "state_error", "cost"]
    assert (table.index[0], table.index[-1]) == ("memory-band", "mine.py:runaway")
    assert list(table["rank"][:4]) == [1, 2, 3, 4]
    assert (table.cost[:4] > 0).all()
    runaway = table.loc["mine.py:runaway"]
    assert runaway.status.startswith("blew up at t = 0.09")
    assert runaway.stopped_at == pytest.approx(np.log(100) / 50, 0.05)
    assert runaway[["energy_error", "state_error", "cost", "rank"]].isna().all()


def test_the_target_builds_nothing_else_and_shares_the_report(space):
    assert not (space.results / "other").exists()
    page = (space.results / "report.html").read_text(encoding="utf-8")
    assert "blew up at t" in page
    assert page.count("<img") == 3
    assert not [name for name in space.rebuilt_by() if name.startswith("burgers/")]
    page = (space.results / "report.html").read_text(encoding="utf-8")
    assert "Closures of burgers" in page
    assert "Case other" in page
    assert space.rebuilt_by("closures") == set()


def test_calibration_reads_nothing_of_the_test_runs(built, space):
    space.configure(config([7]))
    assert computed(space.rebuilt_by(TABLE)) == {"burgers/closures/test-phase_seed-7.nc"}
    assert not (space.results / "burgers/closures/test-phase_seed-2.nc").exists()

    shutil.rmtree(space.results / "burgers/closures")
    assert computed(space.rebuilt_by(f"results/{COEFFICIENTS}")) == {COEFFICIENTS}
    before, after = (mzlib.load(each.results / COEFFICIENTS) for each in (built, space))
    after.attrs["seconds"] = before.attrs["seconds"]
    assert after.identical(before)


def test_an_edit_to_the_users_closure_reruns_only_the_test_runs(space):
    (space.folder / "mine.py").write_text(OWN + RUNAWAY.replace("50", "0"))
    assert computed(space.rebuilt_by(TABLE)) == {"burgers/closures/test-phase_seed-2.nc"}
    state_error = pd.read_csv(space.folder / TABLE).set_index("model").state_error
    assert state_error["mine.py:runaway"] == pytest.approx(state_error["none"], 1e-3)


def test_the_manuals_recipe_follows_the_full_order_run(built, monkeypatch):
    monkeypatch.chdir(built.folder)
    names = {}
    exec(RECIPE, names)
    assert errors(names["u"], names["run"].u.values)["state_error"] < 0.02


@pytest.mark.parametrize(("model", "method"), [("tau-per-mode", "Radau"), (MODELS[3], "LSODA")])
def test_a_loaded_model_gives_the_errors_of_the_table(space, model, method):
    closed = mzlib.load_closure(space.results / "burgers", model)
    truth = full_run(CASE | {"phase_seed": 2})[2]
    start, options = closed.state(truth.u[0]), {"rtol": 1e-6, "atol": 1e-9}
    solution = scipy.integrate.solve_ivp(closed, (0, 2), start, method, truth.time, **options)
    row = pd.read_csv(space.folder / TABLE).set_index("model").loc[model]
    for name, error in errors(closed.resolved(solution.y), truth.u).items():
        assert error == pytest.approx(row[name], abs=1e-4)


def test_the_loader_says_what_is_wrong(built):
    folder = built.results / "burgers"
    with pytest.raises(mzlib.MzlibError, match="target `closures`"):
        mzlib.load_closure(built.results, "tau")
    with pytest.raises(mzlib.MzlibError, match="Did you mean `tau`"):
        mzlib.load_closure(folder, "taus")
    closed = mzlib.load_closure(folder, "finite-memory")
    with pytest.raises(mzlib.MzlibError, match="the 12 resolved variables"):
        closed.state(np.ones(48))
    with pytest.raises(mzlib.MzlibError, match=r"Start from `model.state\(u\)`"):
        closed(0, np.ones(12, complex))


def test_coefficients_of_an_earlier_run_are_not_loaded(space):
    changed = config([2])
    changed["cases"]["burgers"]["nu"] = 0.05
    space.configure(changed)
    coefficients = space.results / "burgers/closures/coefficients.nc"
    earlier = coefficients.read_bytes()
    space.run("results/burgers/full_order.nc")
    assert not coefficients.exists()
    coefficients.write_bytes(earlier)
    with pytest.raises(mzlib.MzlibError, match="earlier run"):
        mzlib.load_closure(space.results / "burgers", "tau")


def test_a_flow_and_a_projected_model_are_ranked_and_run_with_other_settings(tmp_path):
    flow = {"system": "navier-stokes", "dimension": 2, "m": 4, "n": 9, "nu": 0.02, "dt": 0.05}
    flow |= {"initial": "random", "t_final": 1, "kernel": {"stride": 4}}
    heat = {
        "system": "linear",
        "matrix": (np.eye(6, k=1) + np.eye(6, k=-1) - 2 * np.eye(6)).tolist(),
    }
    heat |= {"input": {"matrix": [1, 0, 0, 0, 0, 0], "signal": "1"}, "basis": "pod", "m": 2}
    heat |= {"dt": 0.05, "t_final": 10, "reference": "mean"}
    changes = {"flow": {"nu": 0.03, "phase_seed": 2}, "heat": {"input.signal": "sin(t)"}}
    cases = {
        name: case | {"closures": {"test": {key: [new] for key, new in changes[name].items()}}}
        for name, case in {"flow": flow, "heat": heat}.items()
    }
    space = Workspace(tmp_path, {"cases": cases})
    space.run("results/flow/closures.csv", "results/heat/closures.csv")
    for name, model in [("flow", "tau-per-mode"), ("heat", "kernel-fit"), ("heat", "galerkin-2m")]:
        table = pd.read_csv(space.results / name / "closures.csv").set_index("model")
        assert table.state_error[model] < table.state_error["none"]
        closed = mzlib.load_closure(space.results / name, model, **changes[name])
        stored = mzlib.load(next((space.results / name).glob("closures/test-*.nc")))
        time, options = stored.time.values, {"rtol": 1e-8, "atol": 1e-10}
        y = scipy.integrate.solve_ivp(
            closed, time[[0, -1]], closed.state(), t_eval=time, **options
        ).y
        found = relative_error(energy(closed.resolved(y)), stored.true_energy.values)
        assert found == pytest.approx(table.energy_error[model], abs=1e-4)
    with pytest.raises(mzlib.MzlibError, match=r"`m`: .* must keep this"):
        mzlib.load_closure(space.results / "flow", "tau", m=5)
