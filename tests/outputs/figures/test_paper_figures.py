"""Each of the paper's figures shows the right numbers, at the paper's times and modes."""

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose, assert_array_equal

import mzlib
from mzlib.outputs.figures.paper import paper_figures
from tests.in_process import build
from tests.outputs.figures.reading import legend, line, panels, shaded_area, titles
from tests.workspace import REPO


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """The paper's config with the paper's m and end times, but cheap to run."""
    config = yaml.safe_load((REPO / "config.yaml").read_text())
    # A kernel that is solved anew is rounded otherwise than the one that was drawn.
    keep = {"keep_mb": 100}
    config["cases"]["burgers"] |= {"n": 80, "nu": 0.02, "dt": 0.005, "kernel": keep | {"shards": 2}}
    config["cases"]["ks"] |= {"n": 64, "dt": 5e-4, "kernel": keep}
    config["sweeps"]["scaling"]["vary"]["m"] = [2, 8, 16, 32]
    folder = tmp_path_factory.mktemp("paper")
    study = build(folder, config | {"run": ["paper"]})
    return folder / "results", paper_figures(folder / "results", study.sweeps["scaling"].members)


@pytest.fixture
def figure(paper):
    return lambda number: paper[1][number]()


@pytest.fixture
def load(paper):
    return lambda case, file="memory": mzlib.load(paper[0] / case / f"{file}.nc")


def assert_compares(panel, time, exact, memory):
    assert_array_equal(line(panel, "exact"), (time, exact))
    assert_array_equal(line(panel, "memory"), (time, memory))
    styles = {line.get_label(): line.get_linestyle() for line in panel.lines}
    assert styles["memory"] == "-" != styles["exact subgrid term"]


@pytest.mark.parametrize(
    ("number", "case", "symbol", "times"),
    [
        (1, "linear", "K₁", [2, 6, 10, 16]),
        (4, "brusselator-stable", "K₁", [4.275, 8.55, 12.825, 30]),
        (5, "brusselator-cycle", "K₁", [8, 9, 10, 15]),
        (9, "burgers", "Im K₆₄", [0.5, 1, 1.5, 2]),
        (17, "ks", "Re K₂₁", [0.1, 0.2, 0.3, 0.4]),
    ],
)
def test_the_area_under_a_kernel_is_the_memory(figure, load, paper, number, case, symbol, times):
    drawn = figure(number)
    top, *snapshots = panels(drawn)
    assert titles(drawn)[1:] == [f"({a}) t = {t}" for a, t in zip("bcde", times, strict=True)]
    assert snapshots[0].get_ylabel().startswith(f"{symbol}(")
    mode = {9: 64, 17: 21}.get(number, 1)
    part = np.imag if number == 9 else np.real
    terms = load(case).sel(mode=mode)
    assert_compares(top, terms.time, part(terms.subgrid), part(terms.memory))
    for panel, time in zip(snapshots, times, strict=True):
        past, kernel = line(panel, "kernel")
        assert past[-1] == pytest.approx(time)
        seed = mzlib.load_kernel(paper[0] / case, past[-4]).sel(mode=mode)
        assert kernel[-4] == pytest.approx(part(seed[3].item()))
        memory = part(terms.memory.sel(time=time, method="nearest").item())
        whole = np.trapezoid(np.abs(kernel), past)
        assert shaded_area(panel) == pytest.approx(memory, abs=0.02 * whole)


def test_the_limit_cycles_kernel_is_its_closed_form(figure, load):
    past, kernel = line(panels(figure(5))[3], "kernel")
    x = load("brusselator-cycle", "full_order").u.sel(mode=1, time=past).values
    assert_allclose(kernel, 3 * x**3 * np.exp(-(x**2) * (10 - past)), atol=0.02)


def test_each_brusselator_has_its_own_panel(figure, load):
    solutions, memories = figure(2), figure(3)
    assert titles(memories) == ["(a) A = 1, B = 1.7, dt = 0.015", "(b) A = 1, B = 3, dt = 0.01"]
    for index, case in enumerate(["brusselator-stable", "brusselator-cycle"]):
        (time, x), (_, y) = (line(panels(solutions)[index], name) for name in ("φ₁", "φ₂"))
        terms = load(case).sel(mode=1)
        assert_allclose(x**2 * y, terms.subgrid, atol=1e-12)
        assert_compares(panels(memories)[index], time, terms.subgrid, terms.memory)


