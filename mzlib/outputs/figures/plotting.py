"""A standard figure for a notebook or a script, which leaves matplotlib's settings as they were."""

import io
import os
import sys
from pathlib import Path
from typing import Any

import matplotlib
import xarray as xr
from matplotlib.figure import Figure

from mzlib.errors import InputError, ResultError
from mzlib.inputs.settings.choices import suggestion
from mzlib.outputs.figures.case_results import CaseResults
from mzlib.outputs.figures.catalogue import CASE_FIGURES
from mzlib.outputs.figures.estimate_results import EstimateResults
from mzlib.outputs.figures.ticks import tidy_ticks

# Importing the figures sets their style for the whole process. Here it is kept aside.
with matplotlib.rc_context():
    if "mzlib.outputs.figures.style" not in sys.modules:
        matplotlib.rcdefaults()
    from mzlib.outputs.figures.standard import standard_figures

    _USERS = ("backend", "interactive", "savefig.")
    _STYLE: Any = {
        key: matplotlib.rcParams[key] for key in matplotlib.rcParams if not key.startswith(_USERS)
    }

_SCREEN_DOTS_PER_INCH = 130


class StyledFigure(Figure):
    """Ticks and fonts are settled only as a figure is drawn, so it takes its style along."""

    def draw(self, renderer: Any) -> None:
        with matplotlib.rc_context(_STYLE):
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(_STYLE):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """A notebook shows this, whether or not pyplot has been imported."""
        png = io.BytesIO()
        self.savefig(png, format="png", dpi="figure")
        return png.getvalue()


def plot(result: xr.Dataset | str | os.PathLike[str], name: str) -> Figure:
    """A figure of the report, from a result of `estimate` or a case's folder.

    `name` is one of:
        solution  the full-order run
        memory    the subgrid term over all modes, beside the memory that rebuilds it
        modes     the same for up to four modes
        kernel    one mode's kernel over the past, after each quarter of the run
        decay     the decay profiles and the memory lengths

    The figure shows as the value of a notebook's cell. pyplot does not know of it, and no
    setting of matplotlib changes.

    >>> mzlib.plot("results/burgers", "decay").savefig("decay.pdf")
    """
    if not isinstance(name, str) or name not in CASE_FIGURES:
        raise InputError(f"`name`: there is no figure `{name}`. {suggestion(name, CASE_FIGURES)}")
    case = _results_of(result)
    with matplotlib.rc_context(_STYLE):
        figure = standard_figures(case)[name]()
        tidy_ticks(figure)
    figure.__class__ = StyledFigure
    figure.set_dpi(_SCREEN_DOTS_PER_INCH)
    return figure


def _results_of(result: Any) -> CaseResults:
    if isinstance(result, xr.Dataset):
        return EstimateResults(Path(), result)
    if not isinstance(result, str | os.PathLike):
        raise InputError(
            "`result`: must be a result of `mzlib.estimate` or a case's folder, "
            f"not a {type(result).__name__}."
        )
    folder = Path(result).expanduser()
    if not (folder / "memory.nc").is_file():
        raise ResultError(
            f"{folder}: there is no memory.nc in it. Name a case's folder, such as "
            "results/burgers, once the case has been run."
        )
    return CaseResults(folder)
