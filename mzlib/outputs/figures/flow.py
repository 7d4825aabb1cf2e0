"""The figures of a flow. Its modes are shells, of which results hold norms and transfers."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from mzlib.memory.history import QUARTERS
from mzlib.outputs.figures import style
from mzlib.outputs.figures.case_results import CaseResults
from mzlib.outputs.figures.panels import draw_map, letter, place_modes, symbol
from mzlib.outputs.figures.terms import METRICS, draw_terms
from mzlib.outputs.figures.ticks import number

_MISS: style.Look = {"color": style.GREEN, "linestyle": "--", "linewidth": 1.0}
# The smallest shares of their peaks that are drawn of a spectrum, and of w or a kernel.
_SPECTRUM_FLOOR, _FLOOR = 1e-10, 1e-3


def flow_figures(case: CaseResults, columns: Sequence[int]) -> dict[str, Callable[[], Figure]]:
    return {
        "solution": lambda: _solution(case),
        "memory": lambda: _memory(case),
        "modes": lambda: _shells(case, columns),
        "kernel": lambda: _kernel(case),
    }


def _solution(case: CaseResults) -> Figure:
    time, energy, dissipation = case.variables("time", "energy", "dissipation")
    when, x, frames = case.variables("frame_time", "frame_x", "vorticity")
    figure = style.blank_figure(height=4.3)
    grid = figure.add_gridspec(2, 1, height_ratios=[1, 1.1])
    above, below = (figure.add_subfigure(grid[row]) for row in (0, 1))
    maps = list(above.subplots(1, len(when), sharey=True, squeeze=False).flat)
    peak = float(np.quantile(np.abs(frames), 0.999)) or 1.0
    for panel, frame in zip(maps, frames, strict=True):
        image = draw_map(panel, x, x, frame, style.SIGNED, Normalize(-peak, peak))
        panel.set(aspect="equal", xlabel="x")
    maps[0].set_ylabel("y")
    label = "vorticity" + " at z = 0" * (case.settings["dimension"] == 3)
    above.colorbar(image, ax=maps, label=label, pad=0.02, shrink=0.7, extend="both")
    spectra, *series = below.subplots(1, 3, width_ratios=[3, 2, 2])
    _draw_spectra(spectra, case)
    for panel, values, name in zip(
        series, (energy, dissipation), ("½ |u|²", "ν |∇u|²"), strict=True
    ):
        panel.plot(time, values, color=style.INK)
        panel.set(xlabel="time t", ylabel=f"mean of {name}", ylim=(0, None))
    titles = [*(f"t = {number(each)}" for each in when), "spectrum", "energy", "dissipation"]
    letter([*maps, spectra, *series], titles)
    return figure


def _draw_spectra(panel: Axes, case: CaseResults) -> None:
    time, shells, spectrum = case.variables("time", "shell", "spectrum")
    top = spectrum.max() or 1.0
    shown = np.where(spectrum > 1e-3 * _SPECTRUM_FLOOR * top, spectrum, np.nan)
    rows = case.rows_at(QUARTERS)
    for row, dash in zip(rows, style.DASHES, strict=False):
        panel.plot(shells, shown[row], linestyle=dash, label=f"t = {number(time[row])}")
    panel.axvline(case.modes[-1] + 0.5, color=style.GREY, linewidth=0.8, label="cut-off")
    least = max(np.nanmin(shown[rows], initial=top), _SPECTRUM_FLOOR * top)
    panel.set(xscale="log", yscale="log", xlabel="shell", ylabel="energy")
    panel.set(xlim=(1, shells[-1]), ylim=(least / 10, 2 * top))
    panel.legend(loc="lower left", fontsize=7)


def _memory(case: CaseResults) -> Figure:
    time, exact, estimate, errors = case.variables("time", "subgrid", "estimate", "mode_error")
    figure, panels = style.new_figure(rows=2, columns=2, height=5.0)
    # An estimate that has run away must not blank the exact term.
    top = min(max(exact.max(), estimate.max()), 3 * exact.max()) or 1.0
    for panel, values in zip(panels, (estimate, exact), strict=False):
        places = place_modes(panel.yaxis, case.modes, case.mode_name)
        image = draw_map(panel, time, places, values, style.MAGNITUDES, Normalize(0, top))
        panel.set_xlabel("time t")
    extend = "max" if estimate.max() > top else "neither"
    figure.colorbar(image, ax=panels[:2], label="‖w‖ in the shell", pad=0.02, extend=extend)
    transfer, by_shell = panels[2:]
    draw_terms(transfer, case.metric("transfer_"), METRICS["transfer_"][1])
    transfer.set_xlabel("time t")
    places = place_modes(by_shell.xaxis, case.modes, case.mode_name)
    by_shell.plot(places, np.where(errors > 0, errors, np.nan), "o", clip_on=False)
    by_shell.set(xlim=(places[0] - 0.5, places[-1] + 0.5), ylim=(0, None))
    by_shell.set_ylabel(f"‖{case.terms.estimate_name} − w‖ / ‖w‖")
    titles = [f"estimated: {case.terms.estimate_name}", "exact: from the full-order run"]
    letter(panels, [*titles, METRICS["transfer_"][0], "error by shell"])
    figure.legend(*transfer.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def _shells(case: CaseResults, columns: Sequence[int]) -> Figure:
    time, exact, estimate, miss = case.variables("time", "subgrid", "estimate", "miss")
    transfers = case.metric("mode_transfer_")
    figure, panels = style.new_figure(len(columns), 2, height=1.4 + 1.1 * len(columns), sharex=True)
    for column, left, right in zip(columns, panels[::2], panels[1::2], strict=True):
        left.plot(time, exact[:, column], **style.EXACT)
        left.plot(time, estimate[:, column], **style.ESTIMATE)
        lines = left.plot(time, miss[:, column], label="their difference", **_MISS)
        left.set(ylabel=f"‖{symbol('w', case.modes[column])}‖", ylim=(0, None))
        draw_terms(right, transfers.of_mode(column, "Re"), symbol("Ξ", case.modes[column]))
    for panel in panels[-2:]:
        panel.set_xlabel("time t")
    letter(panels[:2], ["norm in the shell", "energy drained from it"])
    figure.align_ylabels()
    handles = max((panel.get_legend_handles_labels()[0] for panel in panels), key=len) + lines
    figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))
    return figure


def _kernel(case: CaseResults) -> Figure:
    histories = case.histories(case.rows_at(QUARTERS))
    columns = min(len(histories), 2)
    figure, panels = style.new_figure(-(-len(histories) // 2), columns, height=4.2, sharey=True)
    top = max(values.max() for _, values in histories) or 1.0
    scale, reach = LogNorm(_FLOOR * top, top, clip=True), case.settings["kernel"]["max_lag"]
    for panel, (past, values) in zip(panels, histories, strict=False):
        places = place_modes(panel.yaxis, case.modes, case.mode_name)
        # Beyond `max_lag` the kernel counts as zero, but is not known to be.
        known = past[-1] - past <= (reach or np.inf) * (1 + 1e-6)
        image = draw_map(panel, past[known], places, values[known], style.MAGNITUDES, scale)
        panel.set_xlabel("past time s")
    for panel in panels[len(histories) :]:
        panel.set_axis_off()
    figure.colorbar(image, ax=panels, label="‖K(φ̂(s), t − s)‖", pad=0.02, aspect=30, extend="min")
    letter(panels, (f"t = {number(past[-1])}" for past, _ in histories))
    return figure
