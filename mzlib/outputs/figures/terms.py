"""The exact subgrid term beside the memory that estimates it."""

from collections.abc import Collection, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, NullLocator

from mzlib.numerics.arrays import Array
from mzlib.outputs.figures import style
from mzlib.outputs.figures.case_results import CaseResults, Terms
from mzlib.outputs.figures.panels import MOST_LINES, draw_map, letter, place_modes, symbol

METRICS = {
    "mean_": ("mean over the resolved modes", "mean Re wₖ"),
    "transfer_": ("rate at which w drains energy", "Ξ = −Σ Re(uₖ* wₖ)"),
}
"""The title and the axis label of each metric, by its prefix in memory.nc."""

# An estimate this many times too large would flatten the exact term on a linear scale.
_RUNAWAY = 30
_MEMORY_ALONE: style.Look = style.NOISE | {"color": style.GREY, "linestyle": "-.", "zorder": 1.5}


def draw_terms(panel: Axes, terms: Terms, label: str) -> None:
    """One real value against time: exact and dotted, estimated and plain."""
    panel.plot(terms.time, terms.subgrid, label="exact subgrid term", **style.EXACT)
    panel.plot(terms.time, terms.estimate, label=terms.estimate_name, **style.ESTIMATE)
    if terms.noise.any():
        panel.plot(terms.time, terms.memory, label="memory alone", **_MEMORY_ALONE)
        panel.plot(terms.time, terms.noise, label="noise", **style.NOISE)
    if decades := _decades_beyond(terms.subgrid, terms.estimate):
        _compress_beyond(panel, float(np.abs(terms.subgrid).max()), decades)
    panel.set_ylabel(label)


def metrics_figure(case: CaseResults, prefixes: Sequence[str] = tuple(METRICS)) -> Figure:
    figure, panels = style.new_figure(columns=len(prefixes), height=2.8)
    letter(panels, _draw_metrics(panels, case, prefixes))
    _legend(figure, panels)
    return figure


def magnitudes_figure(case: CaseResults) -> Figure:
    figure, panels = style.new_figure(rows=2, height=4.4, sharex=True)
    letter(panels, _draw_magnitudes(figure, panels, case))
    panels[0].set_xlabel("")
    return figure


def overview_figure(case: CaseResults) -> Figure:
    """Both metrics, under the maps of |w| if there are modes enough for a map."""
    if len(case.modes) <= MOST_LINES:
        return metrics_figure(case)
    figure, panels = style.new_figure(rows=2, columns=2, height=5.2)
    titles = _draw_magnitudes(figure, panels[:2], case) + _draw_metrics(panels[2:], case, METRICS)
    letter(panels, titles)
    figure.legend(*panels[-1].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def modes_figure(case: CaseResults, columns: Sequence[int], parts: Sequence[str]) -> Figure:
    """A row for each mode, and a column for each of `parts`, "Re" and "Im", if w is complex."""
    parts = parts if case.is_complex else [""]
    height = 1.4 + 1.1 * len(columns)
    figure, panels = style.new_figure(len(columns), len(parts), height=height, sharex=True)
    shown = [(column, part) for column in columns for part in parts]
    for panel, (column, part) in zip(panels, shown, strict=True):
        draw_terms(panel, case.terms.of_mode(column, part), symbol("w", case.modes[column], part))
    for panel in panels[-len(parts) :]:
        panel.set_xlabel("time t")
    figure.align_ylabels()
    _legend(figure, panels)
    return figure


def cut_off_figure(cases: Sequence[tuple[str, CaseResults]]) -> Figure:
    """The last resolved mode of each case, side by side under their titles."""
    figure, panels = style.new_figure(columns=len(cases), height=2.8)
    for panel, (_, case) in zip(panels, cases, strict=True):
        part = "Re" if case.is_complex else ""
        draw_terms(panel, case.terms.of_mode(-1, part), symbol("w", case.modes[-1], part))
        panel.set_xlabel("time t")
    letter(panels, (title for title, _ in cases))
    _legend(figure, panels)
    return figure


def _draw_metrics(
    panels: Sequence[Axes], case: CaseResults, prefixes: Collection[str]
) -> list[str]:
    for panel, prefix in zip(panels, prefixes, strict=True):
        draw_terms(panel, case.metric(prefix), METRICS[prefix][1])
        panel.set_xlabel("time t")
    return [METRICS[prefix][0] for prefix in prefixes]


def _draw_magnitudes(figure: Figure, panels: Sequence[Axes], case: CaseResults) -> list[str]:
    estimate, exact = np.abs(case.terms.estimate), np.abs(case.terms.subgrid)
    scale = _shared_scale(exact, estimate)
    for panel, values in zip(panels, (estimate, exact), strict=True):
        places = place_modes(panel.yaxis, case.modes, case.mode_name)
        image = draw_map(panel, case.terms.time, places, values, style.MAGNITUDES, scale)
        panel.set_xlabel("time t")
    label = "|wₖ|, on a square-root scale" if isinstance(scale, PowerNorm) else "|wₖ|"
    figure.colorbar(image, ax=panels, label=label, pad=0.02, aspect=30)
    return [f"estimated: {case.terms.estimate_name}", "exact: from the full-order run"]


def _compress_beyond(panel: Axes, size: float, decades: float) -> None:
    """Keeps the scale linear around the exact term, and makes it logarithmic further out."""
    inner = np.ceil(np.log10(size))
    panel.set_yscale("symlog", linthresh=10**inner, linscale=max(1, decades / 2))
    levels = 10 ** np.unique(inner + np.floor(np.array([0, 0.5, 1]) * (decades - 1)))
    panel.yaxis.set_major_locator(FixedLocator([*-levels[::-1], 0, *levels]))
    panel.yaxis.set_minor_locator(NullLocator())


def _shared_scale(exact: Array, estimate: Array) -> Normalize:
    peak = max(estimate.max(), exact.max())
    if _decades_beyond(exact, estimate):
        return LogNorm(exact.max() / 1e3, peak, clip=True)
    # One burst would leave the rest of a linear map blank.
    if np.median(exact) < 0.05 * peak:
        return PowerNorm(0.5, 0, peak)
    return Normalize(0, peak or 1)


def _decades_beyond(exact: Array, estimate: Array) -> float:
    """How far an estimate that has run away exceeds the exact term, and otherwise 0."""
    size, reach = np.abs(exact).max(), np.abs(estimate).max()
    return float(np.log10(reach) - np.log10(size)) if reach > _RUNAWAY * size > 0 else 0.0


def _legend(figure: Figure, panels: Sequence[Axes]) -> None:
    style.legend_above(figure, max(panels, key=lambda panel: len(panel.lines)))
