"""Writes summary.csv, with a row for each case."""

from typing import Any

from mzlib.outputs.files.layout import RESULTS
from mzlib.outputs.files.outcome import read_outcome
from mzlib.outputs.files.spreadsheet import write_csv
from mzlib.study.order import Order


def run(order: Order) -> None:
    rows = [_row(name, settings) for name, settings in order.arguments["cases"].items()]
    write_csv(RESULTS / "summary.csv", rows)


def _row(name: str, settings: dict[str, Any]) -> dict[str, Any]:
    outcome = read_outcome(RESULTS / name)
    header = outcome.header
    seconds = [header.get(key, 0) for key in ("full_order_seconds", "kernel_seconds", "seconds")]
    return {
        "case": name,
        "system": settings["system"],
        "method": settings["method"],
        "m": outcome.m,
        "error": outcome.error,
        "length": outcome.length,
        "longest_length": outcome.longest_length,
        "substeps": max(header["full_order_substeps"], header["kernel_substeps"])
        if header
        else None,
        "seconds": round(float(sum(seconds)), 2) if header else None,
        "status": "failed" if outcome.failure else "ok",
        "warnings": outcome.failure or " ".join(outcome.warnings),
        "integral_time": outcome.integral_time,
        "reproduced": outcome.reproduced,
    }
