"""The real workflow draws the paper's 18 figures and puts them into the report."""

import base64
import os
import re
import shutil
import subprocess
import zipfile

import pandas as pd
import pytest

import mzlib
from tests.outputs.report.page import Page
from tests.workspace import REPO, Workspace

NAMES = [f"figure-{number:02}" for number in range(1, 19)]


@pytest.fixture(scope="module")
def space(tmp_path_factory):
    config = (REPO / "tests/tiny_paper.yaml").read_text()
    space = Workspace(tmp_path_factory.mktemp("paper"), config)
    assert "Warning:" not in space.run()
    return space


def test_the_report_holds_all_18_figures_in_order_and_needs_no_other_file(space):
    pictures = [(space.results / f"figures/{name}.png").read_bytes() for name in NAMES]
    assert len(set(pictures)) == 18
    page = Page(space.results / "report.html")
    prefix = "data:image/png;base64,"
    # Each case's answer comes first, beside the figure of its kernel.
    pictures = [pictures[number - 1] for number in (1, 4, 5, 10, 18)] + pictures
    pictures += [(space.results / "trust/figures/brusselator-kernels.png").read_bytes()]
    assert page.attribute("src") == [prefix + base64.b64encode(png).decode() for png in pictures]
    links = [link for link in page.attribute("href") if not link.startswith(("#", "data:"))]
    ours = ["claims.csv", "trust/figures/brusselator-kernels.pdf"]
    leading = [f"figures/figure-{number:02}.pdf" for number in (1, 4, 5, 10, 18)]
    assert links == [*leading, *(f"figures/{name}.pdf" for name in NAMES), *ours]
    assert float(next(row[1] for row in page.rows if row[:1] == ["paper figures"])) > 0


def test_the_claims_are_judged_and_shown(space):
    claims = pd.read_csv(space.results / "claims.csv", index_col="name")
    assert claims.verdict["linear-exact"] == "holds"
    assert claims.verdict["brusselator-true-finite-memory"] == "does not hold"
    assert claims.value.notna().all()
    memory = mzlib.load(space.results / "brusselator-cycle/memory.nc")
    assert claims.value["brusselator-cycle-fit"] == pytest.approx(memory.error)
    shown = Page(space.results / "report.html").sections["The paper's claims"]
    assert all(claim in shown for claim in claims.claim)


def test_each_pdf_has_fonts_that_a_journal_takes(space):
    for name in NAMES:
        pdf = (space.results / f"figures/{name}.pdf").read_bytes()
        assert b"/FontFile2" in pdf
        assert b"/Type3" not in pdf


def test_a_case_of_a_sweep_is_drawn_only_on_demand(space):
    assert not list(space.results.glob("scaling/*/figures"))
    rebuilt = space.rebuilt_by("results/scaling/m-8/figures/decay.png")
    assert {name.rpartition("/")[0] for name in rebuilt} == {"scaling/m-8/figures"}


def test_snakemakes_own_report_holds_the_figures(space):
    space.run("--report", "snakemake.zip")
    with zipfile.ZipFile(space.folder / "snakemake.zip") as archive:
        files = {name.rpartition("/")[2] for name in archive.namelist()}
    assert {f"{name}.png" for name in NAMES} <= files


def test_a_narrow_browser_shows_every_picture_without_scrolling_sideways(space, tmp_path):
    browser = shutil.which("chromium") or pytest.skip("needs chromium on the PATH")
    probe = """<script>addEventListener("load", () => {
        document.body.style.width = "360px";
        const shown = [...document.images].filter(image => image.naturalWidth).length;
        document.title = `${shown} shown in ${document.body.scrollWidth}`;
    })</script>"""
    copy = tmp_path / "report.html"
    copy.write_bytes((space.results / "report.html").read_bytes() + probe.encode())
    options = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]
    options += ["--disable-component-update", "--disable-sync", "--disable-quic"]
    options += [f"--user-data-dir={tmp_path / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0)]
    command = [browser, *options, "--dump-dom", copy.as_uri()]
    document = subprocess.run(command, capture_output=True, check=True).stdout.decode()
    assert re.findall("<title>(.*)</title>", document) == ["24 shown in 360"]
