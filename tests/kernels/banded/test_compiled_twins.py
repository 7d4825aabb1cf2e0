"""The transform, the full-order stepper and the sums, each against its plain twin."""

import numpy as np
import pytest

from mzlib.dynamics.periodic import Equation, ReactingPDE
from mzlib.dynamics.quadratic import square
from mzlib.dynamics.spectral import SpectralPDE
from mzlib.kernels.tangent.banded.step import sample_seeds
from mzlib.memory import sums
from mzlib.numerics.halving import LostError, halving_orbit
from mzlib.numerics.simd.fourier import next_length, plan_transform
from mzlib.numerics.simd.lanes import to_packs, zero_packs
from mzlib.numerics.steppers import etdrk4, rk4
from tests.cases import miss, summed_kernels
from tests.workspace import SMALL_BURGERS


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


@pytest.mark.parametrize("unit", [1, 1e-100])
def test_the_compiled_trial_halves_the_steps_of_the_plain_one(unit):
    k, times = np.arange(1.0, 41), np.arange(9) * 0.05
    system = SpectralPDE(-0.01 * k**2 + 0.1j * k**3, -0.5j * k / unit, exponential=True)
    start = unit * noise(40) / k**2
    compiled, plain = (
        np.array(list(halving_orbit(stepper, start, times, 1e-6, start / 2)))
        for stepper in (system.stepper, lambda dt: etdrk4(system.symbol, system.nonlinear, dt))
    )
    assert miss(compiled, plain) < 1e-12
    with pytest.raises(LostError):
        list(halving_orbit(system.stepper, 1e150 * start, times, 1e-6, 0 * start))


@pytest.mark.parametrize("stride", [1, 3])
def test_the_compiled_sums_are_the_plain_ones(monkeypatch, stride):
    case = SMALL_BURGERS | {"dt": 0.004, "kernel": {"stride": stride}}
    monkeypatch.setattr(sums, "SAMPLED_FROM", 0)
    found = []
    for threshold in (0, np.inf):
        monkeypatch.setattr(sums, "COMPILED_FROM", threshold)
        found.append(summed_kernels(case)[0])
    compiled, plain = found
    assert compiled.is_single
    assert compiled.solved < len(compiled.seeds)
    assert 0 < miss(compiled.memory("rectangle"), plain.memory("rectangle")) < 1e-6
    assert miss(compiled.magnitudes.sums, plain.magnitudes.sums) < 1e-6


@pytest.mark.parametrize("n", [3, 37, 128])
@pytest.mark.parametrize("advection", [0, 1.5])
@pytest.mark.parametrize("reaction", [{1: 2}, {0: 0.3, 2: -1}, {2: 1, 3: -1, 6: 0.01}])
def test_the_compiled_polynomial_is_the_plain_one(n, advection, reaction):
    pde = ReactingPDE(Equation(5.0, {2: 0.1}, advection, reaction), n)
    states = noise(2, n + 1) / np.sqrt(n)
    states[:, 0] = states[:, 0].real
    np.testing.assert_allclose(pde.compiled_nonlinear()(states), pde.nonlinear(states), atol=1e-9)


@pytest.mark.parametrize(("nu", "is_cut"), [(1e-1, True), (1e-8, False)])
def test_a_stretch_in_one_call_drops_only_modes_below_rounding(nu, is_cut):
    k = np.arange(1.0, 513)
    step = SpectralPDE(-nu * k**4 + 0j, -0.5j * k, exponential=True).stepper(2e-3)
    states = [np.pad(noise(40) / 90, (0, 472))]
    for _ in range(16):
        states.append(step(states[-1]))
    found = step.many(states[0], 16)
    assert found[:, -1].any() != is_cut
    assert miss(found, states[1:]) < 1e-13
