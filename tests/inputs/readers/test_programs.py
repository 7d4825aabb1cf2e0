"""Files as other programs write them, and tables that can be read in two ways."""

import bz2
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import savemat

from mzlib.errors import InputError
from mzlib.inputs.building.given import given_array, given_matrix, given_vector, is_square
from mzlib.inputs.readers.periodic_grid import starts_smoothly

A = np.array([[-0.5, 1.5], [2.0, -3e-100]])


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def matrix(value):
    return given_matrix(value, "matrix", Path(), is_square)


def vector(value, fits=lambda values: True):
    return given_vector(value, "initial", Path(), fits).tolist()


def written(text, name="a.txt"):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize(
    "text",
    [
        '"","V1","V2"\n"1",-0.5,1.5\n"2",2,-3e-100\n',
        '"V1" "V2"\n"1" -0.5 1.5\n"2" 2 -3e-100\n',
        '"1" -0.5 1.5\n"2" 2 -3e-100\n',
        "Row,A_1,A_2\na,-0.5,1.5\nb,2,-3e-100\n",
        " -0.5000D+00 0.1500D+01\n  0.2000D+01-0.3000D-99\n",
        " -5.0E-01  1.5E+00\n  2.0E+00 -3.0-100\n",
        " (-0.5,0.0) (1.5,0.0)\n (  2.0, 0.0) (-3.0E-100,0.0)\n",
        "-0.5 + 0.0im\t1.5 + 0.0im\n2.0 + 0.0im\t-3.0e-100 + 0.0im\n",
        "| | a | b |\n|---|---:|---:|\n| a | -0.5 | 1.5 |\n| b | 2 | -3e-100 |\n",
        ",0.25,0.75\n0.25,-0.5,1.5\n0.75,2,-3e-100\n",
        " 1 2\n1 -0.5 1.5\n2 2 -3e-100\n",
        "n 2\n-0.5 1.5\n2 -3e-100\n",
        "－０．５,1.5\n2,-3e-100\n",
        "     [,1] [,2]\n[1,] -0.5 1.5\n[2,] 2 -3e-100\n",
        "x,-0.5,1.5\ny,2,-3e-100\n",
        ",,0,1\na,0,-0.5,1.5\na,1,2,-3e-100\n",
    ],
)
def test_one_matrix_by_many_programs(text):
    np.testing.assert_array_equal(matrix(written(text)), A)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,1\n-1,0\n", [[0, 1], [-1, 0]]),
        ("Stiffness\n0 1\n1 -2.5\n", [[0, 1], [1, -2.5]]),
        (
            "1 2 3\n4\n5 6 7\n8\n3*0.5\n1\n2*0 1\n2\n",
            [[1, 2, 3, 4], [5, 6, 7, 8], [0.5] * 3 + [1], [0, 0, 1, 2]],
        ),
    ],
)
def test_rows_that_only_look_like_something_else(text, expected):
    assert matrix(written(text)).tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n3,4,5\n6,7\n", "line 2: 3 columns"),
        ("1,2,3\n4,5\n6,7\n", "line 2: 2 columns, but line 1 has 3"),
        ("1 2 3\n4 5 6\n7 8\n", "line 3: 2 columns"),
        ("x,1\ny,2,3\nz,4,5\n", "line 2: 3 columns"),
        ("a,b,c\n1,2,\n3,4,\n", "no value at line 2, column 3"),
        ("1;5 %;3\n2;6 %;4\n", "line 1, column 2"),
        ("1 ****\n2 ****\n", "line 1, column 2"),
        ("[[1. 2. 3.]\n [4. 5. 6.]]\n", "line 1, column 1"),
        (",1.5,2.5\n1,2,3\n4,5,6\n", "line 1, column 1: there is no number"),
        ("1,2\n3,4,5\n6,7,8\n", "line 2: 3 columns"),
        ("1_0,2\n3,4\n", "line 1, column 1"),
        ("1.5e-07\n2.5e-07\n3.5e-07\n4.5", "line 4: the file ends within"),
        ("%%MatrixMarket matrix array real general\n1 2\n1,5\n2\n", "line 3"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 2.0 3.0\n", "line 3"),
        ("%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 1 2.5\n", "line 3"),
    ],
)
def test_no_cell_is_dropped(text, message):
    with pytest.raises(InputError, match=message):
        matrix(written(text))


