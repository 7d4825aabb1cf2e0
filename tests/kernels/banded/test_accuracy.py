"""The tuned path meets its tolerance, against its plain twin and against dense exponentials."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from mzlib.kernels.tangent.banded.kernels import banded_kernels
from mzlib.kernels.tangent.banded.plain import plain_kernel
from mzlib.memory.crossing import last_falls
from tests.cases import miss


def rough_seeds(count, m, slope=0.8, rng=0):
    rng = np.random.default_rng(rng)
    return np.exp(2j * np.pi * rng.random((count, m))) / np.arange(1, m + 1) ** slope


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@settings(max_examples=120)
@given(
    m=st.integers(1, 20),
    unresolved=st.integers(1, 90),
    wavenumber=decades(-1, 0.5),
    order=st.sampled_from([2, 4]),
    viscosity=st.just(0) | decades(-2, 1),
    dispersion=st.just(0) | decades(-2, 0),
    reaction=st.just(0) | st.floats(-0.3, 0.3),
    mean=st.just(0) | st.floats(-2, 2),
    amplitude=decades(-3, 3),
    slope=st.floats(0, 4),
    step=decades(-2, 0),
    tolerance=st.sampled_from([1e-2, 1e-4, 1e-6, 1e-8]),
    rng=st.integers(0, 1000),
)
def test_the_tuned_path_agrees_with_its_plain_twin(
    fast, m, unresolved, wavenumber, order, viscosity, dispersion, reaction, mean, amplitude,
    slope, step, tolerance, rng,
):  # fmt: skip
    # Every rate is drawn relative to that of advection at the cut-off.
    k = np.arange(1, m + unresolved + 1) / m
    rate = amplitude * wavenumber * m
    symbol = rate * (1j * dispersion * k**3 + viscosity * ((order == 4) * k**2 - k**order))
    coupling = wavenumber * m * (reaction - 0.5j * k)
    seeds, means = amplitude * rough_seeds(3, m, slope, rng), np.full(3, amplitude * mean)
    counts, lag_step = [150, 37, 2], step / rate

    kernels = fast(symbol, coupling, seeds, counts, lag_step, tolerance, means)
    for kernel, seed, count in zip(kernels, seeds, counts, strict=True):
        twin = plain_kernel(symbol, coupling, seed, means[0], count, lag_step, tolerance / 100)
        assert miss(kernel, twin) <= tolerance


K = np.arange(1.0, 81)
ADVECTION = -0.5j * K
EQUATIONS = {
    "burgers": (-0.05 * K**2, ADVECTION, 12, 0.01),
    "inviscid": (0 * K, ADVECTION, 12, 0.01),
    "kuramoto-sivashinsky": (K**2 - 0.01 * K**4, ADVECTION, 12, 1e-3),
    "korteweg-de vries": (1j * K**3, ADVECTION, 12, 0.01),
    "fisher": (1 - 0.02 * K**2, np.full(80, -1.0), 6, 0.02),
    "advection and reaction": (-0.05 * K**2, 0.3 + ADVECTION, 6, 0.01),
    "one resolved mode": (-0.1 * K**2, ADVECTION, 1, 0.05),
    "n below 2m": (-0.01 * K**2, ADVECTION, 70, 2e-3),
    "decay within a lag": (-10 * K**2, ADVECTION, 12, 0.01),
    "decay past all range in a lag": (-1e4 - 0.01 * K**2, ADVECTION, 12, 1.0),
    "unstable modes far above m": (K**2 - 2e-3 * K**4, ADVECTION, 2, 2e-3),
}


@pytest.mark.parametrize("name", EQUATIONS)
def test_both_twins_match_a_dense_exponential(fast, exact, name):
    symbol, coupling, m, lag_step = EQUATIONS[name]
    seed = rough_seeds(1, m)
    truth = exact(symbol, coupling, seed[0], 200, lag_step, mean=0.4)
    for tolerance in (1e-4, 1e-8):
        [kernel] = fast(symbol, coupling, seed, [200], lag_step, tolerance, [0.4])
        twin = plain_kernel(symbol, coupling, seed[0], 0.4, 200, lag_step, tolerance)
        assert miss(kernel, truth) <= tolerance
        assert miss(twin, truth) <= tolerance


def test_the_tightest_tolerance_is_met_where_rounding_allows(fast, exact):
    symbol, seeds = -0.05 * K**2, rough_seeds(1, 12)
    [kernel] = fast(symbol, ADVECTION, seeds, [100], 0.01, 1e-12)
    assert miss(kernel, exact(symbol, ADVECTION, seeds[0], 100, 0.01)) <= 1e-12


def test_a_leak_that_is_over_within_a_few_lags_is_seen(fast, exact):
    symbol, coupling, seeds = -0.07 * K**2, np.full(80, 0.1), 2 * rough_seeds(2, 24, slope=0)
    kernels = fast(symbol, coupling, seeds, [200, 200], 0.025, 1e-6)
    for kernel, seed in zip(kernels, seeds, strict=True):
        assert miss(kernel, exact(symbol, coupling, seed, 200, 0.025)) <= 1e-6


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8])
def test_unlike_batch_mates_do_not_disturb_each_other(fast, exact, tolerance):
    symbol = -0.05 * K**2
    seeds = rough_seeds(21, 10) * np.resize([1, 1e-5, 4, 1e-2, 1e-60], 21)[:, None]
    counts = np.resize([90, 1, 13, 200], 21)
    kernels = fast(symbol, ADVECTION, seeds, counts, 0.01, tolerance)
    for kernel, seed, count in zip(kernels, seeds, counts, strict=True):
        assert miss(kernel, exact(symbol, ADVECTION, seed, count, 0.01)) <= tolerance


@pytest.mark.parametrize("decay", [0.1, 1, 2.5])
def test_the_smallest_modes_get_their_memory_lengths(fast, exact, decay):
    symbol, counts = -0.05 * K**2, np.full(6, 250)
    seeds = rough_seeds(6, 16) * np.exp(-decay * np.arange(16))

    def lengths(kernels):
        sizes = np.abs(kernels).sum(axis=0)
        return last_falls(np.arange(250.0), sizes / sizes.max(axis=0))

    truth = lengths([exact(symbol, ADVECTION, seed, 250, 0.004) for seed in seeds])
    found = lengths(fast(symbol, ADVECTION, seeds, counts, 0.004, 1e-4))
    assert np.isfinite(truth).all()
    np.testing.assert_allclose(found, truth, rtol=2e-3)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8])
@pytest.mark.parametrize("case", ["burgers", "ks"])
def test_the_reference_kernels_are_reproduced(shared, fast, case, tolerance):
    with xr.open_dataset(shared / "reference" / f"{case}.nc", auto_complex=True) as reference:
        k = np.arange(1.0, reference.n + 1)
        symbol = -reference.nu * k**2 if case == "burgers" else k**2 - reference.nu * k**4
        every = round(float(reference.lag[1]) / reference.dt)
        counts = [every * (len(reference.lag) - 1) + 1] * len(reference.state)
        kernels = fast(symbol, -0.5j * k, reference.state.values, counts, reference.dt, tolerance)
        for kernel, truth in zip(kernels, reference.kernel.values, strict=True):
            assert miss(kernel[::every], truth) <= tolerance


def test_a_kernel_that_dies_out_is_short_and_in_single_precision():
    arguments = (-0.05 * K**2, ADVECTION, rough_seeds(1, 12), [100_000], 0.01)
    [(_, coarse)], [(_, fine)] = banded_kernels(*arguments, 1e-4), banded_kernels(*arguments, 1e-8)
    assert (coarse.dtype, fine.dtype) == (np.complex64, np.complex128)
    assert len(coarse) < len(fine) < 400
