"""Writes a sweep's scaling.csv, spread.csv and fit.csv."""

import json
from collections.abc import Iterator
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from mzlib.memory.scaling import PowerLaw, ensemble_key, fit_power_law
from mzlib.outputs.files.layout import RESULTS
from mzlib.outputs.files.outcome import read_outcome
from mzlib.outputs.files.spreadsheet import write_csv
from mzlib.study.order import Order

Row = dict[str, Any]

# A PDE's `length` is its period, while the column of that name is the memory length.
_COLUMN_OF = {"length": "domain_length"}


def run(order: Order) -> None:
    members = {
        name: {_COLUMN_OF.get(key, key): value for key, value in settings.items()}
        for name, settings in order.arguments["members"].items()
    }
    varied = list(next(iter(members.values())))
    rows = [_row(name, settings) for name, settings in members.items()]
    write_csv(order.folder / "scaling.csv", rows)

    fixed = [key for key in varied if key != ensemble_key(varied)]
    spreads = [shared | _spread(group) for shared, group in _grouped(rows, fixed)]
    write_csv(order.folder / "spread.csv", spreads)

    others = [key for key in fixed if key != "m"]
    groups = _grouped(rows, others) if "m" in varied else []
    columns = [*others, *(column.name for column in fields(PowerLaw)), "left_out"]
    write_csv(order.folder / "fit.csv", [shared | _fit(group) for shared, group in groups], columns)


def _row(name: str, varied: Row) -> Row:
    outcome = read_outcome(RESULTS / name)
    status = "failed" if outcome.failure else "ok"
    return varied | {
        "length": outcome.length,
        "error": outcome.error,
        "status": status,
        "case": name,
        "integral_time": outcome.integral_time,
    }


def _grouped(rows: list[Row], keys: list[str]) -> Iterator[tuple[Row, list[Row]]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(json.dumps([row[key] for key in keys]), []).append(row)
    for group in groups.values():
        yield {key: group[0][key] for key in keys}, group


def _spread(group: list[Row]) -> Row:
    lengths = np.array([row["length"] for row in group])
    found = lengths[np.isfinite(lengths)]
    return {
        "length_mean": float(found.mean()) if found.size else None,
        "length_std": float(found.std(ddof=1)) if found.size > 1 else None,
        "length_min": float(found.min()) if found.size else None,
        "length_max": float(found.max()) if found.size else None,
        "runs": found.size,
        "left_out": lengths.size - found.size,
    }


def _fit(group: list[Row]) -> Row:
    m, length, member = (
        np.array([row.get(key, 0) for row in group])
        for key in ("m", "length", ensemble_key(group[0]))
    )
    law = fit_power_law(m, length, member)
    row = asdict(law) if law else {"points": 0}
    return row | {"left_out": len(group) - row["points"]}
