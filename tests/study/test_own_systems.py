"""The examples, and users' files, through the real workflow."""

import csv
import runpy
import shutil

import numpy as np
import pytest
import yaml

import mzlib
from mzlib.inputs.readers.contents import read_contents
from mzlib.memory.metrics import relative_error
from tests.cases import miss
from tests.workspace import REPO, Workspace

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.errors.MzlibWarning")

MODEL = """\
import numpy as np
from rates import RATES

def rhs(x):
    return np.roll(x, 1) - RATES * x
"""
CHAIN = {"system": "python", "rhs": "model.py:rhs", "initial": [1, 2, 0, 1], "dt": 0.05}


def write_model(folder, last_rate):
    (folder / "model.py").write_text(MODEL)
    (folder / "rates.py").write_text(f"RATES = [1, 3, 4, {last_rate}]\n")


@pytest.mark.parametrize(
    ("example", "t_final"),
    [("lorenz96", 0.05), ("heat", 0.02), ("kdv", 0.2), ("snapshots", 2), ("tower", 1)],
)
def test_an_example_runs_as_init_writes_it(example, t_final, tmp_path, monkeypatch):
    workspace = Workspace(tmp_path)
    workspace.mzlib("init", example)
    workspace.mzlib("check", "config.yaml")
    config = yaml.safe_load((tmp_path / "config.yaml").read_text(encoding="utf-8"))
    ((name, case),) = config["cases"].items()
    case["t_final"] = t_final
    workspace.configure({"cases": {name: case}})
    assert "do not satisfy" not in workspace.run()
    assert (workspace.results / name / "figures/decay.png").exists()
    stored = mzlib.load(workspace.results / name / "memory.nc")
    assert stored.error < relative_error(stored.noise.values, stored.subgrid.values)
    monkeypatch.chdir(tmp_path)
    direct = mzlib.estimate(**case)
    assert miss(stored.memory + stored.noise, direct.memory + direct.noise) < 2e-4


@pytest.mark.parametrize(
    ("script", "made"),
    [
        ("heat/make_plate.py", "plate.mat"),
        ("snapshots/make_wave.py", "wave.npz"),
        ("tower/make_tower.py", "tower.mat"),
    ],
)
def test_an_examples_data_is_what_its_script_makes(script, made, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(shutil.copy(REPO / "examples" / script, tmp_path))
    fresh = read_contents(tmp_path / made)
    for kept in read_contents((REPO / "examples" / script).with_name(made)).variables:
        assert miss(fresh.named(kept.name).dense(), kept.dense()) < 1e-6


def test_an_edit_reruns_its_case_alone_and_a_slip_is_shown_with_its_line(tmp_path):
    other = {"system": "linear", "matrix": "a.csv", "initial": [1, 0], "dt": 0.1}
    cases = {"chain": CHAIN | {"m": 1, "t_final": 1}, "other": other | {"m": 1, "t_final": 1}}
    workspace = Workspace(tmp_path, {"cases": cases})
    (tmp_path / "a.csv").write_text("-1;0,5\n1;-2\n")
    targets = [f"results/{name}/full_order.nc" for name in cases]
    write_model(tmp_path, 5)
    workspace.run(*targets)
    write_model(tmp_path, 6)
    assert workspace.rebuilt_by(*targets) == {"chain/full_order.nc"}
    write_model(tmp_path, "5, 6")
    output = workspace.run(*targets, status=2)
    assert "case `chain`" in output
    assert "model.py, line 5: ValueError" in output


def test_a_sweep_over_m_for_each_way_to_resolve(tmp_path, monkeypatch):
    write_model(tmp_path, 5)
    np.save(tmp_path / "basis.npy", np.linalg.qr(np.vander([1, 2, 3, 4], 3)).Q)
    splits = {"list": {"resolved": [4, 1]}, "pod": {"basis": "pod"}, "file": {"basis": "basis.npy"}}
    cases = {f"{name}-case": CHAIN | {"m": 1, "t_final": 2} | splits[name] for name in splits}
    sweeps = {name: {"case": f"{name}-case", "vary": {"m": [1, 2]}} for name in splits}
    workspace = Workspace(tmp_path, {"cases": cases, "sweeps": sweeps})
    workspace.run(*(f"results/{name}/scaling.csv" for name in splits))
    monkeypatch.chdir(tmp_path)
    for name in splits:
        with (workspace.results / name / "scaling.csv").open() as table:
            errors = [float(row["error"]) for row in csv.DictReader(table)]
        direct = [mzlib.estimate(**cases[f"{name}-case"] | {"m": m}).error for m in (1, 2)]
        assert errors == pytest.approx(direct, rel=1e-3)


def test_a_wrong_viscosity_is_named_in_the_terminal_and_the_report(tmp_path):
    case = {"system": "pde", "length": 10, "derivatives": {2: 0.3}, "advection": 1, "m": 8}
    case |= {"snapshots": str(REPO / "examples/snapshots/wave.npz"), "t_final": 1}
    workspace = Workspace(tmp_path, {"cases": {"measured": case}})
    warning = "The snapshots do not satisfy the stated equation"
    assert warning in workspace.run()
    assert warning in (workspace.results / "report.html").read_text(encoding="utf-8")
