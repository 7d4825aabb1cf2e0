"""`python -m benchmarks.projected`: closures of POD models, on inputs that they never saw."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.finite_elements import plate
from benchmarks.large_eddies import calibrated
from benchmarks.page import table
from mzlib.inputs.settings.checking import check_case
from mzlib.stages.closures import compare

MODELS = ("none", "tau", "adjoint-petrov-galerkin", "kernel-tau", "kernel-fit", "galerkin-2m")
TOWER = Path(__file__).parents[1] / "examples/tower/tower.mat"


def driven(matrix: Any, *signal: str) -> dict[str, Any]:
    return {"input": {"matrix": matrix, "signal": list(signal)}}


def tower() -> dict[str, Any]:
    names = {"mass": "M", "damping": "D", "stiffness": "K"}
    settings = {key: f"{TOWER}:{name}" for key, name in names.items()}
    settings |= driven(f"{TOWER}:B", "sin(2 * t) * (1 - exp(-t))")
    return settings | {"system": "second-order", "basis": "pod", "m": 2, "dt": 0.005, "t_final": 10}


def burgers(n: int) -> dict[str, Any]:
    """Finite differences that conserve energy, between walls, with a local force."""
    x, left = np.arange(1, n + 1) / (n + 1), np.arange(n - 1)
    right, sixth = left + 1, np.full(n - 1, (n + 1) / 6)
    columns = np.r_[right * n + right, left * n + right, left * n + left, right * n + left]
    entries = np.r_[-sixth, -sixth, sixth, sixth], (np.r_[left, left, right, right], columns)
    bends = sparse.diags_array([1.0, -2, 1], offsets=[-1, 0, 1], shape=(n, n), format="csr")
    settings = {"system": "quadratic", "quadratic": sparse.csr_array(entries, (n, n * n))}
    settings |= driven(3 * np.exp(-100 * (x - 0.2) ** 2), "1 + sin(4 * t)")
    settings |= {"matrix": 0.02 * (n + 1) ** 2 * bends, "basis": "pod", "m": 5}
    return settings | {"dt": 0.01, "t_final": 5}


def report() -> str:
    cases = {
        "Heated plate": (plate("heated", 50) | {"m": 3}, ("exp(-30 * t)", "sin(300 * t)")),
        "Tower": (tower(), ("sin(3 * t)",)),
        "Burgers": (burgers(250), ("1.2 + sin(3 * t)",)),
    }
    columns = []
    for settings, signal in cases.values():
        measured, known, _ = calibrated(settings, {"stride": 50}, MODELS)
        test = check_case(settings | driven(settings["input"]["matrix"], *signal))
        columns.append(
            [
                f"{row['state_error']:.2g} ({row['cost']:.2g})" if "cost" in row else row["status"]
                for row in compare(test, measured.run, known, list(MODELS), False).rows
            ]
        )
    rows = [[f"`{name}`", *cells] for name, *cells in zip(MODELS, *columns, strict=True)]
    return table(["Model", *cases], rows)


if __name__ == "__main__":
    print(report())
