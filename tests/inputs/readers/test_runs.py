"""Snapshots from other programs, from several files, from memory, and on a batch axis."""

from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from mzlib.errors import InputError
from mzlib.inputs.readers.snapshots.read import read_snapshots
from mzlib.inputs.settings.checking import check
from mzlib.inputs.settings.snapshots import SnapshotSettings

T, X = 0.25 * np.arange(12), np.arange(6) / 8
U = np.cos(np.outer(T + 1, 1 + X) / 4)
RUNS = np.random.default_rng(0).normal(size=(3, 12, 2, 5))


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(value, dt=None, size=None, is_field=False):
    layout = check(SnapshotSettings, value).layout(Path())
    return read_snapshots(layout, dt, lambda state: size in (None, state.size), is_field)


def assert_is(snapshots, values=U, times=T, grid=None):
    np.testing.assert_allclose(snapshots.values, values.reshape(len(values), -1), rtol=1e-12)
    np.testing.assert_allclose(snapshots.times, times, rtol=1e-12)
    assert snapshots.shape == values.shape[1:]
    if grid is not None:
        np.testing.assert_array_equal(snapshots.grid, grid)


def table(name, top, rows, separator=" "):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(top + "".join(separator.join(map(str, row)) + "\n" for row in rows))
    return name


@pytest.mark.parametrize("separator", ["   ", ","])
def test_comsol(separator):
    def heading(*names):
        timed = (f"{name} (m/s) @ t={t:g}" for t in T for name in names)
        return f"% Model: a.mph\n% Nodes: 6\n% X{separator}{separator.join(timed)}\n"

    rows = np.c_[X, U.T][[0, 2, 1, 3, 5, 4]]
    assert_is(read(table("a.txt", heading("u"), rows, separator), is_field=True), grid=X)
    rows = np.c_[X, np.stack([U, 2 * U], axis=1).reshape(-1, 6).T]
    assert_is(read(table("a.txt", heading("u", "v"), rows, separator)), np.stack([U, 2 * U], 1))


@pytest.mark.parametrize("top", ["#  Probe 0 1\n#  Time\n", "# Time  0  1\n"])
def test_openfoam_probes_of_a_vector_through_a_restart(top):
    rows = [
        [t, f"({u[0]} {u[1]} {u[2]})", f"({u[3]} {u[4]} {u[5]})"] for t, u in zip(T, U, strict=True)
    ]
    top = f"# Probe 0 (0 0 0)\n# Probe 1 (1 0 0)\n{top}"
    table("probes/0/U", top, rows[:8])
    table("probes/1.5/U", top, rows[6:])
    assert_is(read("probes/*/U"))


def test_a_restart_may_repeat_rows_and_headings_but_not_start_another_run():
    frame = pd.DataFrame({"t": T, "a": U[:, 0], "b": U[:, 1]})
    frame[:7].to_csv("a.csv")
    frame[4:].to_csv("a.csv", mode="a")
    assert_is(read("a.csv"), U[:, :2])
    frame.assign(a=0.5).to_csv("a.csv", mode="a")
    with pytest.raises(InputError, match="must rise"):
        read("a.csv")


def test_a_first_row_that_counts_is_a_state_only_if_the_run_leads_back_to_it():
    swing = np.c_[np.sin(T / 5), np.cos(T / 5)]
    np.savetxt("matlab.csv", swing, "%.15g", ",")
    pd.DataFrame(swing).to_csv("pandas.csv", index=False)
    for name in ("matlab.csv", "pandas.csv"):
        assert_is(read(name, 0.25, 2), swing)
    rough = RUNS[0, :, :, 0]
    pd.DataFrame(rough).to_csv("a.csv", index=False)
    with pytest.raises(InputError, match=r"line 1.*snapshots.headings"):
        read("a.csv", 0.25, 2)
    assert_is(read({"file": "a.csv", "headings": True}, 0.25, 2), rough)


def test_whole_times_are_no_index():
    name = table("a.txt", "t a b # as computed\n", [[step, *u[:2]] for step, u in enumerate(U)])
    assert_is(read(name), U[:, :2], np.arange(12))


def test_times_from_a_series_of_pandas_or_from_matlab():
    np.save("u.npy", U)
    pd.Series(T).to_csv("pandas.csv", index=False)
    np.savetxt("matlab.csv", T, "%g")
    for name in ("pandas.csv", "matlab.csv"):
        assert_is(read({"file": "u.npy", "time": name}))


def test_rows_without_times_may_not_skip_one():
    frame = pd.DataFrame(U, pd.date_range("2020-01-01", periods=12, freq="h"))
    frame.to_csv("a.csv")
    assert_is(read("a.csv", 0.25, 6))
    frame.drop(frame.index[3]).to_csv("a.csv")
    with pytest.raises(InputError, match="not evenly spaced"):
        read("a.csv", 0.25, 6)
    frame.iloc[3] = np.nan
    frame.to_csv("a.csv", index=False)
    with pytest.raises(InputError, match="line 5: this row is empty"):
        read("a.csv", 0.25, 6)


