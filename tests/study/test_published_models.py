"""Inputs, weights and a reference through result files, sweeps and closed models."""

import runpy
import shutil

import numpy as np
import pytest
import yaml

import mzlib
from mzlib.memory.metrics import relative_error
from tests.cases import miss
from tests.in_process import NUMBERS, build
from tests.workspace import REPO

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.errors.MzlibWarning")

MATRIX = np.array([[-1, 2, 0], [-1, -8, 1], [0.5, 0, -9]])
SHARED = {"weights": [1, 2, 3], "reference": "mean", "basis": "pod", "m": 1, "initial": [1, 0, 0]}
SHARED |= {"dt": 0.02, "t_final": 1, "kernel": {"keep_mb": 0}}
FORMS = {
    "linear": {"matrix": MATRIX.tolist(), "input": {"matrix": [1, 1, 0], "signal": "sin(3 * t)"}},
    "python": {"rhs": "model.py"},
}
MODEL = f"""
import numpy as np
def rhs(t, x): return np.array({MATRIX.tolist()}) @ x + np.array([1, 1, 0]) * np.sin(3 * t)
"""


@pytest.mark.slow
@pytest.mark.parametrize("system", FORMS)
def test_kernels_and_closed_models_come_back_from_files(system, tmp_path, monkeypatch):
    (tmp_path / "model.py").write_text(MODEL)
    case = {"system": system, **FORMS[system], **SHARED}
    closures = {"models": ["none", "tau"], "test": {"initial": [[0.9, 0, 0]]}}
    sweeps = {"rank": {"case": "own", "vary": {"m": [1, 2]}}}
    config = {"cases": {"own": case | {"closures": closures}}, "sweeps": sweeps}
    build(tmp_path, config, (*NUMBERS, "calibration", "closure_test"))
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "results/own"
    run, direct = mzlib.load(folder / "full_order.nc"), mzlib.estimate(**case, kernel_at=[0.5])
    assert miss(mzlib.load(folder / "memory.nc").memory, direct.memory) < 1e-4
    assert miss(mzlib.load_kernel(folder, 0.5), direct.kernel[0, :26]) < 1e-4
    assert len(list(folder.glob("closures/test-*.nc"))) == 1
    assert len(list(tmp_path.glob("results/rank/*/memory.nc"))) == 2

    mean, basis, dual = run.reference.values, run.basis.values, run.dual.values
    assert miss((np.array([1, 0, 0]) - mean) @ dual, run.u[0]) < 1e-12

    rate = MATRIX @ (mean + basis @ [0.3]) + np.array([1, 1, 0]) * np.sin(3 * 0.4)
    galerkin, k0 = rate @ dual, MATRIX @ (rate - basis @ (rate @ dual)) @ dual
    assert mzlib.load_closure(folder, "none")(0.4, [0.3]) == pytest.approx(galerkin)
    assert mzlib.load_closure(folder, "t-model")(0.4, [0.3]) == pytest.approx(galerkin + 0.4 * k0)


@pytest.mark.slow
def test_the_reaction_example_runs_from_the_field_that_its_script_makes(tmp_path, monkeypatch):
    example = REPO / "examples/reaction"
    monkeypatch.chdir(tmp_path)
    runpy.run_path(shutil.copy(example / "model.py", tmp_path), run_name="__main__")
    assert miss(np.load("start.npy"), np.load(example / "start.npy")) < 1e-14
    case = yaml.safe_load((example / "config.yaml").read_text(encoding="utf-8"))["cases"][
        "reaction"
    ]
    result = mzlib.estimate(**case | {"t_final": 0.4})
    assert result.error < relative_error(result.noise.values, result.subgrid.values)
