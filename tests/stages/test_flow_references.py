"""Flows against an independent implementation."""

import numpy as np
import pytest
import xarray as xr

import mzlib


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "length", "integral"), [("taylor-green", 6.2, 1.16), ("vortices", 2.7, 0.37)]
)
def test_a_flow_matches_its_reference(name, length, integral, shared):
    path = shared / "reference" / f"{name}.nc"
    reference = xr.load_dataset(path)
    settings = {key: reference.attrs[key] for key in ("dimension", "n", "m", "nu", "dt", "t_final")}
    stride, seeds = reference.stride, reference.time[[1, 20, -1]].values
    result = mzlib.estimate(
        system="navier-stokes",
        initial=f"{path}:initial" if "initial" in reference else name,
        quadrature="trapezoid",
        kernel={"stride": stride},
        kernel_at=seeds,
        **settings,
    )
    for each in ("energy", "dissipation"):
        np.testing.assert_allclose(result[each], reference[each], rtol=1e-5)
    for each in ("transfer_subgrid", "transfer_memory"):
        largest = abs(reference[each].values).max()
        np.testing.assert_allclose(result[each], reference[each], atol=2e-3 * largest)
    for ours, theirs in zip(result.kernel, reference.kernel_norm.sel(time=seeds), strict=True):
        np.testing.assert_allclose(ours[::stride], theirs, atol=2e-3 * theirs.values.max())
    assert result.error == pytest.approx(reference.error, abs=0.002)
    np.testing.assert_allclose(result.mode_error[1:], reference.mode_error[1:], atol=0.002)
    assert result.length[-1] == pytest.approx(length, rel=0.02)
    assert result.integral_time[-1] == pytest.approx(integral, rel=0.02)
