"""The figures of sweeps over any settings."""

import io

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from mzlib.outputs.figures.sweep import error_figure, scaling_figure
from mzlib.outputs.figures.sweep_results import read_sweep
from tests.in_process import USERS_MODEL, build
from tests.outputs.figures.reading import cut_off_text, legend, line, panels
from tests.workspace import SMALL_BURGERS, SMALL_LINEAR

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

EXPLODING = [[-1, 1], [1, 500]]
NAMES = [r"$\frac{$", "_two\nlines", "<b>" * 40]
CONFIG = {
    "cases": {
        "burgers": SMALL_BURGERS,
        "linear": SMALL_LINEAR,
        "pde": {
            "system": "pde",
            "derivatives": {2: 0.3},
            "advection": 1,
            "initial": "wave.csv",
            "m": 4,
            "n": 16,
            "dt": 0.01,
            "t_final": 2,
        },
        "named": USERS_MODEL,
    },
    "sweeps": {
        "ensemble": {
            "case": "burgers",
            "vary": {"phase_seed": [1, 2, 3], "m": [12, 6, 8], "nu": [0.2, 0.1]},
        },
        "domains": {"case": "pde", "vary": {"m": [3, 4, 6], "length": [5, 6]}},
        "steps": {
            "case": "linear",
            "vary": {"quadrature": ["rectangle", "trapezoid"], "dt": [0.2, 0.1, 0.02]},
        },
        "names": {"case": "named", "vary": {"parameters.name": NAMES}},
        "mixed": {"case": "linear", "vary": {"matrix": [SMALL_LINEAR["matrix"], EXPLODING]}},
        "lost": {"case": "linear", "vary": {"dt": [0.1]}, "set": {"matrix": EXPLODING}},
    },
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweeps")
    (folder / "wave.csv").write_text("0\n1\n1\n0.5\n0\n-1\n-1\n-0.5\n")
    model = "def rhs(x, name):\n    return [x[1] - x[0], x[0] - 2 * x[1]]\n"
    (folder / "model.py").write_text(model)
    return folder / "results", build(folder, CONFIG | {"run": list(CONFIG["sweeps"])})


@pytest.fixture
def sweep(built):
    return lambda name: read_sweep(built[0], name, built[1].sweeps[name].members)


@pytest.mark.parametrize("name", CONFIG["sweeps"])
def test_both_figures_fit_their_page(sweep, name):
    for draw in (scaling_figure, error_figure):
        figure = draw(sweep(name))
        assert cut_off_text(figure) == []


def test_each_viscosity_has_its_own_means_spread_and_fit(sweep, built):
    figure = scaling_figure(sweep("ensemble"))
    panel = panels(figure)[1]
    spread = pd.read_csv(built[0] / "ensemble/spread.csv").sort_values("m")
    fits = pd.read_csv(built[0] / "ensemble/fit.csv").set_index("nu")
    for index, nu in enumerate([0.2, 0.1]):
        rows, fit = spread[spread.nu == nu], fits.loc[nu]
        points, law = panel.lines[2 * index : 2 * index + 2]
        assert_allclose(points.get_data(), (rows.m, rows.length_mean))
        bars = [bar[:, 1] for bar in panel.collections[index].get_segments()]
        assert_allclose(bars, rows[["length_min", "length_max"]])
        assert points.get_color() == law.get_color()
        m, fitted = line(panel, f"ν = {nu}:")
        assert_allclose(fitted, fit.prefactor * m**fit.exponent)
        assert f"−{-fit.exponent_low:.2f} to −{-fit.exponent_high:.2f}" in law.get_label()
    assert "The profiles are those of ν = 0.2, phase_seed = 1." in legend(figure)


def test_a_domains_length_is_not_taken_for_a_memory_length(sweep, built):
    table = pd.read_csv(built[0] / "domains/scaling.csv")
    points = panels(scaling_figure(sweep("domains")))[1].lines[2]
    assert_allclose(points.get_ydata(), table[table.domain_length == 6].length)


def test_without_m_a_number_takes_the_axis_and_text_the_legend(sweep, built):
    (panel,) = panels(error_figure(sweep("steps")))
    table = pd.read_csv(built[0] / "steps/scaling.csv").sort_values("dt")
    assert panel.get_xlabel() == "dt"
    for rule, rows in table.groupby("quadrature"):
        assert_allclose(line(panel, f"quadrature = {rule}"), (rows["dt"], rows.error))


def test_a_users_text_is_drawn_as_typed(sweep):
    figure = error_figure(sweep("names"))
    figure.savefig(io.BytesIO())
    labels = [label.get_text() for label in panels(figure)[0].get_xticklabels()]
    assert labels[:2] == [NAMES[0], "_two lines"]


def test_failed_cases_are_counted(sweep):
    for name, count in (("mixed", "1 of 2"), ("lost", "1 of 1")):
        assert f"the run failed: {count} cases" in legend(scaling_figure(sweep(name)))[-1]
