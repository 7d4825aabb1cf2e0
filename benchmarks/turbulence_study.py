"""`python -m benchmarks.turbulence_study`: the tables and the picture of a flow's sweep over m."""

import argparse
import json
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

import mzlib
from benchmarks.page import table
from mzlib.memory.scaling import fit_power_law
from mzlib.outputs.figures import style
from mzlib.outputs.figures.panels import letter

TIMES = ("Memory length", "Integral time", "Turnover time", "Viscous time")


def cases_of(sweep: Path) -> list[xr.Dataset]:
    cases = [
        mzlib.load(path).merge(mzlib.load(path.with_name("decay.nc")))
        for path in sweep.glob("*/memory.nc")
    ]
    return sorted(cases, key=lambda case: case.mode.size)


def times_of(case: xr.Dataset) -> list[float]:
    """At the cut-off, in a box of side 2π. E is the mean over the run of the shells beside it."""
    k, settings = case.mode.size + 0.5, json.loads(case.settings)
    energy = float(case.spectrum.sel(shell=[k - 0.5, k + 0.5]).mean())
    viscous = 1 / (settings["nu"] * k**2 + settings["drag"])
    return [float(case.length[-1]), float(case.integral_time[-1]), (k**3 * energy) ** -0.5, viscous]


def tables(cases: list[xr.Dataset]) -> str:
    rows = []
    for case in cases:
        cells = [f"{each:#.3g}" for each in times_of(case)]
        cells[0] += f" ({case.length_low.values[-1]:#.3g} to {case.length_high.values[-1]:#.3g})"
        errors = case.error, case.mode_error[-1], case.mode_error.max(), case.error_stride[-1]
        exact, found = case.transfer_subgrid.values, case.transfer_memory.values
        rest = *errors, np.corrcoef(exact, found)[0, 1], found.sum() / exact.sum()
        rows.append([str(case.mode.size), *cells, *(f"{float(each):.2f}" for each in rest)])
    m, runs = np.array([(c.mode.size, json.loads(c.settings)["phase_seed"]) for c in cases]).T
    laws = (fit_power_law(m, each, runs) for each in np.array(list(map(times_of, cases))).T)
    heads = ["`error`", "Of shell m", "Of the worst", "Stride's, shell m", "Ξ: r", "Ξ: ratio"]
    return "\n".join([table(["m", *TIMES, *heads], rows), *map(str, laws)])


def draw(panels: list[Axes], cases: list[xr.Dataset]) -> None:
    m, times = np.array([case.mode.size for case in cases]), np.array(list(map(times_of, cases)))
    for name, values, marker, dash in zip(
        TIMES, times.T, style.MARKERS, style.DASHES, strict=False
    ):
        panels[0].loglog(
            m, values, marker=marker, linestyle=dash, label=name.lower(), clip_on=False
        )
    guide = times[-1, 0] * (m / m[-1]) ** -1.5
    panels[0].loglog(m, guide, color=style.GREY, linewidth=0.8, label="exponent −1.5")
    panels[0].set(xlabel="m", ylabel="time at the cut-off", xticks=m, xticklabels=m)
    panels[0].xaxis.set_minor_locator(NullLocator())
    for case, marker in zip(cases, style.MARKERS * len(cases), strict=False):
        errors = case.mode_error.where(case.mode_error > 0)
        panels[1].plot(case.mode, errors, marker=marker, ms=2.5, label=f"m = {case.mode.size}")
    panels[1].set(xlabel="shell", ylabel="‖memory − w‖ / ‖w‖", xlim=(0, m[-1] + 1), ylim=(0, None))
    panels[1].legend(ncols=2, fontsize=7)


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.turbulence_study", description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("sweeps", type=Path, nargs="+", help="folders such as results/small")
    arguments = parser.parse_args()
    count, titles = len(arguments.sweeps), []
    figure, panels = style.new_figure(count, 2, height=0.3 + 2.5 * count)
    for row, cases in enumerate(map(cases_of, arguments.sweeps)):
        print(tables(cases), end="\n\n")
        draw(panels[2 * row : 2 * row + 2], cases)
        dimension = json.loads(cases[0].settings)["dimension"]
        titles += [f"{dimension}-D: times", f"{dimension}-D: error by shell"]
    letter(panels, titles)
    style.legend_above(figure, panels[0], columns=5)
    figure.set_dpi(150)
    style.save(figure, arguments.picture)
