"""How the cut-off mode's memory length, and the error, change over a sweep."""

import textwrap
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mzlib.memory.crossing import LEVEL
from mzlib.memory.scaling import PowerLaw
from mzlib.numerics.arrays import Array
from mzlib.outputs.figures import style
from mzlib.outputs.figures.case_results import CaseResults
from mzlib.outputs.figures.decay import LENGTH_LABEL, draw_profile, frame_profiles, lags_shown
from mzlib.outputs.figures.panels import letter
from mzlib.outputs.figures.sweep_axes import (
    dodged,
    draw_series,
    place_values,
    scale_values,
    series_look,
)
from mzlib.outputs.figures.sweep_results import Member, Series, SweepResults, spelt_setting

_MOST_PROFILES = 7
_MOST_NAMED_SERIES = 24
_MOST_NAMED_VALUES = 5
_NOTE_WIDTH = 100  # characters
_NOTE_HEIGHT = 0.17  # inches


def scaling_figure(sweep: SweepResults) -> Figure:
    """The cut-off mode's decay profiles, and its memory length against the varied setting."""
    figure, (left, right) = style.new_figure(columns=2, height=3.2)
    notes = _draw_profiles(left, sweep)
    places = place_values(right, sweep)
    for index, series in enumerate(sweep.series):
        look = series_look(index, joined=sweep.is_numeric and not series.law)
        draw_series(
            right,
            dodged(places, index, sweep),
            series,
            _length,
            label="" if series.law else series.label,
            **look,
        )
        if series.law:
            _draw_law(right, places, series, series.law, look)
    scale_values(right, list(map(_length, sweep.members)), logarithmic=sweep.key == "m")
    right.set_ylabel(LENGTH_LABEL)
    letter([left, right], ["decay profile of the cut-off mode", "its memory length"])

    finished = [member for member in sweep.members if not member.outcome.failure]
    endless = [member for member in finished if np.isnan(member.outcome.length)]
    empty = [member for member in finished if member.outcome.length == 0]
    notes += _left_out(sweep, endless, f"the kernel does not decay to {LEVEL:.0%}")
    notes += _left_out(sweep, empty, "the cut-off mode has no kernel")
    _explain(figure, right, sweep, notes)
    return figure


def error_figure(sweep: SweepResults) -> Figure:
    figure, (panel,) = style.new_figure()
    places = place_values(panel, sweep)
    for index, series in enumerate(sweep.series):
        look = series_look(index, joined=sweep.is_numeric)
        draw_series(panel, dodged(places, index, sweep), series, _error, label=series.label, **look)
    scale_values(panel, list(map(_error, sweep.members)))
    panel.set_ylabel("relative error in w")
    undefined = [member for member in sweep.members if np.isinf(member.outcome.error)]
    _explain(figure, panel, sweep, _left_out(sweep, undefined, "the exact w is zero"))
    return figure


def _length(member: Member) -> float:
    return member.outcome.length or np.nan


def _error(member: Member) -> float:
    return member.outcome.error


def _draw_profiles(panel: Axes, sweep: SweepResults) -> list[str]:
    """One case for each value of the setting. Returns a note on which, if there was a choice."""
    frame_profiles(panel)
    seeds: list[int | None] = [*sweep.phase_seeds] or [None]
    runs = [
        (series, [m for m in series.members if m.phase_seed == seed and not m.outcome.failure])
        for series in sweep.series
        for seed in seeds
    ]
    series, members = max(runs, key=lambda run: len(run[1]))
    if not members:
        return []
    members.sort(key=lambda member: member.place)
    picks = np.unique(np.linspace(0, len(members) - 1, _MOST_PROFILES).round().astype(int))
    colours = colormaps[style.ORDERED](np.linspace(0, 0.85, len(picks)))
    decays = {members[pick].place: CaseResults(members[pick].folder).decay for pick in picks}
    ends = np.array([np.fmin(decay.length[-1], decay.lag[-1]) for decay in decays.values()])
    for index, (place, decay) in enumerate(decays.items()):
        shown = lags_shown(decay.lag, ends)
        look = {
            "color": colours[index],
            "linestyle": style.DASHES[index % len(style.DASHES)],
            "label": spelt_setting(sweep.key, sweep.values[place]),
        }
        draw_profile(panel, decay.lag[shown], decay.profile[shown, -1], decay.length[-1], **look)
    panel.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=_columns(panel))
    seed = [spelt_setting(sweep.ensemble, members[0].phase_seed)] if sweep.phase_seeds else []
    choice = ", ".join(filter(None, [series.label, *seed]))
    return [f"The profiles are those of {choice}."] if len(runs) > 1 else []


def _columns(panel: Axes) -> int:
    """As many columns of a legend as fit under half a page."""
    widest = max(map(len, panel.get_legend_handles_labels()[1]))
    return max(1, 48 // (widest + 8))


def _draw_law(
    panel: Axes, places: Array, series: Series, law: PowerLaw, look: dict[str, Any]
) -> None:
    """The line carries the series' marker into the legend, but shows none itself."""
    fitted = places[[member.place for member in series.members if member.outcome.length > 0]]
    m = np.array([fitted.min(), fitted.max()])
    label = ": ".join(filter(None, [series.label, _spelt_law(law)]))
    line: style.Look = look | {"linestyle": "-", "linewidth": 0.8, "markevery": []}
    panel.plot(m, law.prefactor * m**law.exponent, label=label, **line)


def _spelt_law(law: PowerLaw) -> str:
    text = f"fit τ ∝ mᵖ, p = {law.exponent:.2f}"
    if np.isfinite(law.standard_error):
        text += (
            f" ± {law.standard_error:.2f} (standard error), "
            f"95% interval {law.exponent_low:.2f} to {law.exponent_high:.2f}"
        )
    return text.replace("-", "−")


def _left_out(sweep: SweepResults, members: list[Member], reason: str) -> list[str]:
    if not members:
        return []
    places = sorted({member.place for member in members})
    named = [spelt_setting(sweep.key, sweep.values[place]) for place in places]
    where = f" ({', '.join(named)})" if len(named) <= _MOST_NAMED_VALUES else ""
    return [f"Left out, since {reason}: {len(members)} of {len(sweep.members)} cases{where}."]


def _explain(figure: Figure, panel: Axes, sweep: SweepResults, notes: list[str]) -> None:
    """Names the series of `panel` under the figure, with the notes, and makes room for both."""
    handles, labels = panel.get_legend_handles_labels()
    if len(handles) > _MOST_NAMED_SERIES:
        notes = [f"{len(handles)} series are too many to name here: see scaling.csv.", *notes]
        handles, labels = [], []
    if len(sweep.phase_seeds) > 1:
        notes = [
            *notes,
            f"Points are means over up to {len(sweep.phase_seeds)} runs; bars span them.",
        ]
    failed = [member for member in sweep.members if member.outcome.failure]
    notes = [*notes, *_left_out(sweep, failed, "the run failed")]
    texts = [textwrap.fill(text, _NOTE_WIDTH) for text in (*labels, *notes)]
    if texts:
        blanks = [Line2D([], [], linestyle="") for _ in notes]
        figure.legend([*handles, *blanks], texts, loc="outside lower center")
        lines = sum(text.count("\n") + 1 for text in texts)
        figure.set_figheight(figure.get_figheight() + _NOTE_HEIGHT * lines)