def test_a_doubt_is_settled_by_the_size_or_by_the_setting_that_is_named():
    name = written("0\n1.5\n2.0\n")
    assert vector(name, lambda values: values.size == 2) == [1.5, 2]
    assert vector(name, lambda values: values.size == 3) == [0, 1.5, 2]
    with pytest.raises(InputError, match=r"line 1.*initial: \{file: a.txt, headings: false\}"):
        vector(name)
    assert vector({"file": name, "headings": False}) == [0, 1.5, 2]
    assert vector({"file": name, "headings": True}) == [1.5, 2]
    name = written("".join(f"{row},{row / 7},0.5\n" for row in range(5)))
    with pytest.raises(InputError, match=r"line 1: column 1 counts the rows.*index: true"):
        given_matrix(name, "basis", Path())
    assert given_matrix({"file": name, "index": True}, "basis", Path()).shape == (5, 2)
    assert given_matrix({"file": name, "index": False}, "basis", Path()).shape == (5, 3)


def test_a_smooth_field_shows_whether_its_first_zero_is_a_heading():
    field = np.sin(2 * np.pi * np.arange(30) / 30) * np.exp(np.cos(2 * np.pi * np.arange(30) / 30))
    np.savetxt("matlab.txt", field, "%.15g")
    pd.Series(field).to_csv("pandas.csv", index=False)
    for name in ("matlab.txt", "pandas.csv"):
        np.testing.assert_allclose(vector(name, starts_smoothly), field, atol=1e-14)
    closed = np.r_[field, -2e-16]
    np.savetxt("closed.txt", closed, "%.15g")
    np.testing.assert_allclose(vector("closed.txt", starts_smoothly), closed, atol=1e-14)
    np.savetxt("counted.txt", np.r_[30, closed[1:]], "%.15g")
    with pytest.raises(InputError, match="line 1: `30` may be data"):
        vector("counted.txt", starts_smoothly)


def test_a_wrapped_vector_is_whole_and_an_empty_line_may_be_a_missing_value():
    assert vector(written("1 2 3\n4 5 6\n7\n")) == [1, 2, 3, 4, 5, 6, 7]
    name = written("u\n1.5\n\n2.5\n3.5\n")
    assert vector(name, lambda values: values.size == 3) == [1.5, 2.5, 3.5]
    with pytest.raises(InputError, match="line 3: this row is empty"):
        vector(name)
    for top in ("u\n-\n", "u\nabout 1.5\n"):
        assert vector(written(f"{top}2.5\n3.5\n"), lambda values: values.size == 2) == [2.5, 3.5]
        with pytest.raises(InputError, match="line 2: this row is empty"):
            vector("a.txt")
    with pytest.raises(InputError, match="no value at line 3"):
        vector(written('u\n1.5\n""\n2.5\n'))


def test_what_stands_beside_one_column():
    for text in (",0\n3,1.5\n1,2.0\n2,0.5\n", 'A title\n""\nu\n1.5\n2\n0.5\n'):
        assert vector(written(text)) == [1.5, 2, 0.5]
    for top in ("", "0\n", "u\n"):
        with pytest.raises(InputError, match="commas mark decimals"):
            vector(written(f"{top}1,5\n2,25\n3,5\n4,75\n"))


def test_packed_text_and_the_sheets_of_a_workbook():
    for name in ("a.csv.gz", "a.csv.xz", "a.zip"):
        pd.DataFrame(A).to_csv(name)
        np.testing.assert_array_equal(matrix(name), A)
    Path("a.bz2").write_bytes(bz2.compress(b"1 2\n3 4\n", 1))
    assert matrix("a.bz2").tolist() == [[1, 2], [3, 4]]
    with pd.ExcelWriter("a.xlsx") as book:
        pd.DataFrame(A).to_excel(book, sheet_name="A", startrow=2, startcol=1)
        pd.Series([1.5, 2], name="x0").to_excel(book, sheet_name="start", index=False)
    np.testing.assert_array_equal(matrix("a.xlsx:A"), A)
    assert vector("a.xlsx:start") == [1.5, 2]
    with pytest.raises(InputError, match=r"the sheets A, start.*a.xlsx:A"):
        matrix("a.xlsx")


def test_one_column_of_a_matrix_and_an_array_of_any_rank():
    cube = np.arange(24.0).reshape(2, 3, 4)
    savemat("a.mat", {"B": sparse.csc_array(A), "Q": cube})
    pd.DataFrame(A).to_csv("a.csv")
    for name in ("a.mat:B", "a.csv"):
        assert vector({"file": name, "column": 2}) == A[:, 1].tolist()
        with pytest.raises(InputError, match="2 × 2, so it has no column 3"):
            vector({"file": name, "column": 3})
    for value in ("a.mat:Q", cube, cube.tolist()):
        np.testing.assert_array_equal(given_array(value, "quadratic", Path()), cube)


