"""The closed models of a case: their energy, their spectra, and their error against their cost."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mzlib.closures.comparison import Comparison, mean_over_tests, mean_truncations, ranking_errors
from mzlib.numerics.arrays import Array
from mzlib.outputs.figures import style
from mzlib.outputs.figures.panels import letter, place_modes

_MOST_TESTS = 2
_FEW_MODES = 8
_TITLE_ROOM = 84  # characters
# Axes follow the truth and the models within this factor of it. A runaway would flatten the rest.
_ENERGY_REACH, _SPECTRUM_REACH = 2, 30
_MISS_TICKS = (-1, -0.1, -0.01, 0, 0.01, 0.1, 1)
# A built-in model looks the same in every figure. The user's own take turns with the others.
LOOKS = {
    "none": (style.GREY, "-", "X"),
    "t-model": (style.SKY, "--", "v"),
    "tau": (style.ORANGE, "-.", "s"),
    "tau-per-mode": (style.GREEN, "-", "^"),
    "finite-memory": (style.PURPLE, "--", "D"),
    "dynamic-tau": ("#7A4E0B", "-.", "P"),
    "smagorinsky": (style.BLUE, "--", "o"),
    "memory-band": (style.VERMILION, "-", "*"),
    "memory-viscosity": ("#AA3377", "-.", "8"),
    "hyperviscosity": ("#44AA99", "--", "h"),
    "truncation-2m": (style.GREY, ":", "x"),
    "smagorinsky-2m": (style.BLUE, ":", "1"),
    "hyperviscosity-2m": ("#44AA99", ":", "+"),
    "dynamic-smagorinsky": (style.BLUE, ":", "1"),
    "adjoint-petrov-galerkin": (style.BLUE, "--", "o"),
    "galerkin-2m": (style.GREY, ":", "x"),
    "kernel-tau": ("#AA3377", "-.", "8"),
    "kernel-fit": (style.VERMILION, "-", "*"),
}
_THIN_MARKERS = "*1+x"
_CURVE: style.Look = {"color": style.INK, "linewidth": 0.8, "marker": ".", "zorder": 1}
_OWN_LOOKS = [
    (colour, dashes, marker)
    for dashes, marker in zip(style.DASHES, "<>dp", strict=True)
    for colour in ("#332288", "#999933", "#882255")
]
_ERROR_NAMES = {
    "energy_error": "error of the energy",
    "state_error": "error of the state",
    "mean_energy_error": "error of the mean energy",
    "spectrum_error": "error of the mean spectrum",
}


def energy_figure(tests: dict[str, Comparison], is_chaotic: bool) -> Figure:
    """Above, the energy. Below, its miss; for a chaotic system, that of its mean so far."""
    shown = dict(list(tests.items())[:_MOST_TESTS])
    figure, panels = style.new_figure(2, len(shown), height=4.8, sharex="col")
    for upper, lower, one in zip(panels, panels[len(shown) :], shown.values(), strict=False):
        upper.plot(one.time, one.true_energy, **style.EXACT)
        lower.axhline(0, **style.EXACT)
        misses = (one.energy - one.true_energy) / (one.true_energy.mean() or 1)
        if is_chaotic:
            misses = misses.cumsum(axis=1) / np.arange(1, len(one.time) + 1)
        for energy, miss, look in zip(one.energy, misses, _looks(one), strict=True):
            upper.plot(one.time, energy, **look)
            lower.plot(one.time, miss, **look)
        upper.set_ylim(0, min(upper.get_ylim()[1], _ENERGY_REACH * one.true_energy.max()) or 1)
        lower.set_yscale("symlog", linthresh=0.01)
        lower.set_yticks(_MISS_TICKS, [f"{tick:.0%}".replace("-", "−") for tick in _MISS_TICKS])
        lower.set(xlabel="t", ylim=(-3, 3))
    upper, lower = panels[0], panels[len(shown)]
    upper.set_ylabel("resolved energy ½ Σ |u|²")
    lower.set_ylabel("miss of the mean so far" if is_chaotic else "miss of the energy")
    letter(panels, 2 * [_title(test, len(shown)) for test in shown])
    _legend(figure, list(shown.values()))
    return figure


def spectrum_figure(tests: dict[str, Comparison], is_field: bool) -> Figure:
    """Above, the mean energy of each mode. Below, its ratio to the truth."""
    shown = dict(list(tests.items())[:_MOST_TESTS])
    figure, panels = style.new_figure(2, len(shown), height=4.8, sharex="col", sharey="row")
    is_marked = len(next(iter(shown.values())).modes) <= _FEW_MODES
    truths = [_without_empty_modes(one.true_spectrum) for one in shown.values()]
    for column, (one, truth) in enumerate(zip(shown.values(), truths, strict=True)):
        upper, lower = panels[column], panels[len(shown) + column]
        places = place_modes(lower.xaxis, one.modes, "wavenumber k" if is_field else "mode")
        upper.plot(places, truth, marker="_" if is_marked else "", markersize=16, **style.EXACT)
        lower.axhline(1, **style.EXACT)
        for spectrum, look in zip(one.spectrum, _looks(one, is_marked), strict=True):
            upper.plot(places, _without_empty_modes(spectrum), **look)
            lower.plot(places, spectrum / truth, **look)
        if is_marked:
            lower.set_xlim(places[0] - 0.5, places[-1] + 0.5)
    upper, lower = panels[0], panels[len(shown)]
    if np.isfinite(truths).any():
        reach = np.nanmin(truths) / _SPECTRUM_REACH, np.nanmax(truths) * _SPECTRUM_REACH
        _logarithmic(upper, *reach)
        _logarithmic(lower, 1 / 10, 10)
    upper.set_ylabel("mean of ½ |u|² over the run")
    lower.set_ylabel("ratio to the full order")
    letter(panels, 2 * [_title(test, len(shown)) for test in shown])
    _legend(figure, list(shown.values()), is_marked)
    return figure


def cost_figure(tests: dict[str, Comparison], is_chaotic: bool) -> Figure:
    """The two errors that rank the models. A mark is the mean over the tests; bars span them."""
    comparisons = list(tests.values())
    figure, panels = style.new_figure(columns=2, height=3.9, sharex=True)
    cost, curve = mean_over_tests(comparisons, "cost"), mean_truncations(comparisons)
    for panel, column in zip(panels, ranking_errors(is_chaotic), strict=True):
        error = mean_over_tests(comparisons, column)
        for model, look in enumerate(_looks(comparisons[0], is_marked=True)):
            if np.isfinite(error[model]):
                each = [one.rows[model][column] for one in comparisons]
                panel.vlines(cost[model], min(each), max(each), look["color"], linewidth=0.8)
                panel.plot(cost[model], error[model], **look)
        _draw_truncations(panel, curve, column)
        panel.axvline(1, **style.EXACT)
        panel.set(xscale="log", xlabel="time / time of the full-order run")
        panel.set_yscale("log" if (error > 0).any() and not (error == 0).any() else "linear")
        panel.set_ylabel(_ERROR_NAMES[column])
        panel.margins(0.08)
    more = [Line2D([], [], label="truncation, by its unknowns", **_CURVE)] if curve else []
    _legend(figure, comparisons, True, more, linestyle="")
    return figure


def _draw_truncations(panel: Axes, curve: list[dict[str, float]], column: str) -> None:
    """Every other size is labelled, to leave room."""
    panel.plot([one["cost"] for one in curve], [one[column] for one in curve], **_CURVE)
    for one in curve[::2]:
        beside: style.Look = {"xytext": (5, 2), "textcoords": "offset points", "fontsize": 6.5}
        panel.annotate(f"{one['unknowns']:.0f}", (one["cost"], one[column]), **beside)


def _title(test: str, columns: int) -> str:
    room = _TITLE_ROOM // columns
    return test if len(test) <= room else f"{test[:room]}…"


def _without_empty_modes(spectrum: Array) -> Array:
    return np.where(spectrum > 1e-20 * spectrum.max(), spectrum, np.nan)


def _logarithmic(panel: Axes, lowest: float, highest: float) -> None:
    """A logarithmic axis that spans the data, as far as they lie within these bounds."""
    panel.set_yscale("log")
    low, high = panel.get_ylim()
    panel.set_ylim(max(low, lowest), min(high, highest))


def _looks(comparison: Comparison, is_marked: bool = False) -> Iterator[dict[str, Any]]:
    own = cycle(_OWN_LOOKS)
    for row in comparison.rows:
        colour, dashes, marker = LOOKS.get(row["model"]) or next(own)
        look = {"color": colour, "linestyle": dashes, "linewidth": 1.0}
        yield (
            look | {"marker": marker, "markersize": 8 if marker in _THIN_MARKERS else 5}
            if is_marked
            else look
        )


def _legend(
    figure: Figure,
    comparisons: list[Comparison],
    is_marked: bool = False,
    more: Sequence[Line2D] = (),
    **changes: Any,
) -> None:
    """It says which models failed, since their lines end early or are missing."""
    handles = [Line2D([], [], label="full order", **style.EXACT), *more]
    for model, look in enumerate(_looks(comparisons[0], is_marked)):
        rows = [one.rows[model] for one in comparisons]
        failure = next((row["status"] for row in rows if row["status"] != "ok"), "")
        reason = failure.partition(":")[0].partition(" at ")[0]
        label = rows[0]["model"] + (f" ({reason})" if reason else "")
        handles.append(Line2D([], [], label=label, **look | changes))
    widest = max(len(str(handle.get_label())) for handle in handles)
    figure.legend(handles=handles, loc="outside upper center", ncols=max(1, 115 // (widest + 8)))
