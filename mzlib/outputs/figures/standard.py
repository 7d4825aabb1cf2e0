"""The figures that every case gets."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from mzlib.memory.history import QUARTERS
from mzlib.outputs.figures.case_results import CaseResults, larger_part
from mzlib.outputs.figures.decay import decay_figure
from mzlib.outputs.figures.flow import flow_figures
from mzlib.outputs.figures.kernel import kernel_figure
from mzlib.outputs.figures.solution import solution_figure
from mzlib.outputs.figures.terms import modes_figure, overview_figure

# A mode with less than this share of the largest subgrid term has nothing to show.
_NEGLIGIBLE = 1e-6


def standard_figures(case: CaseResults) -> dict[str, Callable[[], Figure]]:
    """What draws each of `catalogue.CASE_FIGURES`."""
    columns = _telling_columns(case)
    return {
        "solution": lambda: solution_figure([("", case)]),
        "memory": lambda: overview_figure(case),
        "modes": lambda: modes_figure(case, columns, ["Re", "Im"]),
        "kernel": lambda: kernel_figure(
            case, columns[-1], larger_part(case.terms.subgrid[:, columns[-1]]), QUARTERS
        ),
        "decay": lambda: decay_figure(case),
    } | (flow_figures(case, columns) if case.is_flow else {})


def _telling_columns(case: CaseResults) -> list[int]:
    """Up to four modes, spread evenly over those that the unresolved ones act on."""
    size = np.abs(case.terms.subgrid).max(axis=0)
    active = np.flatnonzero(size >= _NEGLIGIBLE * size.max())
    return sorted({int(active[int(np.ceil(share * len(active))) - 1]) for share in QUARTERS})