@pytest.mark.parametrize("compressed", [False, True])
def test_a_mat_file_with_an_object_and_a_sparse_logical_matrix(compressed):
    savemat("a.mat", {"A": A, "mask": sparse.csc_array(A > 0)}, do_compression=compressed)
    names = b"".join(struct.pack("<HH4s", 1, 4, word) for word in (b"note", b"MCOS", b"cell"))
    inner = struct.pack("<4I", 6, 8, 17, 0) + names + struct.pack("<II", 14, 0)
    element = struct.pack("<II", 14, len(inner)) + inner
    if compressed:
        element = struct.pack("<II", 15, len(zlib.compress(element))) + zlib.compress(element)
    content = Path("a.mat").read_bytes()
    Path("a.mat").write_bytes(content[:128] + element + content[128:])
    np.testing.assert_array_equal(matrix("a.mat:A"), A)
    np.testing.assert_array_equal(matrix("a.mat:mask").toarray(), A > 0)


def test_hdf5_links_user_blocks_and_open_files():
    with h5py.File("other.h5", "w") as file:
        file["B"] = 2 * A
    with h5py.File("a.h5", "w", userblock_size=4096) as file:
        file["run/A"] = A
        file["same"], file["run/up"] = file["run/A"], file["/"]
        file["last"], file["lost"] = h5py.SoftLink("/run"), h5py.SoftLink("/none")
        file["far"] = h5py.ExternalLink("other.h5", "B")
        np.testing.assert_array_equal(matrix("a.h5:run/A"), A)
    for name in ("a.h5", "a.h5:last/A", "a.h5:same"):
        np.testing.assert_array_equal(matrix(name), A)
    np.testing.assert_array_equal(matrix("a.h5:far"), 2 * A)


@pytest.mark.slow
def test_a_file_that_another_program_is_writing_is_not_called_damaged():
    script = "import h5py; f = h5py.File('a.h5', 'w', libver='latest'); f['A'] = [[1.]]; f.flush()"
    command = [sys.executable, "-c", f"{script}; print(flush=True); input()"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        try:
            with pytest.raises(InputError, match="open for writing in another program"):
                matrix("a.h5")
        finally:
            writer.communicate(b"\n")


def test_packed_values_are_unpacked_under_any_name():
    with netCDF4.Dataset("a.dat", "w") as file:
        file.createDimension("i", 2)
        stored = file.createVariable("A", "i2", ("i", "i"))
        stored.scale_factor, stored.add_offset = 0.5, 10.0
        stored[:] = A
    with h5py.File("a.h5", "w") as file:
        file["A"] = np.int16(np.round(2 * A))
        file["A"].attrs["scale_factor"] = 0.5
    for name in ("a.dat", "a.h5"):
        np.testing.assert_allclose(matrix(name), A, atol=1e-12)


@pytest.mark.parametrize("form", ["CLASSIC", "64BIT_OFFSET", "64BIT_DATA"])
@pytest.mark.parametrize(("rows", "names"), [(3, "BA"), (None, "A"), (None, "BA")])
def test_a_classic_netcdf_file_that_lacks_its_last_value(form, rows, names):
    values = np.arange(9).reshape(3, 3)
    with netCDF4.Dataset("a.nc", "w", format=f"NETCDF3_{form}") as file:
        file.title = "a run"
        file.createDimension("i", rows)
        file.createDimension("column", 3)
        for name in names:
            stored = file.createVariable(name, "i2", ("i", "column"))
            stored.steps, stored[:] = [0.5, 1.5], values
    np.testing.assert_array_equal(matrix("a.nc:A"), values)
    Path("a.nc").write_bytes(Path("a.nc").read_bytes()[:-4])
    with pytest.raises(InputError, match="cut short"):
        matrix("a.nc:A")


def test_a_virtual_dataset_needs_its_source():
    with h5py.File("part.h5", "w") as part, h5py.File("a.h5", "w") as file:
        layout = h5py.VirtualLayout(A.shape, float)
        layout[:] = h5py.VirtualSource(part.create_dataset("A", data=A))
        file.create_virtual_dataset("A", layout)
    np.testing.assert_array_equal(matrix("a.h5"), A)
    Path("part.h5").unlink()
    with pytest.raises(InputError, match=r"part\.h5, which is missing"):
        matrix("a.h5")


def test_an_unknown_filter_is_no_damage_and_an_empty_array_no_rival():
    with h5py.File("a.nc", "w") as file:
        file.create_dataset("A", data=np.ones((30, 30)), compression="lzf")
    with pytest.raises(InputError, match="a filter that netCDF lacks"):
        matrix("a.nc")
    savemat("a.mat", {"A": A, "D": np.zeros((0, 0))})
    np.testing.assert_array_equal(matrix("a.mat"), A)


def test_a_formula_without_a_saved_value_is_missing():
    book = openpyxl.Workbook()
    for value in (1.5, 2.5, "=2*A1"):
        book.active.append([value])
    book.active["A5"].number_format = "0.0"
    book.save("a.xlsx")
    with pytest.raises(InputError, match="no value at line 3"):
        vector("a.xlsx")
    book.active["A3"] = 3.5
    book.save("a.xlsx")
    assert vector("a.xlsx") == [1.5, 2.5, 3.5]
