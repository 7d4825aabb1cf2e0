"""From the user's snapshots to a run."""

from dataclasses import dataclass, replace

import numpy as np

from mzlib.dynamics.full_order import Run, record, sized_like
from mzlib.dynamics.split import Split
from mzlib.dynamics.system import System
from mzlib.inputs.building.residual import equation_doubts
from mzlib.kernels.lags import choose_lag_step
from mzlib.numerics.arrays import Array, in_stretches
from mzlib.numerics.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Observed:
    time: Array
    states: Array
    """(time, n)"""
    shape: tuple[int, ...] = ()
    """Of a state as the user holds it, if that is known."""

    @property
    def spacing(self) -> float:
        """The mean time between states."""
        return float(self.time[-1] - self.time[0]) / (len(self.time) - 1)


def observed_run(
    system: System,
    split: Split,
    observed: Observed,
    longest_lag_step: float,
    keep_states: bool = False,
    progress: Progress = silent,
) -> Run:
    time, states = observed.time, observed.states
    run = record(system, split, time, np.nan, in_stretches(states), keep_states, progress)
    system = sized_like(system, run)
    if run.split.origin is not None:
        states = states - run.split.origin
    lag_step, lag_doubts = choose_lag_step(system, run.split, time, run.u, longest_lag_step)
    doubts = [*equation_doubts(system, time, states), *run.warnings, *lag_doubts]
    return replace(run, lag_step=lag_step, warnings=doubts)
