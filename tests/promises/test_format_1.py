"""Files of format version 1 open, whole, in this release."""

import json

import netCDF4
import numpy as np
import pytest

import mzlib
from mzlib.outputs.files import shards
from mzlib.outputs.files.netcdf import opened
from tests.cases import miss
from tests.workspace import REPO

FOLDER = REPO / "tests/fixtures/format-1"
FILES = sorted(FOLDER.rglob("*.nc"))


def test_every_kind_of_file_is_kept():
    kinds = {path.stem.partition("-")[0] for path in FILES}
    assert kinds == {"full_order", "shard", "memory", "decay", "coefficients", "test"}


@pytest.mark.parametrize("path", FILES, ids=lambda path: str(path.relative_to(FOLDER)))
def test_every_variable_and_attribute_comes_through(path):
    loaded = mzlib.load(path)
    with netCDF4.Dataset(path) as file:
        assert file.format_version == 1
        assert set(file.ncattrs()) <= set(loaded.attrs)
        for name, variable in file.variables.items():
            stored = np.asarray(variable[...])
            if "complex" in variable.dimensions:
                stored = stored[..., 0] + 1j * stored[..., 1]
            np.testing.assert_array_equal(loaded[name], stored)
    assert "system" in json.loads(loaded.settings)


def test_a_real_kernel_and_its_noise_keep_their_meaning():
    kernel = mzlib.load_kernel(FOLDER / "toy", time=0)
    assert miss(kernel.sel(mode=1), np.exp(-2 * kernel.lag.values)) < 1e-4
    memory = mzlib.load(FOLDER / "toy/memory.nc")
    assert miss(memory.noise.sel(mode=1), 0.5 * np.exp(-2 * memory.time.values)) < 1e-4


def test_a_thinly_stored_kernel_is_filled_in():
    with opened(FOLDER / "long/kernel/shard-1-of-1.nc") as file:
        assert file["spacing"][0] > 1
        stored = shards.stored_kernels(file)[0].values(file["kernel"])
    assert miss(stored[:, 0], np.exp(-2e-4 * np.arange(33001))) < 1e-5


def test_complex_shards_still_sum_to_their_memory():
    memory = mzlib.load(FOLDER / "wave/memory.nc")
    last = [mzlib.load_kernel(FOLDER / "wave", time)[-1] for time in memory.time.values[1:]]
    assert miss(0.04 * np.sum(last, axis=0), memory.memory[-1]) < 1e-6


def test_a_closed_model_still_loads():
    tau = mzlib.load(FOLDER / "toy/closures/coefficients.nc").attrs["tau"]
    model = mzlib.load_closure(FOLDER / "toy", "tau")
    assert model(0, model.state(np.array([2.0]))) == pytest.approx([2 * (tau - 0.8)])
