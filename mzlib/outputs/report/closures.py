"""The sections that rank closed models."""

import math
from collections.abc import Iterator
from typing import Any

from mzlib.closures.comparison import Comparison, mean_over_tests, ranking_errors, ranks
from mzlib.outputs.figures.catalogue import CLOSURE_FIGURES, figure_files
from mzlib.outputs.files.closures import coefficients_file, comparison_file, read_comparison
from mzlib.outputs.files.layout import RESULTS
from mzlib.outputs.files.netcdf import read_header
from mzlib.outputs.report.contents import Contents, Picture, Section

_CAPTIONS = (
    (
        "Energy",
        "The resolved energy of each closed model on the first two test runs. Below is its miss as "
        "a share of the true mean, on a scale that is linear within 1% and logarithmic beyond. "
        "A line may leave the panel, and ends where its model stops.",
    ),
    ("Spectra", "The energy of each mode, averaged over the run, and its ratio to the truth."),
    (
        "Error against cost",
        "The two errors that decide the ranking. Marks are means over the test runs, and bars "
        "span them. Models to the left of the dotted line are quicker than the full-order run. "
        "For a PDE or a flow, the solid line is plain truncation at more and more modes, and a "
        "model is of use only if it lies below it.",
    ),
)


def closure_sections(contents: Contents) -> Iterator[Section]:
    for name in contents.outcomes:
        if contents.has(RESULTS / name / "closures.csv"):
            yield Section(f"Closures of {name}", "closures.html", _values(contents, name))


def _values(contents: Contents, name: str) -> dict[str, Any]:
    folder = RESULTS / name
    pattern = comparison_file(folder, "*")
    files = filter(contents.plans, sorted(pattern.parent.glob(pattern.name)))
    comparisons = [read_comparison(file) for file in files]
    header = read_header(coefficients_file(folder))
    has_gain = any(one.truncations for one in comparisons)
    columns = [*ranking_errors(header["is_chaotic"]), "cost", "unknowns", *["gain"] * has_gain]
    means = [mean_over_tests(comparisons, column) for column in columns]
    names = [row["model"] for row in comparisons[0].rows]
    rows = [
        [place, names[model], *(float(mean[model]) for mean in means), _status(comparisons, model)]
        for model, place in enumerate(ranks(comparisons, header["is_chaotic"]))
    ]
    is_dynamic = "dynamic-tau" in names and not math.isnan(header["exponent"])
    return {
        "columns": ["rank", "model", *(column.replace("_", " ") for column in columns), "status"],
        "rows": sorted(rows, key=lambda row: row[0] or math.inf),
        "tests": len(comparisons),
        "warnings": dict.fromkeys(text for one in comparisons for text in one.warnings),
        "header": header,
        "is_dynamic": is_dynamic,
        "has_gain": has_gain,
        "csv": folder / "closures.csv",
        "pictures": [
            Picture(figure_files(name, figure)[0], *texts)
            for figure, texts in zip(CLOSURE_FIGURES, _CAPTIONS, strict=True)
        ],
    }


def _status(comparisons: list[Comparison], model: int) -> str:
    """The first failure, and how many of the test runs had one."""
    failures = [text for one in comparisons if (text := one.rows[model]["status"]) != "ok"]
    if not failures or failures[0].startswith("not calibrated") or len(comparisons) == 1:
        return failures[0] if failures else "ok"
    return f"{failures[0]}; failed in {len(failures)} of {len(comparisons)} test runs"
