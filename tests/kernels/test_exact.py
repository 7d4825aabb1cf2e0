import numpy as np
import pytest
import scipy

import mzlib
from mzlib.kernels.exact import recursion
from mzlib.kernels.exact.grid import Grid
from tests.cases import BRUSSELATOR, full_run, kernels, miss
from tests.workspace import SMALL_BURGERS, SMALL_LINEAR

pytestmark = pytest.mark.filterwarnings("ignore:The kernel of:mzlib.MzlibWarning")

EXACT = {"quadrature": "trapezoid", "kernel": {"method": "exact", "tolerance": 1e-3}}
ROTATION = np.array([[-0.1, 1, 1], [-1, -0.1, 0.5], [-1, 0.3, -1]])


def test_splines_hold_cubics_inside_the_box_and_planes_beyond():
    grid = Grid(np.array([-1.0, 2.0]), np.array([1.0, 5.0]), 7)

    def polynomials(points):
        x, y = points.T
        return np.stack([x**3 * y - y**2, 2 * x - y], axis=1)

    coefficients = grid.fit(polynomials(grid.nodes))
    inside = np.random.default_rng(0).uniform(grid.low, grid.high, (20, 2))
    assert miss(grid.evaluator(inside) @ coefficients, polynomials(inside)) < 1e-12
    assert (
        miss((grid.evaluator(3 * inside) @ coefficients)[:, 1], polynomials(3 * inside)[:, 1])
        < 1e-11
    )


@pytest.mark.parametrize(
    ("b", "table"),
    [
        (1.7, [1.70, 1.160, 0.786, 0.499, 0.344, 0.341, 0.790]),
        (3, [3.00, 1.641, 0.882, 0.422, 0.244, 0.240, 0.410]),
    ],
)
def test_the_brusselators_kernel_at_its_start(b, table):
    case = BRUSSELATOR | {"parameters": {"A": 1, "B": b}, "t_final": 4}
    _, [kernel] = kernels(case | EXACT, [0])
    np.testing.assert_allclose(kernel[[0, 5, 12, 25, 50, 100, 200], 0], table, rtol=0.01)


@pytest.mark.parametrize(("a", "m"), [(np.array(SMALL_LINEAR["matrix"]), 1), (ROTATION, 2)])
def test_a_linear_kernel_is_a12_exp_a22_a21(a, m):
    case = SMALL_LINEAR | {"matrix": a, "m": m, "initial": np.eye(len(a))[0], "t_final": 3}
    run, found = kernels(case | {"kernel": {"method": "exact"}}, [0, 30])
    for state, kernel in zip(run.u[[0, 30]], found, strict=True):
        leaps = scipy.linalg.expm(np.arange(len(kernel))[:, None, None] * 0.05 * a[m:, m:])
        assert miss(kernel, a[:m, m:] @ leaps @ a[m:, :m] @ state) < 1e-4


def test_the_noise_of_a_linear_system_is_its_closed_form():
    result = mzlib.estimate(**SMALL_LINEAR | EXACT | {"initial": [1, 2], "t_final": 3})
    assert miss(result.noise[:, 0], 2 * np.exp(-result.time)) < 1e-3


def test_the_memory_of_a_complex_mode_returns_w_where_the_papers_does_not():
    case = SMALL_BURGERS | {"m": 1, "n": 12, "nu": 0.05, "dt": 0.05, "t_final": 3}
    exact = mzlib.estimate(**case | EXACT)
    assert exact.error < 2e-3 < mzlib.estimate(**case, quadrature="trapezoid").error / 10
    assert 0 < exact.kernel_error <= 1e-3


def test_the_error_estimate_covers_the_error():
    _, system, run = full_run(BRUSSELATOR | {"parameters": {"A": 1, "B": 1.7}, "t_final": 3})
    rough, fine = (recursion.true_kernel(system, run, 3, tolerance) for tolerance in (1e-2, 1e-5))
    error = miss(*(found.table.at(run.u[:1], rough.lags) for found in (rough, fine)))
    assert 1e-5 < error < rough.errors.max() <= 1e-2


def test_a_kernel_that_cannot_be_refined_enough_says_how_far_it_holds(monkeypatch):
    monkeypatch.setattr(recursion, "MOST_PRODUCTS", 2e7)
    with pytest.warns(mzlib.MzlibWarning, match=r"1% up to lag \d.*max_lag"):
        assert mzlib.estimate(**BRUSSELATOR | EXACT).kernel_error > 1e-3


@pytest.mark.parametrize(
    "case",
    [
        SMALL_BURGERS | {"m": 2},
        SMALL_LINEAR | {"matrix": -np.eye(4), "initial": np.ones(4), "m": 3},
    ],
)
def test_more_than_two_real_variables_are_refused(case):
    with pytest.raises(mzlib.MzlibError, match=r"`kernel.method`: .*at most two.*Lower `m`"):
        mzlib.estimate(**case | EXACT)


def test_a_system_at_rest_has_no_kernel():
    assert not mzlib.estimate(**SMALL_LINEAR | EXACT | {"initial": [0, 0]}).memory.any()


def test_a_driven_linear_system_has_the_length_of_its_exponential():
    driven = {"matrix": [[-1, 1], [0.5, -3]], "input": {"matrix": [1, 1], "signal": "sin(3 * t)"}}
    result = mzlib.estimate(
        system="linear", **driven, m=1, dt=0.02, t_final=2, kernel={"method": "exact"}
    )
    assert result.length.item() == pytest.approx(np.log(100) / 3, rel=1e-3)
