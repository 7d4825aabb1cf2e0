"""Numbers as they are printed. Matplotlib's own need mathtext, which is slow and is off here."""

import math
import re

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, LogFormatter, MaxNLocator, ScalarFormatter

_RAISED = str.maketrans("-−0123456789", "⁻⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_RANGE = (1e-4, 1e5)
_MOST_INTERVALS = 6


def number(value: float, digits: int = 3) -> str:
    """0.0286, −1680 or 4.5×10⁶"""
    rounded = float(f"{value:.{digits}g}") + 0.0
    if rounded == 0 or _PLAIN_RANGE[0] <= abs(rounded) < max(_PLAIN_RANGE[1], 10**digits):
        return f"{rounded:.15g}".replace("-", "−")
    return _as_power(value, digits)


def _as_power(value: float, digits: int = 3) -> str:
    factor, exponent = f"{value:.{digits - 1}e}".split("e")
    front = re.sub(r"^(-?)1×", r"\1", f"{float(factor):.15g}×").replace("-", "−")
    return f"{front}10{str(int(exponent)).translate(_RAISED)}"


class _PlainLogFormatter(LogFormatter):
    """Labels the same ticks as its base, all as decimals or all as powers of ten."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not (isinstance(self.axis, Axis) and math.isfinite(x) and super().__call__(x, pos)):
            return ""
        low, high = self.axis.get_view_interval()
        is_plain = _PLAIN_RANGE[0] <= min(low, high) and max(low, high) < _PLAIN_RANGE[1]
        return number(x) if is_plain or x == 0 else _as_power(x)


class _PlainScalarFormatter(ScalarFormatter):
    """Writes an axis's common factor as ×10⁶, not 1e6."""

    def get_offset(self) -> str:
        text = super().get_offset()
        return re.sub(r"^1e([-−]?\d+)", lambda power: f"×10{power[1].translate(_RAISED)}", text)


def tidy_ticks(figure: Figure) -> None:
    """Replaces matplotlib's defaults on every axis. What a figure chose for itself stays."""
    for panel in figure.axes:
        for axis in (panel.xaxis, panel.yaxis):
            if type(axis.get_major_locator()) is AutoLocator:
                intervals = min(max(axis.get_tick_space(), 3), _MOST_INTERVALS)
                axis.set_major_locator(MaxNLocator(intervals, steps=[1, 2, 5, 10], min_n_ticks=3))
            if type(axis.get_major_formatter()) is ScalarFormatter:
                axis.set_major_formatter(_PlainScalarFormatter())
            if isinstance(axis.get_major_formatter(), LogFormatter):
                axis.set_major_formatter(_PlainLogFormatter())
            if isinstance(axis.get_minor_formatter(), LogFormatter):
                axis.set_minor_formatter(_PlainLogFormatter())
