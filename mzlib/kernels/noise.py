"""The noise: what the unresolved part of the initial state adds to the subgrid term."""

import numpy as np

from mzlib.dynamics.full_order import Run
from mzlib.dynamics.system import System
from mzlib.errors import BlowUpError
from mzlib.numerics import progress
from mzlib.numerics.arrays import Array, in_stretches
from mzlib.numerics.halving import LostError

# The share of the tolerance that one step may use. By default that makes it as fine as the run's.
STEP_SHARE = 1e-5
# A field's steps are taken in halves and judged by the error of a whole, which is far larger.
FIELD_STEP_SHARE = 0.03
# Nor need they err by less than this share of it beside the whole field, as the run's do not.
RUN_SHARE = 1e-6
LOOSEST_SHARE = 1


def pseudo_orthogonal_noise(system: System, run: Run, tolerance: float) -> Array:
    """F(φ(0), t): the resolved right-hand side along the pseudo orthogonal equation.

    Time is a resolved variable, which that equation leaves where it starts.
    """
    system = system.at(run.time[0])
    flow, origin = system.orthogonal(run.split), run.split.truncate(run.start)
    orbit = flow.orbit(run.start, run.time, _step_share(system, run) * tolerance, origin)
    noise = []
    try:
        with progress.shown("noise", len(run.time), "step") as advance:
            for states in in_stretches(orbit):
                noise.append(system.subgrid(states, run.split))
                advance(len(states))
        return np.concatenate(noise)
    except LostError as lost:
        raise BlowUpError(
            f"the noise term blows up at t = {run.time[0] + lost.elapsed:.4g}. "
            "Set `t_final` below that, or resolve more variables."
        ) from None


def _step_share(system: System, run: Run) -> float:
    """Short waves that follow the long ones in the run ring freely here, and are costly to trace.

    Where they are all but absent, they need not be traced to many digits of their own.
    """
    if system.field(run.start) is None:
        return STEP_SHARE
    weakness = abs(run.start).max() / abs(run.split.unresolved(run.start)).max()
    return float(np.clip(RUN_SHARE * weakness, FIELD_STEP_SHARE, LOOSEST_SHARE))
