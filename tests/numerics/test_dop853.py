"""The lean DOP853 against SciPy's own."""

import numpy as np
import pytest
from scipy.integrate import DOP853

from mzlib.numerics.dop853 import Dop853


def forced(time, state):
    x, v = state
    return np.array([v, 5 * (1 - x**2) * v - x + np.sin(3 * time)])


@pytest.mark.parametrize("options", [{}, {"max_step": 0.05, "first_step": 1e-5}])
def test_it_takes_scipys_steps_and_interpolates_alike(options):
    start, options = np.array([2.0, 0.0]), options | {"t_bound": 9.0, "rtol": 1e-6, "atol": 1e-9}
    lean, plain = Dop853(forced, start, **options), DOP853(forced, 0.0, start, **options)
    while plain.status == "running":
        lean.step(), plain.step()
        assert lean.t == pytest.approx(plain.t, rel=1e-6)
        times = np.linspace(plain.t_old, plain.t, 5)
        np.testing.assert_allclose(
            lean.dense_output()(times), plain.dense_output()(times), atol=1e-10
        )
    assert lean.status == "finished"


def test_it_fails_where_the_function_has_no_value():
    solver = Dop853(lambda t, y: y * (np.nan if t > 1 else 1), np.ones(1), t_bound=2.0)
    while solver.status == "running":
        solver.step()
    assert (solver.status, solver.t) == ("failed", pytest.approx(1))
