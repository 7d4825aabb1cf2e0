"""The transform, the full-order stepper and the sums, each against its plain twin."""

import numpy as np
import pytest

from mzlib.dynamics.quadratic import square
from mzlib.dynamics.spectral import SpectralPDE
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.kernels.tangent.banded.step import sample_seeds
from mzlib.memory import sums
from mzlib.numerics.simd.fourier import next_length, plan_transform
from mzlib.numerics.simd.lanes import to_packs, zero_packs
from mzlib.numerics.steppers import etdrk4, rk4


def noise(*shape):
    return np.random.default_rng(0).normal(size=(*shape, 2)) @ [1, 1j]


@pytest.mark.parametrize("length", sorted({next_length(least) for least in range(1, 2100)}))
def test_the_transform_holds_the_values_of_numpy_in_some_order(length):
    modes, field = noise(length // 3, 2), zero_packs(length, np.float64)
    modes[0] = 0
    sample_seeds(to_packs(modes, np.float64), plan_transform(length, np.float64), field)
    expected = np.sort(np.fft.irfft(modes, length, axis=0), axis=0)
    np.testing.assert_allclose(np.sort(field[:, 0, :2], axis=0), expected, atol=1e-14)


@pytest.mark.parametrize("n", [1, 2, 31, 128, 129, 160, 700])
def test_the_square_has_no_alias(n):
    modes = noise(n)
    whole = np.r_[modes[::-1].conj(), 0, modes]
    expected = np.convolve(whole, whole)[2 * n + 1 : 3 * n + 1]
    np.testing.assert_allclose(square(modes), expected, atol=1e-14 * n)


@pytest.mark.parametrize("exponential", [False, True])
@pytest.mark.parametrize("n", [40, 150])
def test_the_compiled_stepper_is_the_plain_one(exponential, n):
    k = np.arange(1.0, 151)
    system = SpectralPDE(-0.01 * k**2 + 1e-4j * k**3, 0.2 - 0.5j * k, exponential)
    plain = (
        etdrk4(system.symbol[:n], system.nonlinear, 1e-3) if exponential else rk4(system.rhs, 1e-3)
    )
    states = (noise(2, 3, 150) / k)[..., :n]
    np.testing.assert_allclose(system.stepper(1e-3)(states), plain(states), rtol=0, atol=1e-14)


@pytest.mark.parametrize("stride", [1, 3])
def test_the_compiled_sums_are_the_plain_ones(monkeypatch, stride):
    snapshot = np.arange(0, 30, stride)
    seeds = Seeds(snapshot, snapshot / 10, noise(len(snapshot), 5), 30 - snapshot, 0.1)
    found = []
    for threshold in (0, np.inf):
        monkeypatch.setattr(sums, "COMPILED_FROM", threshold)
        found.append(sums.Sums(seeds, "trapezoid"))
        for index, lags in zip(snapshot, seeds.lag_counts, strict=True):
            values = 1e24 * noise(min(lags, 1 + index), 5)
            found[-1].add(SeedKernel(index, values.astype(np.complex64)))
    compiled, plain = found
    np.testing.assert_allclose(compiled.memory, plain.memory, rtol=0, atol=1e18)
    np.testing.assert_allclose(compiled.magnitude, plain.magnitude, rtol=1e-6)
