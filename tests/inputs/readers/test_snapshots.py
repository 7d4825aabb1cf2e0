"""Snapshots in each layout come out the same, and what is ambiguous is refused."""

from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.io import savemat

from mzlib.errors import InputError
from mzlib.inputs.readers.periodic_grid import one_period
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.snapshots.layout import Layout
from mzlib.inputs.readers.snapshots.read import read_snapshots

T = np.array([5.0, 5.25, 5.75, 6.0, 6.5, 7.5, 8.0, 9.0])
X = np.arange(8) / 4 - 1
SQUARE = np.random.default_rng(0).normal(size=(8, 8))
FRAME = pd.DataFrame(SQUARE, pd.Index(T, name="t"), pd.Index(X, name="x"))


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(file, spacing=None, size=None, is_field=True, **layout):
    def fits(state):
        return size in (None, state.size)

    return read_snapshots(Layout(Path(file), **layout), spacing, fits, is_field)


def assert_is_the_run(snapshots, count=8, has_grid=True):
    np.testing.assert_allclose(snapshots.values, SQUARE[:count], rtol=1e-6)
    np.testing.assert_array_equal(snapshots.times, T[:count])
    assert snapshots.values.dtype == float
    if has_grid:
        np.testing.assert_array_equal(snapshots.grid, X)


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_lengths_tell_the_axes_apart(turn, save_matlab73):
    arrays = {"u": turn(SQUARE[:5] + 1e-9j), "t": T[:5, None], "x": np.float32(X[None])}
    savemat("a.mat", arrays)
    np.savez("a.npz", **arrays)
    save_matlab73(Path("new.mat"), **arrays)
    for name, values in arrays.items():
        np.save(name, values)
    for name in ("a.mat", "a.npz", "new.mat"):
        assert_is_the_run(read(name), 5)
    assert_is_the_run(read("a.mat", values="u", time="t", space="x"), 5)
    assert_is_the_run(
        read("u.npy", time=Reference(Path("t.npy")), space=Reference.parse("a.mat:x")), 5
    )
    by_size = read("u.npy", spacing=0.5, size=8)
    assert by_size.values.shape == (5, 8)
    assert by_size.times.tolist() == [0, 0.5, 1, 1.5, 2]


@pytest.mark.parametrize("order", [("day", "x"), ("x", "day")])
@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_named_axes_settle_a_square_array(order, kind):
    field = xr.DataArray(SQUARE, {"day": T, "x": X}, name="u").transpose(*order)
    field.expand_dims("member").to_netcdf("a.nc", format=kind)
    assert_is_the_run(read("a.nc"))


def test_hdf5_scales_and_meshes_settle_a_square_array():
    with h5py.File("a.h5", "w") as file:
        file["run/u"], file["run/t"], file["run/x"] = SQUARE.T, T, X
        file["run/t"].make_scale()
        file["run/u"].dims[1].attach_scale(file["run/t"])
    assert_is_the_run(read("a.h5"))
    times, points = np.meshgrid(T, X)
    np.savez("mesh.npz", U=SQUARE.T, T=times, X=points)
    assert_is_the_run(read("mesh.npz", time="T", space="X"))


def test_a_bare_square_array_needs_the_setting():
    savemat("a.mat", {"u": SQUARE.T, "t": T, "x": X})
    with pytest.raises(InputError, match=r"snapshots.one_per: a.mat:u is 8 × 8"):
        read("a.mat")
    assert_is_the_run(read("a.mat", one_per="column"))


def test_tables_as_pandas_writes_them():
    FRAME.to_csv("wide.csv")
    FRAME.T.to_csv("tall.csv", sep=";", decimal=",")
    FRAME.stack().rename("u").reset_index().sample(frac=1, random_state=0).to_csv(
        "long.csv", index=False
    )
    FRAME.reset_index().to_csv("numbered.csv")
    FRAME.rename_axis(index=None).to_csv("unnamed.csv")
    for name in ("wide.csv", "tall.csv", "long.csv", "numbered.csv"):
        assert_is_the_run(read(name))
    with pytest.raises(InputError, match=r"snapshots.one_per.*no heading"):
        read("unnamed.csv")
    assert_is_the_run(read("unnamed.csv", one_per="row"))


