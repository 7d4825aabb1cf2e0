"""The standard figures of cases unlike the paper's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mzlib
from mzlib.outputs.figures.case_results import CaseResults
from mzlib.outputs.figures.catalogue import CASE_FIGURES
from mzlib.outputs.figures.standard import standard_figures
from mzlib.outputs.figures.ticks import number, tidy_ticks
from tests.in_process import build
from tests.outputs.figures.reading import cut_off_text, legend, line, panels, shaded_area, titles
from tests.workspace import SMALL_BURGERS, SMALL_LINEAR

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

CHAIN = (np.eye(12, k=1) + np.eye(12, k=-1) - 3 * np.eye(12)).tolist()
ELAPSED = 6 * np.linspace(0, 1, 61) ** 1.3
CASES = {
    "noisy": SMALL_LINEAR | {"initial": [1, 2], "kernel": {"stride": 10, "max_lag": 3}},
    "trapezoid": SMALL_LINEAR | {"quadrature": "trapezoid", "kernel": {"stride": 10}},
    "uncoupled": SMALL_LINEAR | {"matrix": [[-1, 0], [0, -1]]},
    "one-step": SMALL_LINEAR | {"t_final": 0.05},
    "scattered": {
        "system": "linear",
        "matrix": CHAIN,
        "initial": [1] * 12,
        "resolved": [2, 3, 7, 9, 11, 12],
        "dt": 0.05,
        "t_final": 4,
    },
    "late": {
        "system": "linear",
        "matrix": [[-2, 1], [1, -2]],
        "m": 1,
        "snapshots": {"file": "late.npz", "values": "x", "time": "t"},
    },
    "mean": {
        "system": "pde",
        "derivatives": {2: 0.1},
        "reaction": {1: 1, 3: -1},
        "initial": "0.3 + sin(x)",
        "m": 2,
        "n": 12,
        "dt": 0.05,
        "t_final": 2,
    },
    "runaway": {
        "system": "kuramoto-sivashinsky",
        "m": 5,
        "n": 32,
        "nu": 0.01,
        "dt": 0.004,
        "t_final": 4,
        "kernel": {"stride": 20},
    },
    "many": SMALL_BURGERS | {"m": 300, "n": 320, "nu": 1e-3, "dt": 1e-3, "t_final": 0.03},
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    slow, fast = np.exp(-ELAPSED), np.exp(-3 * ELAPSED)
    np.savez(folder / "late.npz", t=1e6 + ELAPSED, x=np.c_[slow + fast, slow - fast] / 2)
    build(folder, {"cases": CASES})
    return folder / "results"


@pytest.fixture
def draw(results):
    return lambda case, name: standard_figures(CaseResults(results / case))[name]()


@pytest.mark.parametrize("case", CASES)
def test_every_figure_fits_its_page(draw, case):
    for name in CASE_FIGURES:
        figure = draw(case, name)
        tidy_ticks(figure)
        assert cut_off_text(figure) == [], name


def test_noise_is_shown_and_added_only_where_there_is_some(draw, results):
    (panel,), terms = panels(draw("noisy", "modes")), mzlib.load(results / "noisy/memory.nc")
    time, noise = line(panel, "noise")
    assert_allclose(noise, 2 * np.exp(-time), atol=1e-3)
    assert_array_equal(line(panel, "memory + noise")[1], (terms.memory + terms.noise)[:, 0])
    assert legend(draw("trapezoid", "modes")) == ["exact subgrid term", "memory"]


@pytest.mark.parametrize("case", ["noisy", "trapezoid"])
def test_the_shaded_area_is_the_memory_even_with_few_seeds(draw, results, case):
    memory = mzlib.load(results / case / "memory.nc").memory.sel(mode=1, time=[2, 4, 6, 8])
    areas = [shaded_area(panel) for panel in panels(draw(case, "kernel"))[1:]]
    assert_allclose(areas, memory, rtol=1e-5)


def test_no_kernel_is_drawn_beyond_max_lag(draw):
    past, _ = line(panels(draw("noisy", "kernel"))[-1], "kernel")
    assert_allclose(past, np.arange(5, 8.1, 0.5))


def test_uneven_and_late_times_keep_their_places(draw, results):
    [(past, kernel)] = CaseResults(results / "late").histories([20])
    assert_array_equal(past, 1e6 + ELAPSED[:21])
    resolved = (np.exp(-ELAPSED[:21]) + np.exp(-3 * ELAPSED[:21])) / 2
    assert_allclose(kernel[:, 0], np.exp(-2 * (past[-1] - past)) * resolved, rtol=0.01)
    times = [float(title.split("= ")[1]) - 1e6 for title in titles(draw("late", "kernel"))[1:]]
    assert_allclose(times, [1.5, 3, 4.5, 6], atol=0.07)


def test_modes_keep_their_labels(draw):
    estimated, *_ = panels(draw("scattered", "memory"))
    labels = [label.get_text() for label in estimated.get_yticklabels()]
    assert labels == ["2", "3", "7", "9", "11", "12"]
    assert legend(draw("mean", "decay"))[:3] == ["mode 0", "mode 1", "mode 2"]


def test_a_mode_that_nothing_unresolved_acts_on_is_not_picked(draw):
    # In the chain, the only neighbour of 12 is resolved.
    assert panels(draw("scattered", "kernel"))[0].get_ylabel() == "w₁₁"


def test_a_runaway_memory_leaves_the_exact_term_visible(draw):
    panel = panels(draw("runaway", "modes"))[0]
    exact, memory = line(panel, "exact")[1], line(panel, "memory")[1]
    assert np.abs(memory).max() > 1e35
    panel.autoscale_view()
    heights = panel.transData.transform(np.c_[0 * exact, exact])[:, 1]
    assert np.ptp(heights) > 0.02 * panel.bbox.height


def test_a_kernel_that_does_not_decay_gets_a_mark_and_no_length(draw):
    _, lengths = panels(draw("runaway", "decay"))
    assert np.isnan(lengths.lines[0].get_ydata()).all()
    assert len(line(lengths, "no length")[0]) == 5


@pytest.mark.parametrize(
    ("value", "text"),
    [(-0.0, "0"), (0.028649, "0.0286"), (-1684, "−1680"), (4.5e6, "4.5×10⁶"), (-1e-40, "−10⁻⁴⁰")],
)
def test_numbers_are_spelt_as_in_print(value, text):
    assert number(value) == text
