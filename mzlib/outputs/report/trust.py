"""The sections that say how far to trust the kernel: budgets, claims and other methods."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mzlib.memory.metrics import mode_norms, whole_share
from mzlib.outputs.figures.catalogue import KERNEL_PAIR_FILES, methods_files
from mzlib.outputs.files.layout import CLAIMS_FILE, RESULTS
from mzlib.outputs.files.netcdf import opened, read
from mzlib.outputs.files.outcome import read_outcome
from mzlib.outputs.files.spreadsheet import read_csv
from mzlib.outputs.report.contents import Contents, Picture, Section
from mzlib.stages.terms import listed

ERRORS = ("mode_error", "error_quadrature", "error_stride", "error_max_lag", "error_assumption")
LENGTHS = ("length", "length_low", "length_high")
# Beyond this many rows in all, a case gets only its line in the overview.
MOST_MODE_ROWS = 3000

_PAIRS = Picture(
    KERNEL_PAIR_FILES[0],
    "The Brusselator's kernels",
    "The paper's kernel and the true Mori-Zwanzig kernel of the first seed. They agree at lag 0.",
)
_METHODS = (
    "(a) The cut-off mode's kernel for the first seed. (b) Each mode's error against w, without "
    "the parts of the quadrature, stride and max_lag. A hollow mark is a kernel that could not be "
    "computed to 1% at every lag. (c) Memory lengths with their 90% intervals; a cross on the "
    "frame marks a kernel that does not decay."
)


def budget_sections(contents: Contents) -> Iterator[Section]:
    budgets, rows = {}, 0
    for name, outcome in contents.outcomes.items():
        if not outcome.failure:
            budgets[name] = _budget(name)
            rows += len(budgets[name]["modes"])
            if rows > MOST_MODE_ROWS:
                budgets[name]["modes"] = []
    if budgets:
        yield Section("Error budget", "budget.html", {"budgets": budgets})


def claims_sections(contents: Contents) -> Iterator[Section]:
    if contents.has(CLAIMS_FILE):
        claims = [row | {"value": float(row["value"] or "nan")} for row in read_csv(CLAIMS_FILE)]
        values = {"claims": claims, "csv": CLAIMS_FILE, "picture": _PAIRS}
        yield Section("The paper's claims", "claims.html", values)


def methods_sections(contents: Contents) -> Iterator[Section]:
    for name in contents.cases:
        table, png, _ = methods_files(name)
        if not contents.plans(table):
            continue
        rows, messages = [], []
        for method, case in contents.methods[name].items():
            outcome = read_outcome(RESULTS / case)
            remainder = np.nan if outcome.failure else _budget(case)["whole"][-1]
            rows.append([method, outcome.error, remainder, outcome.length, outcome.longest_length])
            messages += [(method, text) for text in (outcome.failure, *outcome.warnings) if text]
        picture = Picture(png, f"Kernels of {name}", _METHODS)
        values = {"rows": rows, "messages": messages, "csv": table, "picture": picture}
        yield Section(f"Methods on {name}", "methods.html", values)


def _budget(name: str) -> dict[str, Any]:
    with opened(RESULTS / name / "memory.nc") as file:
        sizes = mode_norms(read(file["subgrid"]))
        names = ("mode", *ERRORS, "size_ratio", "slope_difference", "reproduced")
        columns = {name: read(file[name]) for name in names}
    with opened(RESULTS / name / "decay.nc") as file:
        columns |= {name: read(file[name]) for name in LENGTHS}
    missed = columns["mode"][columns["reproduced"] == 0]
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return {
        "whole": [whole_share(columns[name], sizes) for name in ERRORS],
        "missed": listed(missed) if missed.size else "none",
        "modes": [dict(zip(columns, row, strict=True)) for row in rows],
    }
