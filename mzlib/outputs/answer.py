"""A case's result in three sentences: how long its memory is, how far to trust that, what next."""

import math
import re

from mzlib.outputs.files.outcome import Outcome


def answer(outcome: Outcome) -> str:
    """Of a case that did not fail."""
    text = " ".join([_how_long(outcome), _how_sure(outcome), _what_next(outcome)])
    return re.sub(r"\bmode(?=s?\b)", "shell", text) if "measures" in outcome.header else text


def _how_long(outcome: Outcome) -> str:
    if math.isnan(outcome.length):
        return "No memory length could be measured for the last resolved mode."
    if outcome.length == 0:
        return "The last resolved mode has no memory."
    low, high = (f"{end:.3g}" for end in outcome.interval)
    is_shown = low != high and "nan" not in (low, high)
    interval = f" (90% interval {low} to {high})" if is_shown else ""
    time = outcome.integral_time
    integral = f", and its integral time {time:.3g}" if math.isfinite(time) else ""
    return (
        f"The memory length of the last resolved mode is {outcome.length:.3g}{interval}{integral}."
    )


def _how_sure(outcome: Outcome) -> str:
    if not math.isfinite(outcome.error):
        return "There is no subgrid term to check the memory against."
    modes = "every mode" if outcome.reproduced == 1 else f"{outcome.reproduced:.0%} of the modes"
    return (
        f"The error against the exact subgrid term is {outcome.error:.2g}, "
        f"with {modes if outcome.reproduced else 'no mode'} reproduced."
    )


def _what_next(outcome: Outcome) -> str:
    if outcome.warnings:
        return "Read its warnings before you use it."
    if outcome.reproduced < 1:
        return "The error budget in the report gives each mode's cause."
    return "Next, sweep m to see how the length changes, or see the manual on closures."