def test_a_file_for_each_time_in_natural_order():
    for step, (t, u) in enumerate(zip(T, U, strict=True)):
        np.save(f"u_{step}.npy", u.reshape(2, 3))
        np.savez(f"at_{t:g}.npz", u=u, t=t, x=X)
        pd.DataFrame({"x": X, "u": u}).to_csv(f"line{step}.csv")
    assert_is(read("u_*.npy", 0.25), U.reshape(-1, 2, 3))
    assert_is(read("at_*.npz", is_field=True), grid=X)
    assert_is(read("line*.csv", 0.25, is_field=True), grid=X)
    assert check(SnapshotSettings, "u_*.npy").files(Path())[-2:] == [
        Path("u_10.npy"),
        Path("u_11.npy"),
    ]
    np.save("u_mean.npy", U[0].reshape(2, 3))
    with pytest.raises(InputError, match="do not show which comes first"):
        read("u_*.npy", 0.25)
    Path("line4.csv").unlink()
    with pytest.raises(InputError, match=r"line3.csv and line5.csv are not as far apart"):
        read("line*.csv", 0.25, is_field=True)


def test_times_in_the_names_of_files_must_agree_with_dt():
    for t, u in zip(T / 3, U, strict=True):
        np.save(f"u_{t:.3f}.npy", u)
    assert_is(read("u_*.npy", 0.25 / 3), times=T / 3)
    with pytest.raises(InputError, match=r"dt: .* 0\.01 apart, but the names .* suggest 0\.0833"):
        read("u_*.npy", 0.01)


def test_one_time_more_than_snapshots_needs_even_times():
    np.savez("a.npz", u=U[:-1], t=T)
    assert_is(read("a.npz"), U[:-1], T[:-1])
    np.savez("a.npz", u=U[:-1], t=T**2)
    with pytest.raises(InputError, match="11 snapshots for 12 uneven times"):
        read("a.npz")


def test_only_an_imaginary_part_far_below_the_tolerance_is_dropped():
    for share, kind in (5e-6, "f"), (1e-4, "c"):
        assert read({"values": U * (1 + share * 1j), "time": T}).values.dtype.kind == kind


def test_units_of_time():
    dates = np.datetime64("2020-01-01") + (1000 * T).astype("timedelta64[ms]")
    field = xr.DataArray(U, {"date": dates}, ("date", "site"), name="u")
    field.to_netcdf("a.nc")
    assert_is(read("a.nc"))
    assert_is(read(field))
    field.assign_coords(date=("date", T, {"units": "hours since 2020-01-01"})).to_netcdf("b.nc")
    assert_is(read("b.nc"))
    assert_is(read({"file": "b.nc", "time_unit": "minutes"}), times=60 * T)


def test_arrays_in_memory():
    assert_is(read({"values": U.T, "time": T, "space": list(X)}, is_field=True), grid=X)
    assert_is(read({"values": U.tolist(), "time": range(12)}), times=np.arange(12))
    assert_is(read(U, 0.25, 6))
    square = xr.DataArray(U[:6].T, {"x": X, "t": T[:6]})
    assert_is(read(square, is_field=True), U[:6], T[:6], X)
    assert_is(read(pd.DataFrame(U, pd.Index(T, name="t"))))
    with pytest.raises(InputError, match=r"snapshots.one_per: the array is 6 × 6"):
        read({"values": U[:6], "time": T[:6]})


def test_a_field_of_any_shape_is_flattened_in_c_order():
    assert_is(read({"values": RUNS[0], "time": T}), RUNS[0])
    assert_is(read({"values": np.moveaxis(RUNS[0], 0, -1), "time": T}), RUNS[0])
    named = xr.DataArray(RUNS[0], {"time": T}, ("time", "y", "x")).transpose("y", "time", "x")
    assert_is(read(named), RUNS[0])


def test_one_of_several_trajectories():
    broken = np.where(np.arange(3)[:, None, None, None] == 0, np.nan, RUNS)
    with h5py.File("a.h5", "w") as file:
        file["tensor"], file["t-coordinate"] = broken, np.r_[T, 3]
    named = xr.DataArray(RUNS, {"t": T}, ("member", "t", "y", "x"), name="u")
    named.transpose("t", "y", "member", "x").to_netcdf("a.nc")
    for source in (
        {"file": "a.h5"},
        {"file": "a.nc"},
        {"values": named},
        {"values": RUNS, "time": np.tile(T, (3, 1))},
        {"values": np.moveaxis(RUNS, 0, -1), "time": T},
        {"values": RUNS.swapaxes(0, 1), "time": T, "axes": ["time", "run", "y", "x"]},
    ):
        assert_is(read(source | {"run": 2}, size=10), RUNS[1])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ({"values": RUNS, "time": T}, "pick one by snapshots.run"),
        (xr.DataArray(RUNS[:, :, 0], {"t": T}, ("run", "t", "i")).T, "snapshots.run.*3 traj"),
        ({"values": RUNS, "time": T, "run": 4}, "holds only 3 trajectories"),
        ({"values": U, "time": T, "run": 1}, "no axis for several"),
        ({"values": RUNS.swapaxes(0, 1), "time": T, "run": 1}, "snapshots.axes"),
        ({"values": RUNS, "axes": ["time", "x"]}, "2 names"),
        ({"time": T}, "`file`: it is missing"),
        ({"file": "a.npy", "values": U}, "`values`: with `file`"),
        ({"values": U, "time": T, "time_unit": "days"}, "state no unit"),
    ],
)
def test_messages(value, message):
    with pytest.raises(InputError, match=message):
        read(value)
