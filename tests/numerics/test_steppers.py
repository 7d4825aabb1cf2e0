import numpy as np
import pytest
import scipy

from mzlib.numerics.flow import Flow
from mzlib.numerics.march import LostError, March
from mzlib.numerics.steppers import etdrk4, rk4

RATES = np.array([-3 + 2j, 1e-9, 0.5])


def bernoulli(t, start):
    """The solution of du/dt = RATES u − u²."""
    return start * np.exp(RATES * t) / (1 + start * np.expm1(RATES * t) / RATES)


@pytest.mark.parametrize(
    "stepper",
    [
        lambda dt: rk4(lambda u: RATES * u - u**2, dt),
        lambda dt: etdrk4(RATES, lambda u: -(u**2), dt),
    ],
    ids=["rk4", "etdrk4"],
)
def test_error_falls_at_fourth_order(stepper):
    start, errors = np.full(3, 0.8 + 0j), []
    for steps in (40, 80, 160):
        state, step = start, stepper(1 / steps)
        for _ in range(steps):
            state = step(state)
        errors.append(np.abs(state - bernoulli(1, start)).max())
    assert -np.diff(np.log2(errors)) == pytest.approx(4, abs=0.15)


@pytest.mark.parametrize("rate", [0, -1e-7, -0.99, -1.01, 3j, -1e9])
def test_etdrk4_is_exact_for_constant_forcing_however_stiff(rate):
    expected = scipy.linalg.expm(np.array([[rate, 1], [0, 0]]))[0].sum()
    step = etdrk4(np.array([rate]), np.ones_like, 1.0)
    assert step(np.ones(1, complex))[0] == pytest.approx(
        expected, rel=1e-7 if rate == -1e9 else 1e-13
    )


class Cubic(Flow):
    def __init__(self, sign):
        self.sign = sign

    def rhs(self, state):
        return self.sign * state**3


def test_only_the_row_that_needs_it_is_subdivided():
    start = np.array([[0.5], [20.0]])
    march = March(Cubic(-1), start, 0.01, limit=1e-4)
    final = np.concatenate(list(march.stretches(50)))[-1]
    assert march.substeps[0] == 1
    assert march.substeps[1] > 1
    assert final == pytest.approx(start / np.sqrt(1 + start**2), rel=1e-3)


def test_a_true_blow_up_is_placed_in_time():
    with pytest.raises(LostError) as lost:
        list(March(Cubic(1), np.array([[0.1], [1.0]]), 0.01, limit=1e-3).stretches(100))
    assert lost.value.row == 1
    assert lost.value.elapsed == pytest.approx(0.5, abs=0.011)
