"""Random arrays through real writers with random options: the same array, or a refusal."""

import csv
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

from mzlib.errors import InputError
from mzlib.inputs.building.given import given_matrix, given_vector, is_square
from mzlib.inputs.readers.snapshots.layout import Layout
from mzlib.inputs.readers.snapshots.read import read_snapshots

EXAMPLES = 150
NAMES = {
    "counted": lambda count: pd.RangeIndex(count),
    "words": lambda count: pd.Index([f"x{at}" for at in range(count)]),
    "named": lambda count: pd.RangeIndex(count, name="i"),
    "from one": lambda count: pd.RangeIndex(1, count + 1),
    "phrases": lambda count: pd.Index([f"mode {at}" for at in range(count)]),
}
ORDINARY = list(
    itertools.product(list(NAMES)[:3], [True, False], [True, False], [",", ";", "\t", " ", "xlsx"])
)


def save(frame, folder, sep, **options):
    if sep == "xlsx":
        frame.to_excel(folder / "a.xlsx", **options)
        return "a.xlsx"
    frame.to_csv(folder / "a.csv", sep=sep, **options)
    return "a.csv"


def random_values(random, shape):
    kind = random.integers(4)
    if kind == 0:
        return random.integers(-1, 3, shape)
    values = random.normal(size=shape) * 10.0 ** random.integers(-8, 8)
    return values * (random.random(shape) < 0.5) if kind == 1 else values


def pick(random, options):
    return options[random.integers(len(options))]


def saved_at_random(random, folder, values, columns=None):
    if columns is None and random.random() < 0.2:
        header = pick(random, ["", "made by a solver", "a\nb"])
        options = {"delimiter": pick(random, ", \t;"), "fmt": pick(random, ["%.18e", "%25.16E"])}
        np.savetxt(folder / "a.txt.gz", values, header=header, **options)
        return "a.txt.gz"
    rows, across = (pick(random, list(NAMES.values()))(count) for count in values.shape)
    sep = pick(random, ",;\t |")
    return save(
        pd.DataFrame(values, rows, columns or across),
        folder,
        sep,
        index=random.random() < 0.5,
        header=bool(columns) or random.random() < 0.5,
        index_label=pick(random, [None, None, False]),
        decimal=pick(random, ".,") if sep == ";" and values.shape[1] > 1 else ".",
        quoting=pick(random, [csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
        encoding=pick(random, ["utf-8", "utf-8-sig", "utf-16"]),
        lineterminator=pick(random, ["\n", "\r\n"]),
    )


@pytest.mark.parametrize("size", [2, 7])
def test_every_ordinary_way_of_pandas_is_read(tmp_path, size):
    values = np.random.default_rng(size).normal(size=(size, size)).round(9)
    for names, index, header, sep in ORDINARY:
        frame = pd.DataFrame(values, NAMES[names](size), NAMES[names](size))
        name = save(frame, tmp_path, sep, index=index, header=header)
        read = given_matrix(name, "matrix", tmp_path, is_square)
        np.testing.assert_array_equal(read, values, err_msg=str((names, index, header, sep)))


def test_a_square_matrix(tmp_path):
    random, refused = np.random.default_rng(0), 0
    for _ in range(EXAMPLES):
        values = random_values(random, 2 * [random.integers(2, 9)])
        name = saved_at_random(random, tmp_path, values)
        try:
            read = given_matrix(name, "matrix", tmp_path, is_square)
        except InputError:
            read = None
        if read is None or not is_square(read):
            refused += 1
        else:
            np.testing.assert_array_equal(read, values, (tmp_path / name).read_bytes())
    assert refused < 0.1 * EXAMPLES


@pytest.mark.parametrize("knows_size", [True, False])
def test_a_vector(tmp_path, knows_size):
    random, refused = np.random.default_rng(1), 0
    for _ in range(EXAMPLES):
        size = random.integers(3, 12)
        values = random_values(random, pick(random, [(size, 1), (1, size)]))
        name = saved_at_random(random, tmp_path, values)

        def fits(vector, size=size):
            return vector.size == size or not knows_size

        try:
            read = given_vector(name, "initial", tmp_path, fits)
        except InputError:
            read = None
        if read is None or not fits(read):
            refused += 1
        elif not np.array_equal(read, values.ravel()):
            # Only the size tells a lone 1 above a column, or 0 or 1 before a row, from a value.
            assert not knows_size
            assert read[1:].tolist() == values.ravel().tolist(), (tmp_path / name).read_bytes()
            assert read[0] in ((1,) if len(values) > 1 else (0, 1)), (tmp_path / name).read_bytes()
    assert refused < (0.1 if knows_size else 0.4) * EXAMPLES


@pytest.mark.parametrize("knows_size", [True, False])
def test_snapshots(tmp_path, knows_size):
    random, refused = np.random.default_rng(2), 0
    for _ in range(EXAMPLES):
        size, times = random.integers(2, 8), 0.05 * np.arange(random.integers(10, 30))
        run = np.cos(np.outer(times, random.normal(size=size)) + random.normal(size=size))
        columns = pick(random, [None, ["t", *(f"u{at}" for at in range(size))]])
        name = saved_at_random(random, tmp_path, np.c_[times, run] if columns else run, columns)

        def fits(state, size=size):
            return state.size == size or not knows_size

        try:
            read = read_snapshots(Layout(tmp_path / name, one_per="row"), 0.05, fits)
        except InputError:
            refused += 1
            continue
        np.testing.assert_array_equal(read.values, run, (tmp_path / name).read_bytes())
        np.testing.assert_allclose(read.times, times)
    assert refused < (0.1 if knows_size else 0.4) * EXAMPLES


def test_matrix_market_with_fortrans_exponents(tmp_path):
    random = np.random.default_rng(3)
    for _ in range(30):
        values = random_values(random, (4, 4)) * pick(random, [1, 1 + 2j])
        values = pick(random, [values, values + values.T])
        mmwrite(
            tmp_path / "a.mtx", pick(random, [np.asarray, sparse.coo_array])(values), precision=17
        )
        banner, body = (tmp_path / "a.mtx").read_text().split("\n", 1)
        (tmp_path / "a.mtx").write_text(f"{banner}\n{body.replace('e', pick(random, 'eEdD'))}")
        read = given_matrix("a.mtx", "matrix", tmp_path)
        np.testing.assert_array_equal(sparse.coo_array(read).toarray(), values)
