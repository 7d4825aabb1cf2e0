"""Every propagator against an exponential that is known in another way."""

import numpy as np
import pytest
from scipy import sparse
from scipy.fft import dstn, idstn
from scipy.linalg import expm

from mzlib.numerics.propagation.dense import dense_orbit
from mzlib.numerics.propagation.krylov import Polynomial, TooStiffError, krylov_orbit
from mzlib.numerics.propagation.shift_invert import ShiftInvert


def stepped(matrix, start, step, count):
    propagator, states = expm(step * matrix), [start]
    while len(states) < count:
        states.append(propagator @ states[-1])
    return np.array(states)


def error(found, exact):
    return abs(found - exact).max() / abs(exact).max()


def second_difference(points):
    ones = np.ones(points)
    stencil = sparse.diags_array([ones[1:], -2 * ones, ones[1:]], offsets=[-1, 0, 1])
    return (points + 1) ** 2 * stencil


def generator(kind, size=150):
    random = np.random.default_rng(3).normal(size=(size, size))
    heat = second_difference(size).toarray()
    return {
        "decaying": random - 14 * np.eye(size),
        "growing": random / 2,
        "oscillating": 4 * (random - random.T),
        "stiff": heat,
        "advecting": heat / 300 + size * (np.eye(size, k=1) - np.eye(size)),
    }[kind]


@pytest.mark.parametrize("count", [1, 2, 7, 64])
def test_doubling_equals_stepping(count):
    matrix, start = generator("decaying", 9), np.arange(9.0)
    exact = stepped(matrix, start, 0.01, count)
    assert error(dense_orbit(matrix, start, 0.01, count), exact) < 1e-13


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8])
@pytest.mark.parametrize("kind", ["decaying", "growing", "oscillating", "stiff", "advecting"])
@pytest.mark.parametrize("inverts", [False, True])
def test_outputs_meet_the_tolerance(kind, inverts, tolerance):
    matrix = generator(kind)
    start = np.random.default_rng(0).normal(size=len(matrix))
    space = ShiftInvert(matrix) if inverts else Polynomial(matrix.__matmul__)
    found = krylov_orbit(space, start, lambda state: state[:3], 0.02, 80, tolerance)
    assert error(found, stepped(matrix, start, 0.02, 80)[:, :3]) < tolerance


def test_an_output_far_from_the_start_is_resolved_though_tiny():
    matrix, start = second_difference(80).toarray() / 400 - 6 * np.eye(80), np.eye(80)[0]
    exact = stepped(matrix, start, 0.05, 100)[:, 25:26]
    found = krylov_orbit(Polynomial(matrix.__matmul__), start, lambda u: u[25:26], 0.05, 100, 1e-4)
    assert exact.max() < 1e-7
    assert error(found, exact) < 1e-4


def test_the_operator_may_conjugate():
    rng = np.random.default_rng(1)
    plain, mirror = rng.normal(size=(2, 40, 40)) + 1j * rng.normal(size=(2, 40, 40))
    start = rng.normal(size=40) + 1j * rng.normal(size=40)
    total, gap = plain + mirror, plain - mirror
    real_form = np.block([[total.real, -gap.imag], [total.imag, gap.real]])
    exact = stepped(real_form, np.r_[start.real, start.imag], 0.02, 50)
    space = Polynomial(lambda state: plain @ state + mirror @ state.conj())
    found = krylov_orbit(space, start, np.conj, 0.02, 50, 1e-7)
    assert error(found, exact[:, :40] - 1j * exact[:, 40:]) < 1e-7


@pytest.mark.parametrize("shape", [(10_000,), (100, 100)])
def test_heat_equation_with_ten_thousand_unknowns_matches_its_sine_series(shape):
    line = second_difference(shape[0])
    rates = -4 * (shape[0] + 1) ** 2 * np.sin(np.linspace(0, np.pi / 2, shape[0] + 2)[1:-1]) ** 2
    if len(shape) == 2:
        line, rates = sparse.kronsum(line, line), rates[:, None] + rates
    start = np.random.default_rng(2).normal(size=shape) + 1
    series = dstn(start, type=1)
    lags = 1e-3 * np.arange(0, 300, 13)
    exact = np.array([idstn(series * np.exp(lag * rates), type=1).ravel()[::999] for lag in lags])
    found = krylov_orbit(ShiftInvert(line), start.ravel(), lambda u: u[::999], 1e-3, 300, 1e-6)
    assert error(found[::13], exact) < 1e-6


@pytest.mark.parametrize("imaginary", [0, 1j])
def test_the_complement_of_a_basis_matches_the_dense_projection(imaginary):
    rng = np.random.default_rng(4)
    matrix = generator("advecting")
    basis = np.linalg.qr(rng.normal(size=(150, 5)) + imaginary * rng.normal(size=(150, 5))).Q
    projector = np.eye(150) - basis @ basis.conj().T
    start, reader = projector @ matrix @ basis[:, 0], basis.conj().T @ matrix
    exact = stepped(projector @ matrix @ projector, start, 0.01, 120) @ reader.T
    found = krylov_orbit(ShiftInvert(matrix, basis), start, reader.__matmul__, 0.01, 120, 1e-7)
    assert error(found, exact) < 1e-7


def test_a_zero_start_stays_zero():
    found = krylov_orbit(Polynomial(np.negative), np.zeros(4), np.copy, 0.1, 5, 1e-4)
    assert found.shape == (5, 4)
    assert not found.any()


@pytest.mark.parametrize("size", [2, 150])
def test_overflow_is_marked(size):
    matrix = generator("growing", size) + 100 * np.eye(size)
    found = krylov_orbit(Polynomial(matrix.__matmul__), np.ones(size), np.copy, 0.5, 40, 1e-4)
    assert np.isfinite(found[:2]).all()
    assert np.isnan(found[-1]).all()


def test_stiffness_beyond_the_allowance_is_reported():
    space = Polynomial(second_difference(2000).__matmul__)
    with pytest.raises(TooStiffError):
        krylov_orbit(space, np.ones(2000), np.copy, 0.1, 9, 1e-4, most_products=300)
