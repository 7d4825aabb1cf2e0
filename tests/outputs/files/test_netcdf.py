"""Complex variables are checksummed, and safe to open with other programs."""

import h5py
import netCDF4
import numpy as np
import pytest
import xarray as xr

import mzlib
from mzlib.outputs.files.netcdf import creating, declare, fill, opened, read, write_table
from mzlib.stages.table import Table, Variable

VALUES = np.random.default_rng(0).normal(size=(5, 4, 6)).view(complex)


@pytest.fixture
def path(tmp_path):
    variables = {
        "whole": Variable(("a", "b", "c"), VALUES, "written at once"),
        "turned": Variable(("c", "b"), VALUES[0].T, "not contiguous"),
    }
    with creating(tmp_path / "f.nc") as file:
        file.createDimension("row", None)
        like = Variable(("row", "c"), np.empty((0, 3), np.complex64), "grown")
        grown = declare(file, "grown", like, chunksizes=(2, 3))
        grown[0:3], grown[3:4] = VALUES[1, :3], VALUES[1, 3:]
        fill(file, Table(variables), {})
    return tmp_path / "f.nc"


def test_every_reader_sees_complex_values(path):
    expected = {"whole": VALUES, "turned": VALUES[0].T, "grown": VALUES[1].astype(np.complex64)}
    with xr.open_dataset(path, auto_complex=True) as plain:
        xr.testing.assert_identical(plain, mzlib.load(path))
    with opened(path) as ours, h5py.File(path, locking=False) as hdf5:
        for name, values in expected.items():
            np.testing.assert_array_equal(read(ours[name]), values, strict=True)
            np.testing.assert_array_equal(read(ours[name], slice(1, 3)), values[1:3], strict=True)
            np.testing.assert_array_equal(hdf5[name][...], values, strict=True)


def test_no_dimension_is_hidden_by_auto_complex(path):
    """netCDF4 sizes a buffer by the dimensions that it shows, and fills it by those stored."""
    with netCDF4.Dataset(path) as stored, netCDF4.Dataset(path, auto_complex=True) as shown:
        assert [v.ndim for v in stored.variables.values()] == [2, 3, 2]
        assert [v.ndim for v in shown.variables.values()] == [2, 3, 2]


def test_a_flipped_bit_in_a_complex_value_is_found(path):
    content = bytearray(path.read_bytes())
    content[content.index(VALUES[3, 2, 1].tobytes()) + 9] ^= 1
    path.write_bytes(content)
    with pytest.raises(mzlib.MzlibError, match="damaged"):
        mzlib.load(path)


def test_a_table_of_zeros_takes_little_room_and_comes_back(tmp_path):
    values = np.zeros((4000, 64), complex)
    values[:3] = 1 + 2j
    table = Table({"noise": Variable(("time", "mode"), values, "F")}, {})
    write_table(tmp_path / "zeros.nc", table, {})
    assert (tmp_path / "zeros.nc").stat().st_size < values.nbytes / 20
    with opened(tmp_path / "zeros.nc") as file:
        np.testing.assert_array_equal(read(file["noise"]), values)
