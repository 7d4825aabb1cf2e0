"""Kernels that grow, vanish, or do not fit, and calls from several threads."""

import re
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mzlib.errors import BlowUpError
from mzlib.kernels.tangent.banded import kernels as entry
from mzlib.kernels.tangent.banded.kernels import banded_kernels
from mzlib.kernels.tangent.banded.plain import plain_kernel

K = np.arange(1.0, 61)
ADVECTION = -0.5j * K
VISCOUS = -0.05 * K**2
# Modes below 14 are unstable, and the quickest grows at a rate of 50.
UNSTABLE = K**2 - 5e-3 * K**4
SEEDS = np.exp(1j * np.arange(40 * 8).reshape(40, 8) ** 2) / np.arange(1, 9)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8])
def test_growth_past_single_precision_is_followed(fast, exact, tolerance):
    [kernel] = fast(UNSTABLE, ADVECTION, SEEDS[:1], [500], 0.01, tolerance)
    truth = exact(UNSTABLE, ADVECTION, SEEDS[0], 500, 0.01)
    assert np.abs(truth).max() > 1e60
    assert np.abs(kernel - truth).max() <= tolerance * np.abs(truth).max()


def test_growth_past_double_precision_says_when_and_what_to_do():
    lags = []
    for compute in (
        lambda: list(banded_kernels(UNSTABLE, ADVECTION, SEEDS[:1] / 100, [3000], 0.01, 1e-4)),
        lambda: plain_kernel(UNSTABLE, ADVECTION, SEEDS[0] / 100, 0, 3000, 0.01, 1e-4),
    ):
        with pytest.raises(BlowUpError, match=r"kernel\.max_lag.*raise `m`") as raised:
            compute()
        lags.append(float(re.search(r"at lag ([\d.]*\d)", str(raised.value))[1]))
    assert lags == pytest.approx([np.log(1e308) / 50] * 2, rel=0.04)


def test_a_short_seed_is_not_blamed_for_growth_after_its_last_lag(fast, exact):
    seeds = SEEDS[:2] * [[1e-2], [1e-90]]
    kernels = fast(UNSTABLE, ADVECTION, seeds, [7, 1600], 0.01, 1e-4)
    truth = exact(UNSTABLE, ADVECTION, seeds[0], 7, 0.01)
    assert np.abs(kernels[0] - truth).max() <= 1e-4 * np.abs(truth).max()
    assert np.isfinite(kernels[1]).all()


def test_seeds_that_force_nothing_have_zero_kernels(fast):
    seeds = np.zeros((3, 8), complex)
    seeds[1, :4], seeds[2] = 1, SEEDS[0]
    nothing, too_smooth, usual = fast(VISCOUS, ADVECTION, seeds, [20] * 3, 0.01, 1e-4)
    assert not nothing.any()
    assert not too_smooth.any()
    assert usual.all()
    assert not fast(VISCOUS, 0 * K, SEEDS[:1], [20], 0.01, 1e-4)[0].any()
    assert fast(VISCOUS, ADVECTION, np.zeros((0, 8)), [], 0.01, 1e-4) == []


def test_a_symmetric_seed_does_not_wake_the_unstable_modes_that_it_misses(fast, exact):
    symbol = np.where(K == 9, 50, VISCOUS)
    seed = np.where(K[:8] % 2, 0, SEEDS[:1])
    [kernel] = fast(symbol, ADVECTION, seed, [200], 0.01, 1e-4)
    truth = exact(VISCOUS, ADVECTION, seed[0], 200, 0.01)
    assert np.abs(kernel - truth).max() <= 1e-4 * np.abs(truth).max()
    assert not kernel[:, ::2].any()


def test_strong_dispersion_goes_to_the_dense_exponential(monkeypatch, fast):
    calls = []
    monkeypatch.setattr(entry, "plain_kernel", lambda *a: calls.append(a) or plain_kernel(*a))
    fast(VISCOUS, ADVECTION, SEEDS[:2], [500] * 2, 0.1, 1e-4)
    assert not calls
    fast(100j * K**3, ADVECTION, SEEDS[:2], [500] * 2, 0.1, 1e-4)
    assert len(calls) == 2


def test_long_kernels_are_computed_in_narrower_batches(monkeypatch, fast):
    arguments = (0 * K[:20], ADVECTION[:20], SEEDS[:17] / 10, [4000] * 17, 0.005, 1e-4)
    wide = fast(*arguments)
    one_kernel = wide[0].nbytes
    monkeypatch.setattr(entry, "_ROOM_BYTES", 3 * one_kernel)
    np.testing.assert_allclose(fast(*arguments), wide, rtol=0, atol=2e-4 * np.abs(wide).max())

    tracemalloc.start()
    for _ in banded_kernels(*arguments):
        pass
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 12 * one_kernel


def test_threads_get_the_same_kernels(fast):
    def compute(scale):
        return fast(VISCOUS, ADVECTION, scale * SEEDS, [300] * len(SEEDS), 0.01, 1e-4)

    scales = [0.5, 1, 2, 3] * 2
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(compute, scales))
    np.testing.assert_array_equal(together, [compute(scale) for scale in scales])
