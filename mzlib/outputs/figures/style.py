"""The look that all figures share, and how they reach the disk.

Importing this module sets the style. A figure is made and saved like this:

    figure, (left, right) = new_figure(columns=2)
    left.plot(time, subgrid, **EXACT)
    save(figure, Path("results/name.png"), Path("results/name.pdf"))

Mathtext is off, so a `$` in a user's name is only a dollar. Symbols are written in Unicode.
"""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from mzlib.outputs.figures.printing import print_figure
from mzlib.outputs.figures.ticks import tidy_ticks

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, INK, GREY = "#E69F00", "#56B4E9", "#1A1A1A", "#808080"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK)
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DASHES = ("-", "--", "-.", ":")

# Lightness runs one way in these, so they survive printing in grey.
MAGNITUDES, ORDERED = "magma_r", "viridis"
SIGNED = "RdBu_r"

Look = dict[str, Any]
"""Keyword arguments for something drawn."""

EXACT: Look = {"color": INK, "linestyle": (0, (1, 1.2)), "linewidth": 1.3, "zorder": 3}
ESTIMATE: Look = {"color": VERMILION, "linestyle": "-"}
NOISE: Look = {"color": BLUE, "linestyle": "--", "linewidth": 1.0}

PAGE_WIDTH = 7.0  # inches: the two columns of a journal page
_DOTS_PER_INCH = 300

matplotlib.rcParams.update(
    {
        "font.size": 8.5,
        "text.parse_math": False,
        "axes.titlesize": 8.5,
        "axes.titlelocation": "left",
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.xmargin": 0.0,
        "axes.formatter.limits": (-3, 4),
        "axes.prop_cycle": cycler(color=COLOURS),
        "xtick.labelsize": 7.5,
        "ytick.labelsize": 7.5,
        "xtick.major.width": 0.6,
        "ytick.major.width": 0.6,
        "lines.linewidth": 1.2,
        "lines.markersize": 4,
        "legend.frameon": False,
        "legend.fontsize": 8,
        "pdf.fonttype": 42,  # journals refuse the default, Type 3
    }
)


def blank_figure(height: float, width: float = PAGE_WIDTH) -> Figure:
    return Figure(figsize=(width, height), dpi=_DOTS_PER_INCH, layout="constrained")


def new_figure(
    rows: int = 1, columns: int = 1, *, height: float = 2.6, width: float = PAGE_WIDTH, **grid: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of this size in inches, and its panels by rows. `grid` goes to `Figure.subplots`."""
    figure = blank_figure(height, width)
    return figure, list(figure.subplots(rows, columns, squeeze=False, **grid).flat)


def legend_above(figure: Figure, panel: Axes, columns: int = 4) -> None:
    """The legend of `panel`, over the whole figure, where it can hide no data."""
    figure.legend(*panel.get_legend_handles_labels(), loc="outside upper center", ncols=columns)


def save(figure: Figure, *paths: Path) -> None:
    """Writes the figure to each path, in the format of its suffix."""
    tidy_ticks(figure)
    print_figure(figure, *paths)
