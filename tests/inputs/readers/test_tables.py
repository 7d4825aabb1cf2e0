"""Tables of text, as programs and spreadsheets save them."""

import numpy as np
import pytest

from mzlib.errors import InputError
from mzlib.inputs.readers.contents import read_contents

VALUES = [[0, 1.5, -2], [0.5, 1250, 0.03]]


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "table.csv").write_bytes(text.encode(encoding))
    return read_contents(tmp_path / "table.csv").table(None)[0]


@pytest.mark.parametrize(
    "text",
    [
        "0,1.5,-2\n0.5,1250,0.03",
        "0, 1.5, -2,\r\n\r\n0.5, 1250, 3e-2,\r\n,,,\r\n",
        "  0   1.5  -2  # start\n% a remark\n  .5  1.25D+03  0.03\n",
        "0,1.5,-2,good\n0.5,1250,0.03,fair\n",
        "0;1,5;-2\n0,5;1.250,0;0,03\n",
        "0\t1,5\t−2\n0,5\t1 250\t3,0E-02\n",
        "0 1,5 -2\n0,5 1250 0,03\n",
        '"0","1,5","-2"\n"0,5","1250","0,03"\n',
        '0,1.5,-2\n0.5,"1,250.0",0.03\n',
        "Run 7, of 3 May\n\n,0,1.5,-2\n,0.5,1250,0.03\n",
    ],
)
def test_spellings_of_one_table(tmp_path, text):
    assert read(tmp_path, text).values().tolist() == VALUES


@pytest.mark.parametrize(
    "top",
    ["t,a,b", "# t,a,b", "# t a b", '"t","a","b"', "My run,,\nt,a,b\ns,m,m", "sep=,\nt, a, b"],
)
def test_headings(tmp_path, top):
    table = read(tmp_path, f"{top}\n0,1.5,-2\n0.5,1250,0.03\n")
    assert table.headings == ("t", "a", "b")
    assert table.values().tolist() == VALUES


def test_labels_at_the_start_of_each_row(tmp_path):
    table = read(tmp_path, "t,0,0.5\na,1.5,1250\nb,-2,0.03\n").turned()
    assert table.headings == ("t", "a", "b")
    assert table.values().tolist() == VALUES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    text = "Durée;a;b\r\n0;1,5;-2\r\n0,5;1250;0,03\r\n"
    assert read(tmp_path, text, encoding).values().tolist() == VALUES


def test_complex_numbers(tmp_path):
    table = read(tmp_path, "1+2i,(3-4j)\n5,1.5 - 2im\n")
    np.testing.assert_array_equal(table.values(), [[1 + 2j, 3 - 4j], [5, 1.5 - 2j]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n\n3,\n5,6\n", "NaN or no value at line 4, column 2"),
        ("1,2\n3,inf\n", "infinite value at line 2, column 2"),
        ("t,a,b\n,1,2\n1,3,4\n", "line 2, column 1"),
        ("t,a\n#DIV/0!,1\n1,3\n", "line 2, column 1"),
        ("1,2\n3,(4)\n", "line 2, column 2"),
        ("NA,2\n3,4\n", "line 1, column 1"),
        ("1,2.o,3\n4,5,6\n", "line 1, column 2: '2.o' is not a number"),
        ("1.o\n2\n3\n", "line 1, column 1"),
        ("1,2\n3,4\nTotal,6\n", "line 3, column 1: 'Total'"),
        ("1,2,3\n4,5\n6,7,8\n", "line 2: 2 columns, but line 1 has 3"),
        ("1,500\t2\n3\t4,250\n", "decimals or thousands"),
        ("1,5;2\n3;4.25\n", "one decimal mark"),
        ("only words\n", "no rows of numbers"),
        ("", "no rows of numbers"),
    ],
)
def test_what_cannot_be_read_gets_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text).values()
