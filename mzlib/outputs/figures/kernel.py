"""The kernel at a few times t, as a function of the past time s. Its area is the memory."""

from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mzlib.numerics.arrays import Array
from mzlib.outputs.figures import style
from mzlib.outputs.figures.case_results import CaseResults, Terms, part_of
from mzlib.outputs.figures.panels import letter, symbol
from mzlib.outputs.figures.terms import draw_terms
from mzlib.outputs.figures.ticks import number

# The past that a panel leaves out stays below these shares of the peak and of the area of |K|.
_UNSEEN_HEIGHT, _UNSEEN_AREA = 5e-3, 1e-2
_FEWEST_SEEDS_SHOWN = 8
# Seeds this few are marked, since the lines between them are not the kernel.
_MARKED_UP_TO = 40
_ROOM_BESIDE_TITLE = 28  # characters


def kernel_figure(case: CaseResults, column: int, part: str, shares: Sequence[float]) -> Figure:
    """One mode's w(t), above its kernel at these shares of the run."""
    part = part if case.is_complex else ""
    mode, terms, rows = case.modes[column], case.terms.of_mode(column, part), case.rows_at(shares)
    histories = [(past, part_of(values[:, column], part)) for past, values in case.histories(rows)]
    figure, (top, *panels) = _layout(len(rows))
    draw_terms(top, terms, symbol("w", mode, part))
    top.set_xlabel("time t")
    _mark_times(top, terms.time[rows])

    window = max(_reach(*history) for history in histories)
    is_short = window < (terms.time[-1] - terms.time[0]) / 3
    for panel, row, (past, values) in zip(panels, rows, histories, strict=True):
        start = max(past[0], past[-1] - window) if is_short else past[0]
        span = window if is_short else terms.time[rows[-1]] - start
        first = np.searchsorted(past, start, side="right") - 1
        _draw_history(panel, past[first:], values[first:], case.settings)
        panel.set_xlim(start, start + 1.03 * span)
        panel.set_title(_balance(terms, row), loc="right", fontsize=7.5)
    for panel in panels[::2]:
        panel.set_ylabel(f"{symbol('K', mode, part)}(φ̂(s), t − s)")
    for panel in panels[-2:]:
        panel.set_xlabel("past time s")
    letter([top, *panels], ["", *(f"t = {_time(terms.time, row)}" for row in rows)])

    figure.align_ylabels()
    handles = [*top.get_legend_handles_labels()[0], *panels[0].get_legend_handles_labels()[0]]
    figure.legend(handles=handles, loc="outside upper center", ncols=4 if len(handles) == 4 else 3)
    return figure


def _layout(count: int) -> tuple[Figure, list[Axes]]:
    """A wide panel, above `count` panels in two columns."""
    rows = 1 + -(-count // 2)
    figure = style.blank_figure(height=0.4 + 1.75 * rows)
    grid = figure.add_gridspec(rows, 2)
    places = [grid[0, :], *(grid[2 + index] for index in range(count))]
    return figure, [figure.add_subplot(place) for place in places]


def _mark_times(panel: Axes, times: Array) -> None:
    """Each time carries the letter of the panel that shows its kernel."""
    frame = panel.get_xaxis_transform()
    for time, mark in zip(times, ascii_lowercase[1:], strict=False):
        panel.axvline(time, color=style.GREY, linewidth=0.6, zorder=1, clip_on=False)
        panel.text(time, 1.02, mark, transform=frame, ha="center", va="bottom", color=style.GREY)


def _draw_history(panel: Axes, past: Array, values: Array, settings: dict[str, Any]) -> None:
    # Beyond `max_lag` the kernel counts as zero, but is not known to be.
    is_known = past[-1] - past <= (settings["kernel"]["max_lag"] or np.inf) * (1 + 1e-6)
    marker = "." if len(past) <= _MARKED_UP_TO else ""
    line: dict[str, Any] = {"color": style.INK, "linewidth": 0.9, "marker": marker}
    panel.plot(past[is_known], values[is_known], label="kernel", **line)
    # Shading as the quadrature sums makes the area the memory, however few the seeds.
    step: Literal["pre"] | None = "pre" if settings["quadrature"] == "rectangle" else None
    panel.fill_between(
        past,
        values,
        step=step,
        color=style.ORANGE,
        alpha=0.55,
        linewidth=0,
        label="its area, the memory",
    )
    panel.axhline(0, color=style.GREY, linewidth=0.5, zorder=1)


def _reach(past: Array, values: Array) -> float:
    """How far back the kernel can be seen, with a margin."""
    size = np.abs(values)
    area = np.cumsum(size * np.gradient(past))
    visible = np.flatnonzero(
        (size > _UNSEEN_HEIGHT * size.max()) | (area > _UNSEEN_AREA * area[-1])
    )
    first = min([*visible[:1] - 1, len(past) - _FEWEST_SEEDS_SHOWN])
    return 1.15 * float(past[-1] - past[max(first, 0)])


def _balance(terms: Terms, row: int) -> str:
    noise = f" + noise {number(terms.noise[row])}" if terms.noise.any() else ""
    sides = [f"area {number(terms.memory[row])}{noise}", f"exact w {number(terms.subgrid[row])}"]
    return (", " if len("".join(sides)) <= _ROOM_BESIDE_TITLE else "\n").join(sides)


def _time(times: Array, row: int) -> str:
    """With digits enough to tell a seed from its neighbour, however late the run starts."""
    steps = abs(times[row]) / (times[row] - times[row - 1])
    return number(times[row], 2 + int(np.ceil(np.log10(max(steps, 10)))))