def test_times_in_an_unnamed_column_or_row():
    np.savetxt("rows.txt", np.c_[T, SQUARE])
    np.savetxt("columns.txt", np.c_[T, SQUARE].T)
    np.save("rows.npy", np.c_[T, SQUARE])
    assert_is_the_run(read("rows.txt", time=1), has_grid=False)
    assert_is_the_run(read("rows.npy", time=1), has_grid=False)
    assert_is_the_run(read("columns.txt", time=1, one_per="column"), has_grid=False)


def test_unnamed_times_do_not_pass_for_a_variable():
    np.savetxt("a.txt", np.c_[0.1 * np.arange(8), SQUARE])
    with pytest.raises(InputError, match=r"first column.*snapshots.time: 1"):
        read("a.txt", spacing=0.1, one_per="row")


def test_variables_are_listed_by_name():
    Path("a.csv").write_text("Time (s),energy,y,x\n0,9,1,2\n1,9,3,4\n")
    np.savez("a.npz", t=[0, 1], x=[2, 4], y=[1, 3])
    for name in ("a.csv", "a.npz"):
        snapshots = read(name, is_field=False, values=["x", "y"])
        assert snapshots.values.tolist() == [[2, 1], [4, 3]]
        assert snapshots.times.tolist() == [0, 1]


def test_times_in_single_precision_are_even_again():
    np.savez("a.npz", u=np.ones((900, 2)), t=np.float32(40 + 0.01 * np.arange(900)))
    assert np.ptp(np.diff(read("a.npz").times)) < 1e-13


@pytest.mark.parametrize(
    ("arrays", "layout", "message"),
    [
        ({"u": SQUARE[:5]}, {"one_per": "row"}, "snapshots.time: no times"),
        ({"u": SQUARE[:5], "t": T[:4]}, {}, "5 × 8.*there are 4 times"),
        ({"u": SQUARE[:3], "t": [0, 1, 1]}, {}, "snapshot 2 is at 1 and the next at 1"),
        ({"u": SQUARE, "v": SQUARE}, {}, r"snapshots.values.*u \(8 × 8\), v \(8 × 8\)"),
        ({"u": SQUARE}, {"time": "when"}, "snapshots.time: a.npz has no variable 'when'"),
        ({"u": np.ones((4, 3, 2))}, {}, "a field in x has one axis.*snapshots.run"),
        ({"u": SQUARE[:5], "t": T[:5]}, {"one_per": "column"}, "because of snapshots.one_per"),
    ],
)
def test_messages(arrays, layout, message):
    np.savez("a.npz", **arrays)
    with pytest.raises(InputError, match=message):
        read("a.npz", **layout)


def test_a_fill_value_gets_its_position_by_axis():
    field = xr.DataArray(SQUARE, {"t": T, "x": X}, name="u")
    field.where((field.t != T[2]) | (field.x != X[4])).to_netcdf(
        "a.nc", encoding={"u": {"dtype": "i2", "scale_factor": 1e-3, "_FillValue": -9999}}
    )
    with pytest.raises(InputError, match="at t 3, x 5"):
        read("a.nc")


@pytest.mark.parametrize("has_grid", [True, False])
@pytest.mark.parametrize(
    "grid",
    [np.arange(32) / 16, np.arange(33) / 16, (np.arange(32) + 0.5) / 16],
    ids=["open", "closed", "centred"],
)
def test_only_a_repeated_end_point_is_dropped(grid, has_grid):
    symmetric = np.exp(np.cos(np.pi * grid))[None]
    period = one_period(symmetric, grid if has_grid else None, 2, "a")
    np.testing.assert_array_equal(period.values, symmetric[:, :32])
    assert period.spans(2)


def test_a_grid_may_run_backwards_but_not_be_uneven():
    period = one_period(SQUARE[:, ::-1], X[::-1], 3, "a")
    np.testing.assert_array_equal(period.values, SQUARE)
    assert (period.start, period.length, period.spans(3)) == (-1, 2, False)
    with pytest.raises(InputError, match="not evenly spaced"):
        one_period(SQUARE, X**3, 2, "a")
