"""Decay profiles, and the memory lengths read from them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from mzlib.memory.crossing import LEVEL
from mzlib.numerics.arrays import Array
from mzlib.outputs.figures import style
from mzlib.outputs.figures.case_results import CaseResults
from mzlib.outputs.figures.panels import MOST_LINES, draw_map, letter, place_modes
from mzlib.outputs.figures.ticks import number

PROFILE_LABEL = "mean |K|, as a share of its peak"
LENGTH_LABEL = "memory length τ"
FLOOR = LEVEL / 10
"""The smallest value of a profile that is drawn."""


def decay_figure(case: CaseResults) -> Figure:
    figure, (left, right) = style.new_figure(
        columns=2, height=3.0, width_ratios=[3, 2], gridspec_kw={"wspace": 0.08}
    )
    decay = case.decay
    shown = lags_shown(decay.lag, decay.length)
    if len(case.modes) > MOST_LINES:
        _draw_profile_map(figure, left, case, shown)
    else:
        lines = zip(case.modes, decay.profile.T, decay.length, style.DASHES, strict=False)
        for mode, profile, length, dash in lines:
            look = {
                "label": f"mode {mode}" if length else f"mode {mode}: no kernel",
                "linestyle": dash,
            }
            draw_profile(left, decay.lag[shown], profile[shown], length, **look)
        frame_profiles(left)
    _draw_lengths(right, case)
    letter([left, right], ["decay profiles", "memory lengths"])
    if any(panel.get_legend_handles_labels()[0] for panel in (left, right)):
        figure.legend(loc="outside upper center", ncols=5)
    return figure


def lags_shown(lag: Array, lengths: Array) -> slice:
    """Well past the longest memory, or every lag if some mode has none that ends."""
    longest = lengths.max()
    return slice(np.searchsorted(lag, 1.6 * longest) + 2 if longest > 0 else None)


def draw_profile(panel: Axes, lag: Array, profile: Array, length: float, **look: Any) -> None:
    """One profile, with a dot at its memory length."""
    (line,) = panel.plot(lag, np.maximum(profile, FLOOR / 10), **look)
    if length > 0:
        panel.plot(length, LEVEL, "o", color=line.get_color(), zorder=3)


def frame_profiles(panel: Axes) -> None:
    panel.axhline(LEVEL, color=style.GREY, linewidth=0.6, zorder=1)
    panel.set(ylim=(FLOOR, 1.3), yscale="log", xlabel="lag", ylabel=PROFILE_LABEL)


def _draw_profile_map(figure: Figure, panel: Axes, case: CaseResults, shown: slice) -> None:
    decay, places = case.decay, place_modes(panel.yaxis, case.modes, case.mode_name)
    scale = LogNorm(FLOOR, 1, clip=True)
    image = draw_map(panel, decay.lag[shown], places, decay.profile[shown], style.MAGNITUDES, scale)
    figure.colorbar(image, ax=panel, label=PROFILE_LABEL, pad=0.02, extend="min")
    if (decay.length > 0).any():
        label = f"{LENGTH_LABEL}: the last fall through {LEVEL:.0%}"
        lengths = np.where(decay.length > 0, decay.length, np.nan)
        dots: style.Look = {"color": style.INK, "markerfacecolor": "white", "markeredgewidth": 0.5}
        panel.plot(lengths, places, "o", markersize=2.6, label=label, **dots)
    panel.set_xlabel("lag")


def _draw_lengths(panel: Axes, case: CaseResults) -> None:
    length, places = case.decay.length, place_modes(panel.xaxis, case.modes, case.mode_name)
    endless, longest = np.isnan(length), np.nanmax(length, initial=0)
    size = 4 if len(places) <= 40 else 2.5
    panel.plot(places, length, "o", color=style.BLUE, markersize=size, clip_on=False)
    if len(places) <= MOST_LINES:
        for place, value in zip(places[~endless], length[~endless], strict=True):
            above: style.Look = {"xytext": (0, 5), "textcoords": "offset points", "ha": "center"}
            panel.annotate(number(value), (place, value), **above)
    if endless.any():
        # These stand on the frame, since any height inside it would read as a length.
        panel.plot(
            places[endless],
            np.ones(endless.sum()),
            "x",
            color=style.VERMILION,
            transform=panel.get_xaxis_transform(),
            clip_on=False,
            label=f"no length: no decay to {LEVEL:.0%}",
        )
    if endless.all():
        panel.set_yticks([])
    margin = max(0.5, 0.02 * np.ptp(places))
    panel.set_xlim(places[0] - margin, places[-1] + margin)
    panel.set(ylim=(0, 1.15 * longest or 1), ylabel=LENGTH_LABEL)
