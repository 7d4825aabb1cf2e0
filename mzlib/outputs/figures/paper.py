"""The paper's figures, by its numbers.

Times are shares of the run and modes are shares of m, so smaller cases get the same figures.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from mzlib.memory.history import QUARTERS
from mzlib.outputs.figures.case_results import CaseResults
from mzlib.outputs.figures.catalogue import ODE_CASES
from mzlib.outputs.figures.decay import decay_figure
from mzlib.outputs.figures.kernel import kernel_figure
from mzlib.outputs.figures.solution import solution_figure
from mzlib.outputs.figures.sweep import scaling_figure
from mzlib.outputs.figures.sweep_results import read_sweep, spelt_value
from mzlib.outputs.figures.terms import (
    cut_off_figure,
    magnitudes_figure,
    metrics_figure,
    modes_figure,
)

LINEAR_TIMES = [time / 16 for time in (2, 6, 10, 16)]
STABLE_TIMES = [time / 30 for time in (4.28, 8.55, 12.83, 30)]
CYCLE_TIMES = [time / 20 for time in (8, 9, 10, 15)]
KS_MODES = [mode / 32 for mode in (21, 25, 29, 32)]


def paper_figures(
    results: Path, scaling_members: dict[str, dict[str, Any]]
) -> dict[int, Callable[[], Figure]]:
    """What draws each figure. Nothing is read until it is called."""
    names = (*ODE_CASES, "burgers", "ks")
    linear, stable, cycle, burgers, ks = (CaseResults(results / name) for name in names)

    def brusselators(*keys: str) -> list[tuple[str, CaseResults]]:
        return [(_settings_of(case, keys), case) for case in (stable, cycle)]

    return {
        1: lambda: kernel_figure(linear, -1, "Re", LINEAR_TIMES),
        2: lambda: solution_figure(brusselators("A", "B")),
        3: lambda: cut_off_figure(brusselators("A", "B", "dt")),
        4: lambda: kernel_figure(stable, -1, "Re", STABLE_TIMES),
        5: lambda: kernel_figure(cycle, -1, "Re", CYCLE_TIMES),
        6: lambda: magnitudes_figure(burgers),
        7: lambda: metrics_figure(burgers),
        8: lambda: modes_figure(burgers, range(len(burgers.modes))[-4:], ["Re", "Im"]),
        9: lambda: kernel_figure(burgers, -1, "Im", QUARTERS),
        10: lambda: decay_figure(burgers),
        11: lambda: scaling_figure(read_sweep(results, "scaling", scaling_members)),
        12: lambda: solution_figure([("", ks)]),
        13: lambda: magnitudes_figure(ks),
        14: lambda: metrics_figure(ks, ["mean_"]),
        15: lambda: metrics_figure(ks, ["transfer_"]),
        16: lambda: modes_figure(ks, ks.columns_at(KS_MODES), ["Re"]),
        17: lambda: kernel_figure(ks, ks.columns_at(KS_MODES)[0], "Re", QUARTERS),
        18: lambda: decay_figure(ks),
    }


def _settings_of(case: CaseResults, keys: tuple[str, ...]) -> str:
    settings = case.settings | case.settings.get("parameters", {})
    return ", ".join(f"{key} = {spelt_value(settings[key])}" for key in keys if key in settings)
