"""Formulas for numbers, parts of files, and what is said of the files that were read."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.linalg import expm

import mzlib
from mzlib.cli.check import check
from mzlib.errors import InputError
from mzlib.inputs.settings.checking import check_case
from mzlib.inputs.settings.document import Document
from mzlib.inputs.settings.study import check_study
from mzlib.inputs.systems import build
from tests import in_process

PDE = {"system": "pde", "initial": "sin(x)", "n": 16, "m": 4, "dt": 0.01, "t_final": 0.1}
FUNCTION = {"system": "python", "rhs": "a.py:f", "initial": [1, 0], "m": 1, "dt": 1, "t_final": 2}
A = np.array([[-1, 2, 0, 0], [-2, -1, 1, 0], [0, -1, -3, 1], [1, 0, 0, -4.0]])
T = 0.1 * np.arange(21)
RUNS = np.array([[expm(A * t) @ start for t in T] for start in np.eye(4)[:3]])


def test_every_real_setting_may_be_a_formula():
    case = check_case(
        PDE
        | {"derivatives": {2: "0.01/pi"}, "advection": "-1/2", "length": "2*sqrt(2)"}
        | {"dt": "2^-6", "kernel": {"tolerance": "10^-5"}, "initial": ["pi", "1/4", "-pi", "1+2i"]}
    )
    assert (case.derivatives, case.advection) == ({2: 0.01 / np.pi}, -0.5)
    assert (case.length, case.dt) == (2 * np.sqrt(2), 1 / 64)
    assert case.kernel.tolerance == pytest.approx(1e-5, rel=1e-15)
    assert case.initial == [np.pi, 0.25, -np.pi, "1+2j"]


@pytest.mark.parametrize(
    ("text", "value"),
    [("8/3", 8 / 3), ("0.01/pi", 0.01 / np.pi), ("-pi", -np.pi), ("2 * (1 - 1e-1)", 1.8)]
    + [(text, text) for text in ("e", "sin(1)", "2024-12-21", "1-10", "a/b", "1/0", "(2)", "-")],
)
def test_a_parameter_stays_text_unless_it_is_plain_arithmetic(text, value):
    assert check_case(FUNCTION | {"parameters": {"a": text}}).parameters == {"a": value}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"derivatives": {2: "small"}}, "`derivatives.2`: must be a number, not `small`"),
        ({"advection": "1/0"}, "`advection`: '1/0' is not finite"),
        ({"advection": "2*x"}, "`advection`: .*'x' is not allowed"),
        ({"dt": "-1/8"}, "`dt`: must be greater than 0"),
        ({"m": "8/2"}, "`m`: must be a number"),
        ({"initial": {"file": "a.mat", "colum": 1}}, "`initial.colum`: .*column"),
        ({"initial": {"file": "a.mat", "column": 0}}, "`initial.column`: .*from 1"),
        ({"initial": {"column": 1}}, "`initial.file`"),
    ],
)
def test_messages(changes, message):
    with pytest.raises(InputError, match=message):
        check_case(PDE | changes)


@pytest.mark.filterwarnings("ignore::mzlib.errors.MzlibWarning")
def test_snapshots_in_memory_give_what_their_file_gives(tmp_path):
    np.savez(tmp_path / "a.npz", u=RUNS[1], t=T)
    case = {"system": "linear", "matrix": A, "m": 1}
    expected = mzlib.estimate(**case, snapshots=tmp_path / "a.npz").memory
    fields = xr.DataArray(RUNS.reshape(3, -1, 2, 2), {"t": T}, ("run", "t", "y", "x"))
    for held in (fields[1], {"values": fields, "run": 2}, {"values": RUNS[1], "time": T}):
        np.testing.assert_array_equal(mzlib.estimate(**case, snapshots=held).memory, expected)


def test_a_sweep_reaches_into_a_setting_that_is_only_a_files_name(tmp_path):
    np.savez(tmp_path / "a.npz", u=RUNS, t=T)
    case = {"system": "linear", "matrix": A.tolist(), "m": 1, "snapshots": "a.npz"}
    sweep = {"case": "one", "vary": {"snapshots.run": [1, 3]}}
    config = {"cases": {"one": case}, "sweeps": {"all": sweep}}
    study = check_study(Document("config", config, tmp_path))
    starts = [build(study.cases[name]).start for name in study.sweeps["all"].members]
    np.testing.assert_array_equal(starts, np.eye(4)[[0, 2]])


def test_check_and_the_report_say_what_was_read(tmp_path, capsys):
    pd.DataFrame(A).to_csv(tmp_path / "<a>.csv", index=False)
    pd.DataFrame(RUNS[0]).assign(t=T).to_csv(tmp_path / "run.csv")
    case = {"system": "linear", "matrix": "<a>.csv", "snapshots": "run.csv", "m": 1}
    in_process.build(tmp_path, {"cases": {"mine": case}}, modules=["report"])
    check(tmp_path / "config.yaml")
    printed, page = capsys.readouterr().out, (tmp_path / "results/report.html").read_text()
    assert "mine, matrix: <a>.csv: 4 × 4; headings in line 1\n" in printed
    assert "&lt;a&gt;.csv: 4 × 4; headings in line 1" in page
    for text in (printed, page):
        assert "run.csv: 21 snapshots of 4 values, one per row, t from 0 to 2" in text
        assert "an index in column 1; times in column 6" in text
