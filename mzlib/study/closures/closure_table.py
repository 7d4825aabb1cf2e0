"""Writes closures.csv, with a row for each model and test run, the best model first."""

import math
from pathlib import Path

from mzlib.closures.comparison import ranks
from mzlib.closures.scores import STATISTICAL_ERRORS, TRAJECTORY_ERRORS
from mzlib.outputs.files.closures import coefficients_file, comparison_file, read_comparison
from mzlib.outputs.files.netcdf import read_header
from mzlib.outputs.files.spreadsheet import write_csv
from mzlib.study.order import Order

_PRICE = ("cost", "unknowns", "gain")
_RESULTS = (*TRAJECTORY_ERRORS, *_PRICE, *STATISTICAL_ERRORS, "rank", "status", "stopped_at")


def run(order: Order) -> None:
    tests = order.arguments["tests"]
    paths = [comparison_file(order.folder, test) for test in tests]
    comparisons = [read_comparison(path) for path in paths]
    places = ranks(comparisons, read_header(coefficients_file(order.folder))["is_chaotic"])
    rows = [
        varied | comparison.rows[model] | {"rank": places[model]}
        for model in sorted(range(len(places)), key=lambda model: places[model] or math.inf)
        for varied, comparison in zip(tests.values(), comparisons, strict=True)
    ]
    write_csv(
        order.folder / "closures.csv", rows, ["model", *next(iter(tests.values())), *_RESULTS]
    )
    # Those of test runs that the config no longer lists would go stale.
    for path in set(order.folder.glob(str(comparison_file(Path(), "*")))) - set(paths):
        path.unlink()
