"""Counts, sizes and coordinates beside the data, and data that looks like them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.io import savemat
from scipy.linalg import expm

from mzlib.errors import InputError
from mzlib.inputs.building.given import given_matrix, given_vector
from mzlib.inputs.readers.snapshots.read import read_snapshots
from mzlib.inputs.settings.snapshots import SnapshotSettings

TIME = 0.1 * np.arange(12)
GRID = np.linspace(0, 2 * np.pi, 16, endpoint=False)
FIELD = np.exp(-TIME)[:, np.newaxis] * np.sin(GRID - TIME[:, np.newaxis])


def run_of(matrix, times=TIME):
    return np.array([expm(np.multiply(matrix, time)) @ [0, 1] for time in times])


RUN = run_of([[0, 1], [-4, -0.5]])


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(text):
    Path("a.txt").write_text(text)
    return "a.txt"


def saved(values, **options):
    np.savetxt("a.txt", values, "%.12g", **options)
    return "a.txt"


def read(setting, dt=None, size=None, is_field=False):
    layout = SnapshotSettings.model_validate(setting).layout(Path())
    return read_snapshots(layout, dt, lambda state: size in (None, state.size), is_field)


def assert_is(snapshots, values, times=TIME):
    np.testing.assert_allclose(snapshots.values, values, atol=1e-9)
    np.testing.assert_allclose(snapshots.times, times, atol=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        *("0\n.5\n0.001\n", "0\n0.5\n1e-3\n", "0\n0.5\n0.001", "0  # at rest\n0.5\n0.001\n"),
        '"V1" "V2" "V3"\n"1" 0 0.5 0.001\n',
        "V1 V2 V3\n1 0 0.5 0.001\n",
        '"1" 0 0.5 0.001\n',
        "node,u_0,u_1,u_2\n0,0.0,0.5,0.001\n",
        "dof,u\n1,0\n2,0.5\n3,0.001\n",
        "3 1\n0\n0.5\n0.001\n",
    ],
)
def test_a_vector_of_unknown_size(text):
    assert given_vector(written(text), "initial", Path()).tolist() == [0, 0.5, 0.001]


def test_a_zero_above_one_value_is_data():
    assert given_vector(written("0\n1\n"), "initial", Path()).tolist() == [0, 1]


def test_a_spreadsheet_does_not_show_how_a_whole_number_was_spelt():
    pd.Series([1.0, 0.5, 0.25]).to_excel("a.xlsx", index=False)
    with pytest.raises(InputError, match="line 1: `0` may be data"):
        given_vector("a.xlsx", "initial", Path())


def test_a_size_above_a_matrix_counts_only_if_it_is_true():
    body = "1.5 2.5 3.5\n4.5 5.5 6.5\n7.5 8.5 9.5\n"
    for size in ("3", "3 3"):
        assert given_matrix(written(f"{size}\n{body}"), "basis", Path()).sum() == 49.5
    with pytest.raises(InputError, match="line 2: 3 columns"):
        given_matrix(written(f"4 3\n{body}"), "basis", Path())
    np.savetxt("a.txt", RUN, header="12 2", comments="")
    assert_is(read("a.txt", 0.1, 2), RUN)


def test_one_vector_beside_its_coordinates_or_a_parameter():
    column = np.array([[0.6], [0.8]])
    savemat("a.mat", {"V": column, "nu": 0.1})
    xr.DataArray(column, {"i": [1, 2], "j": [1]}).to_netcdf("a.nc")
    for name in ("a.mat", "a.nc"):
        np.testing.assert_array_equal(given_matrix(name, "basis", Path()), column)
        assert given_vector(name, "initial", Path()).tolist() == [0.6, 0.8]


@pytest.mark.parametrize(("step", "count"), [(0.6, 12), (0.2, 6)])
def test_a_coarse_or_short_run_from_0_1(step, count):
    times = step * np.arange(count)
    run = run_of([[0, 1], [-4, -0.5]], times)
    assert_is(read(saved(run), step, 2), run, times)
    pd.DataFrame(run).to_excel("a.xlsx", index=False)
    assert_is(read("a.xlsx", step, 2), run, times)


def test_a_stiff_run_does_not_lose_its_start_but_a_rounded_frame_loses_its_heading():
    with pytest.raises(InputError, match="`0, 1` may be data"):
        read(saved(run_of([[-1, 50], [0.5, -300]])), 0.1, 2)
    pd.DataFrame(RUN[3:]).round(10).to_csv("a.csv", index=False)
    assert_is(read("a.csv", 0.1, 2), RUN[3:], TIME[:-3])


@pytest.mark.parametrize(
    "header",
    [
        *("t, a, b", "t a b\n-----", "timestamp,value1,value2", "t T (K) p (Pa)"),
        "x 0 1\ny 0 0\nz 0 0\nTime",
        "Time          \tareaAverage(U)",
        "Time (s)     Velocity field, x component (m/s) Pressure (Pa)",
    ],
)
def test_the_column_of_time_under_a_comment(header):
    assert_is(read(saved(np.c_[TIME, RUN], header=header), 0.05), RUN)


def test_a_count_of_steps_is_no_variable_and_no_time():
    assert_is(read(saved(np.c_[10 * np.arange(12), TIME, RUN], header="step time a b")), RUN)
    field = xr.DataArray(FIELD, {"step": range(12), "x": GRID})
    assert_is(read(field, 0.1, is_field=True), FIELD)


def test_comsol_with_a_parameter_in_its_headings():
    header = "X   " + " ".join(f"u (m/s) @ t={time:g}, nu=0.1" for time in TIME)
    assert_is(read(saved(np.c_[GRID, FIELD.T], header=header, comments="% "), is_field=True), FIELD)


def test_times_and_grids_under_other_names_win_over_dt():
    pd.DataFrame(RUN.T, ["a", "b"], TIME).to_csv("a.csv")
    savemat("a.mat", {"tout": TIME, "yout": RUN})
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(100 * np.arange(12), "ms")
    frame = pd.DataFrame(RUN, columns=["a", "b"])
    array = xr.DataArray(RUN, {"tau": TIME}, ("tau", "variable"))
    for setting in ("a.csv", "a.mat", frame.set_axis(dates), frame.assign(time=dates), array):
        assert_is(read(setting, 0.05, 2), RUN)
    field = xr.DataArray(FIELD, {"t": TIME, "xi": GRID - np.pi})
    np.testing.assert_array_equal(read(field, is_field=True).grid, GRID - np.pi)


def test_unnamed_coordinates_are_no_part_of_a_field_but_a_ramp_is():
    long = np.c_[TIME.repeat(16), np.tile(GRID, 12), FIELD.ravel()]
    for values, one_per, advice, fix in (
        (np.c_[TIME, FIELD], "row", "snapshots.time: 1", {"time": 1}),
        (np.c_[GRID, FIELD.T], "column", "snapshots.space: 1", {"space": 1}),
        (long, "column", "a row for each time and point", {"time": 1, "space": 2}),
    ):
        with pytest.raises(InputError, match=advice):
            read({"file": saved(values), "one_per": one_per}, 0.05, is_field=True)
        mended = read({"file": "a.txt", **fix}, 0.05, is_field=True)
        np.testing.assert_allclose(mended.values, FIELD, atol=1e-9)
    ramp = (GRID - 3) / (1 + TIME[:, np.newaxis])
    assert_is(read({"file": saved(ramp), "one_per": "row"}, 0.1, is_field=True), ramp)


def test_the_other_files_of_a_series_settle_a_first_zero():
    for at, state in enumerate(RUN / 2):
        np.savetxt(f"u_{at}.txt", state, "%.12g")
        pd.Series(state).to_csv(f"v_{at}.csv", header=False)
    assert_is(read("u_*.txt", 0.1), RUN / 2)
    with pytest.raises(InputError, match="counts the rows"):
        read("v_*.csv", 0.1)


def test_a_batch_axis_that_is_not_first_is_not_guessed():
    runs = np.stack([RUN, 2 * RUN, 3 * RUN], axis=-1)
    savemat("a.mat", {"u": runs.swapaxes(0, 1), "t": TIME})
    array = xr.DataArray(runs, {"time": TIME}, ("time", "variable", "start"))
    for setting in ({"file": "a.mat"}, {"values": array}):
        with pytest.raises(InputError, match="which axis counts the trajectories"):
            read({**setting, "run": 2})
        assert_is(read({**setting, "run": 2}, size=2), 2 * RUN)
