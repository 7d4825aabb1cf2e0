"""What panels of several kinds have in common: titles, symbols, mode axes and colour maps."""

from collections.abc import Iterable, Sequence
from string import ascii_lowercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from mzlib.numerics.arrays import Array

MOST_LINES = 4
"""More modes or variables than this are drawn as a map."""

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_MOST_MODE_TICKS = 8


def letter(panels: Sequence[Axes], titles: Iterable[str]) -> None:
    """Titles that start (a), (b), ... A lone panel needs no letter."""
    for panel, mark, title in zip(panels, ascii_lowercase, titles, strict=False):
        panel.set_title(f"({mark}) {title}" if len(panels) > 1 else title)


def symbol(name: str, index: int, part: str = "") -> str:
    """Re w₆₄"""
    return f"{part} {name}{str(index).translate(_LOWERED)}".strip()


def place_modes(axis: Axis, modes: Array, name: str) -> Array:
    """Labels the axis, and gives each mode's place on it. Uneven labels stand side by side."""
    axis.set_label_text(name)
    steps = np.diff(modes)
    if len(modes) > _MOST_MODE_TICKS and steps[0] > 0 and (steps == steps[0]).all():
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        return modes
    places = np.arange(len(modes))
    every = -(-len(modes) // _MOST_MODE_TICKS)
    axis.set_ticks(places[::every], [str(mode) for mode in modes[::every]])
    return places


def draw_map(
    panel: Axes, x: Array, y: Array, values: Array, colours: str, scale: Normalize
) -> ScalarMappable:
    """`values` (x, y) as one image, which is far quicker and smaller than traced contours."""
    image = panel.pcolorfast(_edges(x), _edges(y), values.T, cmap=colours, norm=scale)
    if len(x) > 1:
        panel.set_xlim(x[0], x[-1])
    panel.spines[:].set_visible(True)
    return image


def _edges(centres: Array) -> Array:
    if len(centres) == 1:
        return centres + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]
