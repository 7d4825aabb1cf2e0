"""The slope check, the error budget and the intervals of memory lengths."""

import numpy as np
import pytest

import mzlib
from mzlib.memory import bootstrap
from mzlib.memory.crossing import last_falls
from mzlib.memory.discretisation import cubic_weights
from tests.cases import BRUSSELATOR, KS, full_run, kernels, miss
from tests.workspace import SMALL_BURGERS, SMALL_LINEAR

pytestmark = pytest.mark.filterwarnings("ignore:The kernel of:mzlib.MzlibWarning")

CAUSES = ["error_quadrature", "error_stride", "error_max_lag", "error_assumption"]
SWINGING = SMALL_LINEAR | {
    "matrix": [[-0.5, 1, 0], [-1, -0.5, 3], [0, -3, -0.5]],
    "initial": [1, 0, 0],
    "dt": 0.01,
}


def test_the_brusselators_slopes():
    result = mzlib.estimate(**BRUSSELATOR | {"parameters": {"A": 1, "B": 1.7}, "t_final": 2})
    x = full_run(BRUSSELATOR | {"parameters": {"A": 1, "B": 1.7}, "t_final": 2})[2].u
    assert (result.slope_true[0, 0], result.slope_tangent[0, 0]) == pytest.approx((-7.48, -1.7))
    gap = 2 * x * (1 - 2.7 * x) * 1.7 * x
    expected = np.linalg.norm(gap) / np.linalg.norm(gap - 1.7 * x**5)
    assert result.slope_difference[0] == pytest.approx(expected)
    assert result.slope_drift[0] == pytest.approx(expected)


def test_the_true_slope_counts_unresolved_variables_that_interact():
    # J₁₂ = 1 + 2y does not depend on x, so the drift's term is zero. Yet the slopes differ by 2x².
    case = {"system": "python", "initial": [1, 0], "m": 1, "dt": 0.01, "t_final": 0.2}
    case["rhs"] = lambda v: np.array([-v[0] + v[1] + v[1] ** 2, v[0] - 3 * v[1]])
    result = mzlib.estimate(**case)
    _, [exact] = kernels(case | {"kernel": {"method": "exact", "tolerance": 1e-6}}, [0])
    measured = np.polyfit(np.arange(8) * 0.01, exact[:8, 0], 4)[-2]
    assert result.slope_true[0, 0] == pytest.approx(measured, rel=1e-3)
    assert result.slope_true[0, 0] - result.slope_tangent[0, 0] == pytest.approx(2, rel=1e-4)
    assert result.slope_drift < 1e-4


def test_the_true_slope_of_a_pde_gives_the_curvature_of_w():
    # From a resolved start, w″(0) = ∂K/∂s + d/dt K(φ̂(t), 0).
    case = SMALL_BURGERS | {"dt": 2e-4, "t_final": 2e-3}
    run, found = kernels(case, range(6))
    curvature = 2 * np.polyfit(run.time[:6], run.subgrid[:6], 4)[-3]
    moving = np.polyfit(run.time[:6], [kernel[0] for kernel in found], 3)[-2]
    assert miss(mzlib.estimate(**case).slope_true[0], curvature - moving) < 1e-3


def test_a_linear_system_has_equal_slopes():
    assert mzlib.estimate(**SWINGING).slope_difference == 0


def test_cubic_weights_are_of_fourth_order_on_uneven_times():
    errors = []
    for count in (40, 80):
        time = np.linspace(1, 2, count) ** 2
        weights = cubic_weights(time)[np.arange(count), np.minimum(np.arange(count)[::-1], 3)]
        errors.append(abs(weights @ np.cos(time) - np.sin(4) + np.sin(1)))
    assert errors[0] / errors[1] > 13


@pytest.mark.parametrize("case", [SMALL_LINEAR | {"dt": 0.01}, SWINGING], ids=["decay", "swing"])
@pytest.mark.parametrize("quadrature", ["rectangle", "trapezoid"])
@pytest.mark.parametrize(
    ("kernel", "cause"),
    [
        ({}, "error_quadrature"),
        ({"stride": 10}, "error_stride"),
        ({"max_lag": 1.5}, "error_max_lag"),
    ],
)
def test_a_linear_systems_error_is_laid_to_its_cause(case, quadrature, kernel, cause):
    result = mzlib.estimate(**case, quadrature=quadrature, kernel=kernel | {"tolerance": 1e-8})
    assert result.mode_error[0] == pytest.approx(result.error)
    assert result[cause][0] == pytest.approx(result.error, rel=0.12)
    assert result.error_assumption < result.error / 5


