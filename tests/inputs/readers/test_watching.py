"""Whatever the user's code reads is seen, and an edit to it is never missed."""

import os
import py_compile
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pytest
import scipy.io

from mzlib.inputs.building.given import given_matrix
from mzlib.inputs.readers.functions import load_function
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.watching import Watch


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def value():
    return load_function(Reference.parse("model.py:rhs", Path.cwd()), "rhs")()


def save_hdf5(name, number):
    with h5py.File(name, "w") as file:
        file["k"] = number


def save_netcdf(name, number):
    with netCDF4.Dataset(name, "w") as file:
        file.createVariable("k", float)[...] = number


@pytest.mark.parametrize(
    ("name", "save", "library", "reading"),
    [
        ("k.txt", lambda name, k: Path(name).write_text(str(k)), "io", "float(open(f).read())"),
        ("k.npy", np.save, "numpy", "numpy.load(f)"),
        ("k.h5", save_hdf5, "h5py", "h5py.File(f)['k'][()]"),
        ("k.nc", save_netcdf, "xarray", "xarray.load_dataset(f).k.item()"),
        ("k.mtx", lambda f, k: scipy.io.mmwrite(f, [[k]]), "scipy.io", "scipy.io.mmread(f)[0, 0]"),
    ],
    ids=lambda name: name if isinstance(name, str) and name.startswith("k.") else "",
)
def test_a_model_is_run_anew_when_a_file_that_it_read_changes(name, save, library, reading):
    Path("model.py").write_text(f"import {library}\nf = {name!r}\nK = {reading}\nrhs = lambda: K")
    for number in (3.0, 6.5):
        save(name, number)
        watch = Watch()
        assert value() == number
        assert {file.name for file in watch.files} == {"model.py", name}


@pytest.mark.parametrize("inside", ["", "    "], ids=["at the top", "in the function"])
def test_old_bytecode_is_never_run(inside):
    lines = ["def rhs():", f"{inside}from parts.rates import K", "    return K"]
    Path("model.py").write_text("\n".join(lines if inside else [lines[1], lines[0], lines[2]]))
    rates = Path("parts/rates.py")
    rates.parent.mkdir()
    rates.write_text("K = 3")
    py_compile.compile(str(rates))
    before = rates.stat()
    rates.write_text("K = 6")
    os.utime(rates, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert value() == 6


def test_what_the_model_writes_is_no_input_but_what_it_looks_for_is():
    Path("model.py").write_text(
        "import contextlib\n"
        "def rhs():\n"
        "    print('called', file=open('calls.log', 'a'), flush=True)\n"
        "    with contextlib.suppress(OSError):\n"
        "        open('optional.txt')\n"
        "    return len(open('calls.log').readlines())\n"
    )
    watch = Watch()
    assert [value(), value()] == [1, 2]
    assert watch.changed() == []
    Path("optional.txt").write_text("now it is there")
    assert [file.name for file in watch.changed()] == ["optional.txt"]


def test_a_file_that_the_model_only_looks_for_is_watched():
    Path("model.py").write_text("import os\nK = os.path.exists('k.txt')\nrhs = lambda: K")
    watch = Watch()
    assert value() is False
    Path("k.txt").write_text("1")
    assert [file.name for file in watch.changed()] == ["k.txt"]
    assert value() is True


def test_a_file_behind_an_external_link_is_watched():
    save_hdf5("far.h5", np.eye(2))
    with h5py.File("near.h5", "w") as file:
        file["A"] = h5py.ExternalLink("far.h5", "k")
    watch = Watch()
    given_matrix("near.h5:A", "matrix", Path(), lambda matrix: True)
    assert [file.name for file in watch.files] == ["far.h5"]
