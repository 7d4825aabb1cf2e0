"""The files under a case's closures/ folder."""

import json
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.closures.closure import Coefficients
from mzlib.closures.comparison import Comparison
from mzlib.numerics.arrays import Array
from mzlib.outputs.files.netcdf import opened, read
from mzlib.stages.table import Table, Variable

_IN_EVERY_FILE = dict.fromkeys(("exponent", "smagorinsky", "band_damping"), np.nan) | {
    "exponent_is_measured": 0
}
_MEANINGS = {
    "tau_per_mode": "the τ of each mode",
    "memory_viscosity": "the damping of each mode, over u_rms",
    "kernel_tau": "the τ of each mode, from the integral of the kernel",
    "kernel_fit": "[[D, C], [B, F]] of w = D x + C z and dz/dt = B x + F z",
    "operators": "the Galerkin term and K₀ of each resolved variable and input",
    "first_state": "u at the start of the run",
    "further_vectors": "the POD of the unresolved part of the run, and the weights times it",
    "length": "the measured memory length",
}


def coefficients_file(case: Path) -> Path:
    return case / "closures" / "coefficients.nc"


def comparison_file(case: Path, test: str) -> Path:
    return case / "closures" / f"test-{test}.nc"


def coefficients_table(known: Coefficients, modes: Array) -> Table:
    """Numbers become attributes, and arrays variables."""
    table = Table({"mode": Variable(("mode",), modes, "resolved mode")}, dict(_IN_EVERY_FILE))
    for name, value in known.items():
        if np.ndim(value):
            own = tuple(f"{name}_{axis}" for axis in range(value.ndim))
            dims = ("mode",) if value.shape == modes.shape else own
            table.variables[name] = Variable(dims, value, _MEANINGS.get(name, name))
        else:
            table.attributes[name] = value
    return table


def read_coefficients(path: Path) -> Coefficients:
    with opened(path) as file:
        numbers = {name: value for name, value in file.__dict__.items() if isinstance(value, Real)}
        return Coefficients(numbers | {name: read(file[name]) for name in file.variables})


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
    rows = {"models": comparison.rows, "truncations": comparison.truncations}
    texts = {name: json.dumps(each) for name, each in rows.items()}
    return Table(variables, texts, comparison.warnings)


def read_comparison(path: Path) -> Comparison:
    with opened(path) as file:
        curves: dict[str, Any] = {name: read(file[name]) for name in _CURVES}
        texts = {"rows": json.loads(file.models), "warnings": json.loads(file.warnings)}
        texts["truncations"] = json.loads(getattr(file, "truncations", "[]"))
        return Comparison(read(file["time"]), read(file["mode"]), **curves, **texts)
