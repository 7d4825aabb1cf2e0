"""Matrices that ring, or whose variables have any units, against closed forms."""

import numpy as np
import pytest
from scipy import sparse
from scipy.fft import dst, idst
from scipy.linalg import expm

from mzlib.numerics.propagation import exponential
from mzlib.numerics.propagation.dense import propagator
from mzlib.numerics.propagation.exponential import Exponential
from tests.cases import miss


def test_a_stack_of_propagators_is_scipys_in_any_units():
    random = np.random.default_rng(0)
    stack = random.normal(size=(4, 9, 9)) * np.array([1e-9, 0.1, 1, 20])[:, None, None]
    units = 10 ** random.uniform(-20, 20, 9)
    ratios = units[:, None] / units
    for found, matrix in zip(propagator(ratios * stack) / ratios, stack, strict=True):
        assert miss(found, expm(matrix)) < 1e-12


def test_a_slow_rate_is_exact_beside_a_fast_one():
    assert propagator(np.array([[-1e15, 1], [0, -1]]))[1, 1] == pytest.approx(np.exp(-1), 1e-13)


def test_lightly_damped_oscillators_fall_back_on_the_dense_exponential():
    rates = np.geomspace(2, 4e4, 150)
    matrix = sparse.block_diag([[[0, 1], [-1.0001 * w * w, -0.02 * w]] for w in rates], "csr")
    found = Exponential(matrix).orbit(np.tile([0.0, 1], 150), None, 1e-3, 100, 1e-9)
    phases = 1e-3 * np.arange(100)[:, None] * rates
    assert miss(found[:, ::2] * rates, np.exp(-0.01 * phases) * np.sin(phases)) < 1e-9


SIZE = 400
POINT = np.eye(SIZE)[SIZE // 2]
BUMP = np.exp(-(np.linspace(-9, 9, SIZE) ** 2))


@pytest.mark.parametrize(
    ("rate", "start", "powers"),
    [
        (25j, POINT, 0),
        (25j, BUMP + 1e-5 * POINT, 0),
        (1e3, POINT, 14 * np.roll(POINT, 2)),
        (1e3, POINT, -14 * POINT),
        (1e3, POINT, 14 * (np.arange(SIZE) > SIZE // 2 + 30)),
    ],
    ids=["fast waves", "a faint ripple", "a large unit", "a small unit", "far units"],
)
def test_a_matrix_too_large_to_be_dense_matches_its_sine_series(rate, start, powers, monkeypatch):
    monkeypatch.setattr(exponential, "NEVER_DENSE", 0)
    units = np.ones(SIZE) * 10.0**powers
    line = rate * sparse.diags_array([1.0, -2, 1], offsets=[-1, 0, 1], shape=(SIZE, SIZE))
    matrix = sparse.diags_array(units) @ line @ sparse.diags_array(1 / units)
    rates = -4 * rate * np.sin(np.linspace(0, np.pi / 2, SIZE + 2)[1:-1]) ** 2
    exact = idst(dst(start, 1) * np.exp(np.arange(6)[:, None] * rates), 1)
    found = Exponential(matrix.tocsr()).orbit((units * start).astype(exact.dtype), None, 1, 6, 1e-8)
    assert miss(found / units, exact) < 1e-8
