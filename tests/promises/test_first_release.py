"""Configs, commands and calls written for mzlib 0.1.0 work unchanged.

`expected.json` holds what that release gave.
"""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.integrate import solve_ivp

import mzlib
from tests.workspace import REPO, Workspace

pytestmark = pytest.mark.filterwarnings("ignore::mzlib.MzlibWarning")

FOLDER = REPO / "tests/fixtures/release-0.1"
CASES = yaml.safe_load((FOLDER / "config.yaml").read_bytes())["cases"]
EXPECTED = json.loads((FOLDER / "expected.json").read_bytes())


def assert_as_released(name, result):
    sizes = {term: np.linalg.norm(result[term].values) for term in EXPECTED["sizes"][name]}
    assert sizes == pytest.approx(EXPECTED["sizes"][name], rel=1e-3, abs=1e-12)


def test_every_name_is_still_there():
    names = {"MzlibError", "MzlibWarning", "estimate", "load", "load_closure", "load_kernel"}
    assert names | {"__version__"} <= set(mzlib.__all__)


@pytest.mark.parametrize("name", CASES)
def test_estimate(name, monkeypatch):
    monkeypatch.chdir(FOLDER)
    result = mzlib.estimate(**CASES[name], workers=1)
    assert_as_released(name, result)
    assert set(EXPECTED["variables"]) <= set(result.variables)
    assert set(EXPECTED["attributes"]) <= set(result.attrs)


def test_estimate_takes_functions_and_arrays():
    matrix = np.loadtxt(FOLDER / "matrix.csv", delimiter=",", skiprows=1)
    shared = {key: CASES["matrix"][key] for key in ("basis", "m", "dt", "t_final", "quadrature")}
    shared["initial"] = np.array([1, 0.5, 0])
    assert_as_released("matrix", mzlib.estimate(system="linear", matrix=matrix, **shared))
    function = {"rhs": lambda x, a: a @ x, "parameters": {"a": matrix}}
    assert_as_released("matrix", mzlib.estimate(system="python", **function, **shared))


@pytest.mark.slow
def test_the_commands_and_their_results(tmp_path):
    space = Workspace(shutil.copytree(FOLDER, tmp_path / "study"))
    assert "is valid" in space.mzlib("check", "config.yaml")
    tables = ["results/summary.csv", "results/ranks/fit.csv", "results/function/closures.csv"]
    space.run(*tables, "results/recipe/figures/decay.pdf", "--cores", "2")
    for name in CASES:
        assert_as_released(name, mzlib.load(path=space.results / name / "memory.nc"))
    columns = "case system method m error length longest_length substeps seconds status warnings"
    assert set(columns.split()) <= set(pd.read_csv(space.results / "summary.csv"))
    assert mzlib.load_kernel(case=space.results / "recipe", time=0.02).shape == (51, 4)
    assert mzlib.load(space.results / "recipe/kernel/shard-2-of-2.nc").attrs["shard"] == 2
    model = mzlib.load_closure(case=space.results / "function", model="model.py:damped")
    solution = solve_ivp(model, (0, 2), model.state([1.0, 0.0]), rtol=1e-6)
    truth = mzlib.load(space.results / "function/full_order.nc").u[-1]
    np.testing.assert_allclose(model.resolved(solution.y)[-1], truth, atol=0.1)
