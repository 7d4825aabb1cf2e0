"""The paper's kernel is not Galilean invariant. This measures what a mean flow does to it."""

import numpy as np

from mzlib.dynamics.frame import in_moving_frame
from mzlib.errors import BlowUpError
from mzlib.kernels import tangent
from mzlib.kernels.method import Method
from mzlib.kernels.rounding import inert_modes
from mzlib.kernels.seeds import Seeds
from mzlib.memory.decay import decay_of
from mzlib.memory.summing import summed

SEEDS = 8
MOST_SHIFT = 0.05
_TOLERANCE = 1e-3


def mean_flow_doubts(method: Method, max_lag: float | None) -> list[str]:
    """From the same few seeds in both frames. The path kernel moves with the flow."""
    run = method.run
    if method.NEEDS_STATES or not (moving := in_moving_frame(method.system, run)):
        return []
    seeds = Seeds.of(run, max((len(run.time) - 1) // SEEDS, 1), max_lag)
    try:
        here, there = (
            decay_of(summed(tangent.Kernel(system, run, _TOLERANCE), seeds)).length
            for system in (method.system, moving[0])
        )
    except BlowUpError:
        return []
    with np.errstate(all="ignore"):
        ratios = (here / there)[~inert_modes(run, method.rounding) & ((here > 0) | (there > 0))]
    shifts = np.abs(np.log(ratios))
    if (shifts <= MOST_SHIFT).all():
        return []
    effect = "decides whether some modes have a memory length"
    if (shifts > MOST_SHIFT).any():
        effect = f"changes memory lengths by a factor of up to {np.exp(np.nanmax(shifts)):.3g}"
    return [
        f"The mean flow of {moving[1]:.3g} {effect}: the paper's kernel is not Galilean "
        "invariant. State the case in the frame that moves with the mean, or use "
        "`kernel.method: path`, whose lengths are the same in any frame."
    ]
