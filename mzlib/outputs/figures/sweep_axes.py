"""A panel that shows one number of every case of a sweep against the varied setting."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from mzlib.numerics.arrays import Array
from mzlib.outputs.figures import style
from mzlib.outputs.figures.sweep_results import Member, Series, SweepResults, spelt_key, spelt_value

_MOST_TICKS = 8
_LONGEST_UPRIGHT_TICKS = 40  # characters


def place_values(panel: Axes, sweep: SweepResults) -> Array:
    """Labels the horizontal axis, and gives the place of each value of the setting on it."""
    panel.set_xlabel("resolved modes m" if sweep.key == "m" else spelt_key(sweep.key))
    places = np.array(sweep.values if sweep.is_numeric else range(len(sweep.values)), float)
    is_logarithmic = sweep.is_numeric and (sweep.key == "m" or places[-1] >= 8 * places[0] > 0)
    if is_logarithmic:
        panel.set_xscale("log")
    spread = np.log(places) if is_logarithmic else places
    margin = 0.08 * np.ptp(spread) if sweep.is_numeric and len(places) > 1 else 0.5
    ends = spread[[0, -1]] + np.array([-1, 1]) * margin
    panel.set_xlim(*(np.exp(ends) if is_logarithmic else ends))

    ticked = [0]
    for index in range(1, len(places)):
        if spread[index] - spread[ticked[-1]] >= np.ptp(spread) / (_MOST_TICKS + 1):
            ticked.append(index)
    labels = [spelt_value(sweep.values[index]) for index in ticked]
    is_crowded = len(labels) * max(map(len, labels)) > _LONGEST_UPRIGHT_TICKS
    slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if is_crowded else {}
    figure = cast(Figure, panel.figure)
    figure.set_figheight(figure.get_figheight() + is_crowded * 0.035 * max(map(len, labels)))
    panel.set_xticks(places[ticked], labels, **slant)
    panel.xaxis.set_minor_locator(NullLocator())
    return places


def dodged(places: Array, index: int, sweep: SweepResults) -> Array:
    """Where values are only names, the series stand side by side and hide none of each other."""
    count = len(sweep.series)
    return places if sweep.is_numeric else places + 0.4 * (index - (count - 1) / 2) / count


def series_look(index: int, joined: bool) -> dict[str, Any]:
    """Colour and marker repeat together only after every pairing is used."""
    turn, colour = divmod(index, len(style.COLOURS))
    return {
        "color": style.COLOURS[colour],
        "marker": style.MARKERS[(colour + turn) % len(style.MARKERS)],
        "linestyle": "-" if joined else "",
    }


def draw_series(
    panel: Axes, places: Array, series: Series, value_of: Callable[[Member], float], **look: Any
) -> None:
    """The mean over the phase seeds, with a bar from the least to the greatest. NaN is left out."""
    found: list[list[float]] = [[] for _ in places]
    for member in series.members:
        if np.isfinite(value := value_of(member)):
            found[member.place].append(value)
    mean, least, greatest = (
        np.array([statistic(values) if values else np.nan for values in found])
        for statistic in (np.mean, np.min, np.max)
    )
    panel.plot(places, mean, **look)
    if (spread := greatest > least).any():
        bars = places[spread], least[spread], greatest[spread]
        panel.vlines(*bars, color=look["color"], linewidth=1)


def scale_values(panel: Axes, values: list[float], logarithmic: bool = False) -> None:
    """Logarithmic also where the values span decades. Otherwise the axis starts at zero."""
    drawn = np.array(values)[np.isfinite(values)]
    if not drawn.size:
        panel.set_yticks([])
    elif drawn.min() > 0 and (logarithmic or drawn.max() > 30 * drawn.min()):
        panel.set(yscale="log", ylim=(drawn.min() / 1.4, drawn.max() * 1.4))
        if 5 < drawn.max() / drawn.min() < 300:
            panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            panel.yaxis.set_major_formatter("{x:g}")
            panel.tick_params(axis="y", which="minor", labelleft=False)
    else:
        panel.set_ylim(0, 1.1 * drawn.max() or 1)
