"""The paper's cases at full size, against an independent implementation."""

import numpy as np
import pytest
import xarray as xr

import mzlib
from mzlib.inputs.settings.case import KernelSettings
from mzlib.inputs.settings.document import read_document
from mzlib.kernels.seeds import Seeds
from mzlib.memory.metrics import relative_error
from mzlib.memory.scaling import fit_power_law
from mzlib.stages.kernel import method_for
from mzlib.study.driver.bundle import PAPER_CONFIG
from tests.cases import full_run, miss

CASES = {
    name: case | {"closures": None}
    for name, case in read_document(PAPER_CONFIG).values["cases"].items()
}
# Up to when a run can be compared point by point, and how closely its memory lengths.
LIMITS = {"burgers": (2, 0.01), "ks": (0.1, 0.03)}


@pytest.fixture(scope="module", params=LIMITS)
def pde(request, shared):
    path = shared / "reference" / f"{request.param}.nc"
    with xr.open_dataset(path, auto_complex=True) as reference:
        return request.param, reference.load()


def test_full_order_run_and_kernels(pde):
    name, reference = pde
    _, system, run = full_run(CASES[name] | {"t_final": LIMITS[name][0]})
    compared = reference.isel(time=slice(len(run.time[::20])))
    assert np.abs(run.u[::20] - compared.u).max() < 1e-6
    assert np.abs(run.subgrid[::20] - compared.subgrid).max() < 1e-6

    seeds = Seeds(
        np.arange(3),
        reference.snapshot.values,
        reference.state.values,
        np.full(3, 296),
        run.lag_step,
    )
    for method, tolerance in [("tangent", 1e-4), ("tangent", 1e-8), ("finite-difference", 1e-4)]:
        settings = KernelSettings(method=method, tolerance=tolerance)
        found = list(method_for(system, run, settings).kernels(seeds))
        assert len(found) == 3
        for kernel in found:
            values = np.pad(kernel.values, ((0, 296 - len(kernel.values)), (0, 0)))
            assert miss(values[::5], reference.kernel.values[kernel.snapshot]) < tolerance


def test_memory_and_its_length(pde):
    name, reference = pde
    result = mzlib.estimate(**CASES[name])
    assert result.error == pytest.approx(reference.error, abs=0.005)
    assert result.length.values == pytest.approx(
        reference.length_all_seeds.values, rel=LIMITS[name][1]
    )
    compared = reference.memory.sel(time=slice(LIMITS[name][0])).values
    assert relative_error(result.memory.values[::20][: len(compared)], compared) < 1e-3


@pytest.mark.filterwarnings("ignore::mzlib.MzlibWarning")
def test_scaling_study():
    m = np.array([16, 32, 64, 128, 256])
    case = CASES["burgers"] | {"kernel": {"stride": 10}}
    lengths = np.array([mzlib.estimate(**case | {"m": size}).length[-1] for size in m])
    assert lengths == pytest.approx([0.672, 0.297, 0.129, 0.0535, 0.0198], rel=0.02)
    assert fit_power_law(m, lengths).exponent == pytest.approx(-1.26, abs=0.01)


@pytest.mark.parametrize(
    ("name", "error", "length"),
    [("brusselator-stable", 0.140, 5.29), ("brusselator-cycle", 0.495, 3.12)],
)
def test_brusselator_errors(name, error, length):
    result = mzlib.estimate(**CASES[name])
    assert result.error == pytest.approx(error, abs=0.001)
    assert result.length.item() == pytest.approx(length, rel=0.02)
