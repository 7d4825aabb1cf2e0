"""The full-order solution."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from mzlib.dynamics.full_order import Picture
from mzlib.outputs.figures import style
from mzlib.outputs.figures.case_results import CaseResults
from mzlib.outputs.figures.panels import MOST_LINES, draw_map, letter, place_modes, symbol


def solution_figure(cases: Sequence[tuple[str, CaseResults]]) -> Figure:
    """A panel for each case, under its title."""
    figure, panels = style.new_figure(columns=len(cases), height=2.8)
    for panel, (_, case) in zip(panels, cases, strict=True):
        picture = case.picture
        part = "Re" if np.iscomplexobj(picture.values) else ""
        if picture.is_field or len(picture.columns) > MOST_LINES:
            _draw_field(panel, picture, part)
        else:
            _draw_variables(panel, picture, part)
        panel.set_xlabel("time t")
    if panels[0].lines:
        style.legend_above(figure, panels[0])
    letter(panels, (title for title, _ in cases))
    return figure


def _draw_variables(panel: Axes, picture: Picture, part: str) -> None:
    for index, values, dash in zip(picture.columns, picture.values.T, style.DASHES, strict=False):
        panel.plot(picture.time, values.real, linestyle=dash, label=symbol("φ", index, part))
    panel.set_ylabel("state")


def _draw_field(panel: Axes, picture: Picture, part: str) -> None:
    values = picture.values.real
    if picture.is_field:
        places, name = picture.columns, "u(x, t)"
        panel.set_ylabel("position x")
    else:
        places, name = place_modes(panel.yaxis, picture.columns, "variable j"), "φⱼ(t)"
    low, high = values.min(), values.max()
    peak = max(-low, high)
    # A scale around zero would waste half of its colours on values that keep to one side.
    if min(-low, high) > 0.1 * peak:
        colours, scale = style.SIGNED, Normalize(-peak, peak)
    else:
        colours, scale = style.ORDERED, Normalize(low, high)
    image = draw_map(panel, picture.time, places, values, colours, scale)
    panel.figure.colorbar(image, ax=panel, label=f"{part} {name}".strip(), pad=0.02)