@pytest.mark.parametrize(
    ("case", "kernel"),
    [
        (BRUSSELATOR, {"stride": 8}),
        (BRUSSELATOR | {"parameters": {"A": 1, "B": 1.7}}, {"max_lag": 2}),
        (KS | {"dt": 2e-4, "t_final": 0.1}, {"stride": 10}),
    ],
)
def test_the_assumptions_part_is_found_whatever_else_errs(case, kernel):
    truth = mzlib.estimate(**case, quadrature="trapezoid").mode_error
    result = mzlib.estimate(**case, kernel=kernel)
    assert miss(result.error_assumption, truth) < 0.15


@pytest.mark.parametrize(
    "case",
    [
        SMALL_LINEAR | {"matrix": [[-2, 1], [-1, 0.2]], "kernel": {"max_lag": 1}},
        BRUSSELATOR | {"t_final": 1, "kernel": {"max_lag": 0.02}},
    ],
    ids=["grows", "hardly begun"],
)
def test_a_tail_that_cannot_be_guessed_is_nan(case):
    result = mzlib.estimate(**case)
    assert np.isnan([result.error_max_lag, result.error_assumption]).all()


@pytest.mark.parametrize(
    ("case", "advice"),
    [
        (SMALL_LINEAR | {"kernel": {"stride": 40}}, "stride alone costs the cut-off mode"),
        (SWINGING | {"dt": 1, "quadrature": "trapezoid"}, "own size.*the quadrature's"),
        (SWINGING | {"kernel": {"max_lag": 0.6}}, "own size.*the memory that was cut off"),
        # The dropped variable saturates, which a linearisation at zero cannot know.
        (
            {
                "system": "python",
                "rhs": lambda x: np.array([x[1] / 9, x[0] - x[1] - 50 * x[1] ** 3]),
            }
            | {"initial": [1, 0], "m": 1, "dt": 0.05, "t_final": 6},
            "own size.*the kernel's own",
        ),
    ],
    ids=["stride", "quadrature", "max_lag", "assumption"],
)
def test_a_useless_memory_draws_a_warning_with_its_cause(case, advice):
    with pytest.warns(mzlib.MzlibWarning, match=advice):
        mzlib.estimate(**case)


def test_modes_without_a_subgrid_term_count_as_reproduced():
    matrix = [[-1, 0, 0], [0, -1, 1], [0, 1, -2]]
    result = mzlib.estimate(**SMALL_LINEAR | {"matrix": matrix, "initial": [1, 1, 0], "m": 2})
    assert (result.mode_error[0], result.size_ratio[0], result.reproduced[0]) == (0, 1, 1)


def test_the_budget_does_not_depend_on_the_shards():
    case = SMALL_BURGERS | {"kernel": {"stride": 2, "max_lag": 0.3}}
    one, three = (mzlib.estimate(**case, workers=workers) for workers in (1, 3))
    for name in CAUSES:
        np.testing.assert_allclose(three[name], one[name], rtol=1e-2)


def test_burgers_low_modes_are_marked():
    result = mzlib.estimate(system="burgers", m=64, n=1048, nu=1e-3, dt=1e-3, t_final=2)
    low = result.sel(mode=slice(1, 8))
    assert np.linalg.norm(low.memory) / np.linalg.norm(low.subgrid) == pytest.approx(0.16, abs=0.02)
    assert not low.reproduced.any()
    assert low.size_ratio.max() < 0.2
    assert result.reproduced[-16:].all()
    assert ((result.length_low < result.length) & (result.length < result.length_high)).all()


def test_intervals_cover_the_true_length_nine_times_in_ten():
    rng, lag = np.random.default_rng(0), np.arange(150)

    def magnitudes(rates):
        return np.exp(-np.multiply.outer(rates, lag))

    population = magnitudes(np.linspace(0.06, 0.12, 1000)).sum(axis=0)[:, np.newaxis]
    truth = last_falls(lag, population / population.max()).item()
    # Each of 400 columns is one experiment, in which the four seeds of a block are the same.
    blocks = 4 * magnitudes(rng.uniform(0.06, 0.12, (16, 400))).swapaxes(1, 2)
    own = last_falls(lag, blocks.sum(axis=0) / 64)
    low, high = bootstrap.length_intervals(blocks, own)
    assert 0.82 < ((low < truth) & (truth < high)).mean() < 0.95
