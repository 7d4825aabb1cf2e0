"""Result files hold what was computed, in the layout that the manual gives."""

import csv
import json

import numpy as np
import pytest
import xarray as xr

import mzlib
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.outputs.files import shards
from mzlib.outputs.files.netcdf import opened, write_table
from mzlib.outputs.files.spreadsheet import write_csv
from tests.cases import kernels, miss
from tests.workspace import SMALL_BURGERS, Workspace

CASE = SMALL_BURGERS | {"t_final": 2, "kernel": {"shards": 2, "stride": 2}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    space = Workspace(tmp_path_factory.mktemp("results"), {"cases": {"b": CASE}})
    space.run("results/b/memory.nc")
    return space.results / "b"


def test_files_equal_estimate_and_open_in_plain_xarray(folder):
    direct, seen = mzlib.estimate(**CASE), set()
    for name in ("memory.nc", "decay.nc"):
        loaded = mzlib.load(folder / name)
        with xr.open_dataset(folder / name, auto_complex=True) as plain:
            xr.testing.assert_equal(plain, loaded)
        seen |= set(loaded)
    assert seen | {"field"} == set(direct)
    memory = mzlib.load(folder / "memory.nc")
    assert memory.memory.dims == memory.noise.dims == memory.subgrid.dims == ("time", "mode")
    assert memory.mode.values.tolist() == list(range(1, 9))
    assert miss(memory.memory, direct.memory) < 1e-4
    assert memory.error == pytest.approx(direct.error, abs=1e-4)
    assert not memory.noise.any()


def test_every_file_records_its_origin(folder):
    files = list(folder.rglob("*.nc"))
    assert len(files) == 5
    for path in files:
        header = mzlib.load(path).attrs
        assert (header["format_version"], header["mzlib_version"]) == (2, mzlib.__version__)
        assert SMALL_BURGERS.keys() <= json.loads(header["settings"]).keys()


def test_load_kernel_gives_every_lag_of_the_seed_at_that_time(folder):
    _, [expected] = kernels(CASE | {"kernel": {"tolerance": 1e-10}}, [30])
    kernel = mzlib.load_kernel(folder, time=0.1 + 0.2)
    assert kernel.dims == ("lag", "mode")
    assert kernel.lag.values == pytest.approx(np.arange(171) * 0.01)
    assert kernel.stored_lags < 171
    assert miss(kernel, expected) < 1e-4


@pytest.mark.parametrize("time", [0.31, -1, 7, float("nan")])
def test_load_kernel_refuses_a_time_without_a_seed(folder, time):
    with pytest.raises(mzlib.MzlibError, match="no seed has `time`"):
        mzlib.load_kernel(folder, time=time)


def test_load_names_what_is_not_a_result(folder, tmp_path):
    xr.Dataset({"a": 1}).to_netcdf(tmp_path / "other.nc")
    for path, message in [(tmp_path / "other.nc", "not a result"), (folder, "a folder")]:
        with pytest.raises(mzlib.MzlibError, match=message):
            mzlib.load(path)


def stored_and_read(path, seeds, given):
    keeper = shards.Keeper(seeds, 1e-4, room=1e9)
    for kernel in given:
        keeper.keep(kernel)
    write_table(path, keeper.table(), {})
    with opened(path) as file:
        return [(each, each.values(file["kernel"])) for each in shards.stored_kernels(file)]


@pytest.mark.parametrize(("scale", "accuracy"), [(1, 1e-7), (1e45, 0), (1e-45, 0)])
def test_a_shard_keeps_kernels_of_any_size(tmp_path, scale, accuracy):
    rng, lags = np.random.default_rng(0), np.array([9, 1, 30, 4])
    values = [rng.normal(size=(count, 6)).view(complex) for count in lags]
    values[-1] *= scale
    seeds = Seeds(np.arange(4), np.arange(4.0), np.zeros((4, 3), complex), lags, 0.1)
    found = stored_and_read(
        tmp_path / "s.nc", seeds, [SeedKernel(n, values[n]) for n in (2, 0, 1, 3)]
    )
    for wrote, (_, read) in zip(values, found, strict=True):
        assert miss(read, wrote) <= accuracy


@pytest.mark.parametrize("lags", [1000, 1024, 1025, 4003])
@pytest.mark.parametrize(
    ("rate", "spacings"),
    [(-0.002 + 0.002j, {32}), (-0.004 + 0.03j, {4, 8}), (-0.004 + 0.5j, {1}), (0.05, {1})],
    ids=["slow", "brisk", "rough", "growing"],
)
def test_a_smooth_kernel_is_stored_thinly_and_read_within_tolerance(tmp_path, lags, rate, spacings):
    # The first mode alone has this rate, and is far smaller than the rest.
    rates, sizes = np.r_[rate, np.full(39, -0.002)], np.r_[1e-6, np.ones(39)]
    values = sizes * np.exp(np.outer(np.arange(lags), rates + 0j))
    seeds = Seeds(np.arange(2), np.arange(2.0), np.zeros((2, 40), complex), np.full(2, lags), 0.1)
    given = [SeedKernel(0, values[:7]), SeedKernel(1, values)]
    _, (place, whole) = stored_and_read(tmp_path / "s.nc", seeds, given)
    assert place.spacing in spacings
    assert place.rows <= lags / place.spacing + 5 * place.spacing
    assert max(map(miss, whole.T, values.T)) < 1.1e-5


def test_more_shards_than_seeds_still_give_the_memory(tmp_path):
    case = CASE | {"t_final": 0.04, "kernel": {"shards": 4, "stride": 2}}
    space = Workspace(tmp_path, {"cases": {"b": case}})
    space.run("results/b/memory.nc")
    with pytest.warns(mzlib.MzlibWarning):
        direct = mzlib.estimate(**case)
    assert miss(mzlib.load(space.results / "b/memory.nc").memory, direct.memory) < 1e-4


def test_text_in_a_csv_stays_text(tmp_path):
    write_csv(tmp_path / "t.csv", [{"a": "=1+1", "b": 'é,"\n', "c": -0.1, "d": np.nan}])
    with (tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        assert list(csv.DictReader(file)) == [{"a": "'=1+1", "b": 'é,"\n', "c": "-0.1", "d": ""}]
