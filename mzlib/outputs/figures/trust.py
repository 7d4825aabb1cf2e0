"""Kernels of different methods, side by side."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mzlib.numerics.arrays import Array
from mzlib.outputs.figures import style
from mzlib.outputs.figures.case_results import larger_part, part_of
from mzlib.outputs.figures.decay import LENGTH_LABEL
from mzlib.outputs.figures.panels import letter, place_modes, symbol
from mzlib.outputs.figures.ticks import number

if TYPE_CHECKING:
    from mzlib.outputs.claims.evidence import KernelPair

_PAPERS = {"label": "the paper's kernel", "color": style.VERMILION, "linestyle": "-"}
LINES: dict[str, dict[str, Any]] = {
    "tangent": _PAPERS,
    "finite-difference": {"label": "the paper's recipe", "color": style.GREEN, "linestyle": ":"},
    "path": {"label": "path kernel", "color": style.BLUE, "linestyle": "--"},
    "exact": {"label": "true Mori-Zwanzig kernel", "color": style.INK, "linestyle": "-."},
}
MARKERS = {"tangent": "o", "finite-difference": "D", "path": "s", "exact": "^"}


class MethodResult(NamedTuple):
    lag: Array
    kernel: Array
    """Of the first seed and the last mode."""
    by_mode: dict[str, Array]
    is_converged: bool


def kernel_pairs_figure(pairs: dict[str, "KernelPair | None"]) -> Figure:
    figure, panels = style.new_figure(columns=len(pairs))
    for panel, pair in zip(panels, pairs.values(), strict=True):
        if pair is None:
            panel.text(0.5, 0.5, "not computed: see claims.csv", ha="center")
            panel.set_axis_off()
            continue
        panel.axhline(0, color=style.GREY, linewidth=0.6)
        panel.plot(pair.lag, pair.papers.real, **LINES["tangent"])
        panel.plot(pair.lag, pair.true.real, **LINES["exact"])
        label = "where the paper's is down to 1%"
        panel.axvline(pair.decayed, color=style.GREY, linestyle=":", label=label)
        panel.set(xlabel="lag s", ylabel=f"K(φ₁ = {number(pair.seed)}, s)")
    letter(panels, pairs)
    if drawn := [panel for panel in panels if panel.lines]:
        style.legend_above(figure, drawn[0])
    return figure


def methods_figure(results: dict[str, MethodResult]) -> Figure:
    modes = next(iter(results.values())).by_mode["mode"]
    widths = [3, 1, 1] if len(modes) <= 2 else [1, 1, 1]
    figure, panels = style.new_figure(columns=3, width_ratios=widths)
    kernels, errors, lengths = panels
    _draw_kernels(kernels, results, modes[-1])
    for panel in (errors, lengths):
        places = place_modes(panel.xaxis, modes, "mode")
        panel.set_xlim(places[0] - 0.5 - len(modes) / 50, places[-1] + 0.5 + len(modes) / 50)
    for index, (method, (_, _, found, is_converged)) in enumerate(results.items()):
        beside = places + 0.25 * (index - (len(results) - 1) / 2)
        look: dict[str, Any] = {
            "color": LINES[method]["color"],
            "marker": MARKERS[method],
            "linestyle": "",
        }
        look["markersize"] = 4 if len(modes) <= 16 else 2
        look["fillstyle"] = "full" if is_converged else "none"
        remainder = found["error_assumption"]
        errors.plot(beside, np.where(remainder > 0, remainder, np.nan), **look)
        lengths.plot(beside, found["length"], **look)
        ends = found["length_low"], found["length_high"]
        lengths.vlines(beside, *ends, color=look["color"], linewidth=0.8, alpha=0.5)
        endless = beside[np.isnan(found["length"])]
        if endless.size:
            look |= {"marker": "x", "transform": lengths.get_xaxis_transform(), "clip_on": False}
            lengths.plot(endless, np.ones(len(endless)), **look)
    errors.set(yscale="log", ylabel="error of the kernel itself")
    longest = max(
        np.nanmax([*r.by_mode["length_high"], *r.by_mode["length"], 0]) for r in results.values()
    )
    lengths.set(ylim=(0, 1.15 * longest or 1), ylabel=LENGTH_LABEL)
    letter(panels, ["first seed", "errors", "lengths"])
    style.legend_above(figure, kernels)
    return figure


def _draw_kernels(panel: Axes, results: dict[str, MethodResult], mode: int) -> None:
    """Up to a little past the longest memory length, since a true kernel may grow for ever."""
    lengths = np.array([result.by_mode["length"][-1] for result in results.values()])
    end = 1.25 * np.nanmax([*lengths, 0]) or np.inf
    first = next(iter(results.values())).kernel
    part = larger_part(first) if np.iscomplexobj(first) else ""
    panel.axhline(0, color=style.GREY, linewidth=0.6)
    for method, (lag, kernel, *_) in results.items():
        shown = slice(lag.searchsorted(end) + 1)
        panel.plot(lag[shown], part_of(kernel, part)[shown], **LINES[method])
    panel.set(xlabel="lag s", ylabel=symbol("K", mode, part))
