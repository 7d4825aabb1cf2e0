"""The files under a case's closures/ folder."""

import json
from pathlib import Path
from typing import Any

from mzlib.closures.closure import Coefficients
from mzlib.closures.comparison import Comparison
from mzlib.numerics.arrays import Array
from mzlib.outputs.files.netcdf import opened, read
from mzlib.stages.table import Table, Variable

_NUMBERS = ("tau", "exponent", "smagorinsky", "band_damping")
_PER_MODE = {
    "tau_per_mode": "the τ of each mode",
    "length": "the measured memory length",
}


def coefficients_file(case: Path) -> Path:
    return case / "closures" / "coefficients.nc"


def comparison_file(case: Path, test: str) -> Path:
    return case / "closures" / f"test-{test}.nc"


def coefficients_table(known: Coefficients, modes: Array) -> Table:
    variables = {"mode": Variable(("mode",), modes, "resolved mode")} | {
        name: Variable(("mode",), getattr(known, name), meaning)
        for name, meaning in _PER_MODE.items()
    }
    return Table(variables, {name: getattr(known, name) for name in _NUMBERS})


def read_coefficients(path: Path) -> Coefficients:
    with opened(path) as file:
        values: dict[str, Any] = {name: read(file[name]) for name in _PER_MODE}
        values |= {name: float(file.getncattr(name)) for name in _NUMBERS}
    return Coefficients(**values)


_CURVES = {
    "true_energy": (("time",), "½ Σ |u|² of the full-order run"),
    "true_spectrum": (("mode",), "the mean of ½ |u|² of the full-order run"),
    "energy": (("model", "time"), "½ Σ |u|² of each closed model"),
    "spectrum": (("model", "mode"), "the mean of ½ |u|² of each closed model"),
}


def comparison_table(comparison: Comparison) -> Table:
    variables = {
        "time": Variable(("time",), comparison.time, "time"),
        "mode": Variable(("mode",), comparison.modes, "resolved mode"),
    } | {
        name: Variable(dims, getattr(comparison, name), meaning)
        for name, (dims, meaning) in _CURVES.items()
    }
    return Table(variables, {"models": json.dumps(comparison.rows)}, comparison.warnings)


def read_comparison(path: Path) -> Comparison:
    with opened(path) as file:
        curves: dict[str, Any] = {name: read(file[name]) for name in _CURVES}
        texts = {"rows": json.loads(file.models), "warnings": json.loads(file.warnings)}
        return Comparison(read(file["time"]), read(file["mode"]), **curves, **texts)
