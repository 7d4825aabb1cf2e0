"""Vectors and matrices, in every format."""

import io
import pickle
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from scipy import sparse
from scipy.io import mmwrite, savemat

from mzlib.errors import InputError
from mzlib.inputs.readers.matrices import read_matrix, read_vector
from mzlib.inputs.readers.reference import Reference

MATRIX = np.array([[1.5, 0, -2], [0, 4, 0.25]])


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def matrix_in(text):
    return read_matrix(Reference.parse(text), "matrix")


@pytest.mark.parametrize("values", [MATRIX, MATRIX * (1 + 2j)], ids=["real", "complex"])
def test_every_dense_format(values, save_matlab73):
    np.save("a.npy", np.asfortranarray(values))
    np.savez_compressed("a.npz", A=values, b=[1, 2])
    np.savetxt("a.txt", values)
    savemat("a.mat", {"A": values, "note": "text", "model": {"A": values}})
    savemat("old.mat", {"A": values}, format="4")
    save_matlab73(Path("new.mat"), A=values)
    mmwrite("a.mtx", values)
    xr.Dataset({"A": (("i", "j"), values)}).to_netcdf("a.nc", auto_complex=True)
    with h5py.File("a.h5", "w") as file:
        file["model/A"] = values
    names = "a.npy a.npz a.npz:A a.txt a.mat:A a.mat:model.A old.mat new.mat a.mtx a.nc"
    for name in [*names.split(), "a.h5:/model/A"]:
        np.testing.assert_array_equal(matrix_in(name), values, err_msg=name)


def test_sparse_formats_stay_sparse(save_matlab73):
    values = sparse.csr_array(MATRIX)
    sparse.save_npz("a.npz", values)
    savemat("a.mat", {"A": values})
    save_matlab73(Path("new.mat"), A=values)
    mmwrite("a.mtx", values)
    for name in ("a.npz", "a.mat", "new.mat:A", "a.mtx"):
        np.testing.assert_array_equal(matrix_in(name).toarray(), MATRIX, err_msg=name)


@pytest.mark.parametrize("shape", [(3,), (3, 1), (1, 3), (1, 3, 1)])
@pytest.mark.parametrize("dtype", ["i2", "u1", "f4", ">f8", "c16"])
def test_vectors_of_any_shape_and_type(shape, dtype):
    np.save("v.npy", np.array([1, 2, 3], dtype).reshape(shape))
    vector = read_vector(Reference.parse("v.npy"), "initial")
    assert vector.dtype == float
    assert vector.tolist() == [1, 2, 3]


def test_a_vector_from_a_column_of_a_table():
    Path("v.csv").write_text("x,u (m/s)\n0,5\n1,7\n")
    Path("series.csv").write_text(",0\n0,5\n1,7\n2,6\n")
    assert read_vector(Reference.parse("v.csv:u"), "initial").tolist() == [5, 7]
    assert read_vector(Reference.parse("v.csv:2"), "initial").tolist() == [5, 7]
    assert read_vector(Reference.parse("series.csv"), "initial").tolist() == [5, 7, 6]
    with pytest.raises(InputError, match=r"initial: v.csv is 2 × 2.*v.csv:1"):
        read_vector(Reference.parse("v.csv"), "initial")


@pytest.mark.parametrize(
    ("text", "path", "name"),
    [("a.mat:A", "a.mat", "A"), ("C:/d/a.mat", "C:/d/a.mat", None), ("a.h5:/g/u", "a.h5", "/g/u")],
)
def test_references(text, path, name):
    assert Reference.parse(text, Path("base")) == Reference(Path("base", path), name)


def test_a_missing_or_unnamed_variable_gets_the_list():
    np.savez("a.npz", mass=MATRIX, stiffness=MATRIX)
    with pytest.raises(InputError, match=r"no variable 'mas'.*stiffness \(2 × 3\).*mean mass"):
        matrix_in("a.npz:mas")
    with pytest.raises(InputError, match=r"more than one matrix.*a.npz:mass"):
        matrix_in("a.npz")


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_array])
def test_nan_gets_its_position(store):
    savemat("a.mat", {"A": store(np.where(MATRIX == 0.25, np.nan, MATRIX))})
    with pytest.raises(InputError, match=r"matrix: a.mat:A has NaN.* row 2, column 3"):
        matrix_in("a.mat")


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


def test_nothing_is_unpickled():
    np.save("a.npy", np.array([Trap()]))
    np.savez("a.npz", A=np.array([Trap()]))
    Path("a.pkl").write_bytes(pickle.dumps(Trap()))
    for name in ("a.npy", "a.npz", "a.pkl"):
        with pytest.raises(InputError, match="pickle"):
            matrix_in(name)
    assert not Path("unpickled").exists()


def test_absurd_sizes_are_refused_unread():
    header = io.BytesIO()
    claim = {"shape": (10**6, 10**6), "fortran_order": False, "descr": "<f8"}
    np.lib.format.write_array_header_1_0(header, claim)
    with zipfile.ZipFile("a.npz", "w") as archive:
        archive.writestr("A.npy", header.getvalue())
    banner = "%%MatrixMarket matrix coordinate real general"
    Path("a.mtx").write_text(f"{banner}\n{10**11} {10**11} 1\n1 1 2.0\n")
    for name in ("a.npz", "a.mtx"):
        with pytest.raises(InputError, match="beyond the limit"):
            matrix_in(name)


def test_damaged_and_missing_files_are_named(save_matlab73):
    large = np.random.default_rng(0).random((40, 40))
    np.save("a.npy", large)
    np.savez("a.npz", large)
    savemat("a.mat", {"A": large})
    save_matlab73(Path("new.mat"), A=large)
    mmwrite("a.mtx", large)
    for path in list(Path().iterdir()):
        path.write_bytes(path.read_bytes()[:3000])
        with pytest.raises(InputError, match=f"matrix: {path} is damaged"):
            matrix_in(path)
    with pytest.raises(InputError, match=r"matrix: none.npy cannot be read"):
        matrix_in("none.npy")
