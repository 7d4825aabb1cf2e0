"""What the report says of a user's own study."""

import pytest

import mzlib
from tests.in_process import NUMBERS, USERS_MODEL, build
from tests.outputs.report.page import Page
from tests.workspace import SMALL_LINEAR

MARKUP = "<script>alert('&')</script>"
MODEL = """
def rhs(x, note):
    if note != "fine":
        raise ValueError(note)
    return [x[1] - x[0], x[0] - 2 * x[1]]
"""
CONFIG = {
    "run": ["toy", "notes", "short"],
    "cases": {
        "toy": SMALL_LINEAR | {"dt": 0.0512345},
        "mine": USERS_MODEL,
    },
    "sweeps": {
        "notes": {"case": "mine", "vary": {"parameters.note": ["fine", MARKUP]}},
        "short": {"case": "toy", "vary": {"t_final": [1 + step / 10 for step in range(20)]}},
    },
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "model.py").write_text(MODEL)
    left_over = folder / "results/figures/figure-01.png"
    left_over.parent.mkdir(parents=True)
    left_over.write_bytes(bytes(100))
    build(folder, CONFIG, (*NUMBERS, "report"))
    return folder / "results"


@pytest.fixture(scope="module")
def page(results):
    return Page(results / "report.html")


def test_the_summary_holds_the_cases_numbers(page, results):
    error = mzlib.load(results / "toy/memory.nc").error
    length = f"{mzlib.load(results / 'toy/decay.nc').length.item():.4g}"
    assert ["toy", "linear", "tangent", "1", f"{error:.4g}", length, length, "ok"] in page.rows


def test_a_failure_comes_first_and_the_users_text_stays_text(page):
    assert list(page.sections)[1] == "Failures"
    assert MARKUP in page.sections["Failures"]
    assert [MARKUP, "–", "–", "–", "failed"] in page.rows
    assert "script" not in {tag for tag, _ in page.tags}


def test_a_warning_of_many_cases_is_given_once(page):
    assert page.sections["Warnings"].count("does not decay") == 1
    assert "20 cases" in page.sections["Warnings"]


def test_settings_keep_every_digit_and_a_sweeps_values(page):
    assert ["dt", "0.0512345"] in page.rows
    assert ["kernel.tolerance", "0.0001"] in page.rows
    assert ["parameters.note", f"each of fine, {MARKUP}"] in page.rows
    assert ["mzlib", mzlib.__version__] in page.rows


def test_a_missing_figure_is_named_and_one_from_another_study_is_not_shown(page):
    assert "Kernel was not drawn" in page.sections["Case toy"]
    assert page.attribute("src") == []


def test_answers_follow_the_failures_and_give_length_and_error(page, results):
    assert list(page.sections)[2] == "Answers"
    error = mzlib.load(results / "toy/memory.nc").error
    length = mzlib.load(results / "toy/decay.nc").length.item()
    assert f"last resolved mode is {length:.3g}" in page.sections["Answers"]
    assert f"subgrid term is {error:.2g}" in page.sections["Answers"]