@pytest.mark.parametrize(("number", "case"), [(6, "burgers"), (13, "ks")])
def test_both_maps_share_a_scale_that_holds_them(figure, load, number, case):
    drawn, terms = figure(number), load(case)
    estimated, exact = (panel.images[0] for panel in panels(drawn))
    assert [title.split()[1] for title in titles(drawn)] == ["estimated:", "exact:"]
    assert_array_equal(estimated.get_array(), abs(terms.memory).T)
    assert_array_equal(exact.get_array(), abs(terms.subgrid).T)
    assert estimated.norm is exact.norm
    assert exact.get_clim() == (0, max(abs(terms.memory).max(), abs(terms.subgrid).max()))
    assert (exact.origin, *exact.get_extent()[2:]) == ("lower", 0.5, terms.mode.size + 0.5)


@pytest.mark.parametrize(
    ("number", "case", "metrics"),
    [(7, "burgers", ["mean", "Ξ"]), (14, "ks", ["mean"]), (15, "ks", ["Ξ"])],
)
def test_the_metrics_follow_their_definitions(figure, load, number, case, metrics):
    terms, u = load(case), load(case, "full_order").u
    definitions = {
        "mean": lambda w: w.real.mean("mode"),
        "Ξ": lambda w: -(u.conj() * w).real.sum("mode"),
    }
    for panel, metric in zip(panels(figure(number)), metrics, strict=True):
        assert panel.get_ylabel().startswith(metric)
        for label, term in (("exact", terms.subgrid), ("memory", terms.memory)):
            assert_allclose(line(panel, label)[1], definitions[metric](term), atol=1e-8)


@pytest.mark.parametrize(
    ("number", "case", "modes", "parts"),
    [(8, "burgers", [61, 62, 63, 64], ["Re", "Im"]), (16, "ks", [21, 25, 29, 32], ["Re"])],
)
def test_single_modes_are_the_papers(figure, load, number, case, modes, parts):
    shown = [(mode, part) for mode in modes for part in parts]
    for panel, (mode, part) in zip(panels(figure(number)), shown, strict=True):
        terms, take = load(case).sel(mode=mode), {"Re": np.real, "Im": np.imag}[part]
        assert panel.get_ylabel() == f"{part} w" + "".join("₀₁₂₃₄₅₆₇₈₉"[int(d)] for d in str(mode))
        assert_compares(panel, terms.time, take(terms.subgrid), take(terms.memory))


@pytest.mark.parametrize(("number", "case"), [(10, "burgers"), (18, "ks")])
def test_profiles_reach_past_every_memory_length(figure, load, number, case):
    profiles, lengths = panels(figure(number))
    decay, image = load(case, "decay"), profiles.images[0].get_array()
    assert_array_equal(image, decay.profile[: image.shape[1]].T)
    assert profiles.get_xlim()[1] > decay.length.max()
    assert_array_equal(line(profiles, "memory length"), (decay.length, decay.mode))
    assert_array_equal(lengths.lines[0].get_data(), (decay.mode, decay.length))


def test_the_fit_leaves_out_a_kernel_that_does_not_decay_and_says_so(figure, load, paper):
    drawn = figure(11)
    profiles, lengths = panels(drawn)
    table = pd.read_csv(paper[0] / "scaling/scaling.csv")
    assert table.length.isna().tolist() == [True, False, False, False]
    assert_allclose(lengths.lines[0].get_data(), (table.m, table.length))
    assert (lengths.get_xscale(), lengths.get_yscale()) == ("log", "log")

    (slope, offset), spread = np.polyfit(np.log(table.m[1:]), np.log(table.length[1:]), 1, cov=True)
    m, fitted = line(lengths, "fit")
    assert m.tolist() == [8, 32]
    assert_allclose(fitted, np.exp(offset) * m**slope)
    fit, note = legend(drawn)
    assert f"p = −{-slope:.2f} ± {spread[0, 0] ** 0.5:.2f}" in fit
    assert "does not decay to 1%: 1 of 4 cases (m = 2)" in note

    lag, profile = line(profiles, "m = 16")
    expected = load("scaling/m-16", "decay").profile.sel(mode=16, lag=lag)
    assert_array_equal(profile[profile > 1e-3], expected[expected > 1e-3])


def test_the_field_has_time_across_and_space_upwards(figure, load):
    (panel,), run = panels(figure(12)), load("ks", "full_order")
    assert_array_equal(panel.images[0].get_array(), run.field.T)
    assert panel.get_xlim() == (0, run.field_time[-1])
    assert panel.get_ylim() == pytest.approx((0, 2 * np.pi), abs=0.05)
