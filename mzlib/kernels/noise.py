"""The noise: what the unresolved part of the initial state adds to the subgrid term."""

import numpy as np

from mzlib.dynamics.full_order import Run
from mzlib.dynamics.system import System
from mzlib.errors import BlowUpError
from mzlib.numerics.arrays import Array, in_stretches
from mzlib.numerics.halving import LostError

# The share of the tolerance that one step may use.
STEP_SHARE = 1e-3


def pseudo_orthogonal_noise(system: System, run: Run, tolerance: float) -> Array:
    """F(φ(0), t): the resolved right-hand side along the pseudo orthogonal equation."""
    flow, origin = system.orthogonal(run.split), run.split.truncate(run.start)
    try:
        orbit = flow.orbit(run.start, run.time, STEP_SHARE * tolerance, origin)
        return np.concatenate([system.subgrid(states, run.split) for states in in_stretches(orbit)])
    except LostError as lost:
        raise BlowUpError(
            f"the noise term blows up at t = {run.time[0] + lost.elapsed:.4g}. "
            "Set `t_final` below that, or resolve more variables."
        ) from None
