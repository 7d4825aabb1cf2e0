"""The full-order run of a flow: stepped in legs that can be resumed, or read from snapshots."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from mzlib.dynamics.full_order import STEP_ERROR, Run
from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.dynamics.navier_stokes.recording import Recording
from mzlib.errors import BlowUpError
from mzlib.inputs.building.flow_damping import DampingFit
from mzlib.inputs.building.flow_states import FlowStates, lag_step_for
from mzlib.inputs.building.residual import equation_doubts
from mzlib.inputs.systems import Problem
from mzlib.numerics.arrays import Array
from mzlib.numerics.march import MOST_SUBSTEPS, STRETCH, LostError, March
from mzlib.numerics.progress import Progress

# Each leg starts afresh from its first state, so a resumed run is the same to the last bit.
LEG = 1 + 3 * STRETCH


class Checkpoint(Protocol):
    def restore(self) -> dict[str, Array] | None: ...

    def offer(self, arrays: dict[str, Array]) -> None: ...


def flow_run(
    problem: Problem, threads: int, checkpoint: Checkpoint | None, progress: Progress
) -> Run:
    flow = replace(problem.system.incompressible_form(), threads=threads)
    if problem.observed:
        return _observed(flow, problem, progress)
    time = np.arange(problem.steps + 1) * problem.dt
    recording = Recording(flow, problem.split, time, problem.start)
    state, substeps = problem.start, np.ones(1, int)
    if checkpoint and (saved := checkpoint.restore()):
        recording.restore(saved)
        state, substeps = saved["state"], saved["substeps"]
    else:
        recording.add(state)
    progress(recording.done)
    while (begun := recording.done - 1) < problem.steps:
        march = March(flow, state[np.newaxis], problem.dt, STEP_ERROR)
        march.substeps = substeps
        stretches = march.stretches(min(LEG, problem.steps - begun))
        next(stretches)
        try:
            for states in stretches:
                for row in states:
                    recording.add(row[0])
                state = states[-1, 0].copy()
                progress(len(states))
        except LostError as lost:
            raise BlowUpError(
                f"the full-order run blows up at t = {time[begun] + lost.elapsed:.4g}, even in "
                f"steps of dt/{MOST_SUBSTEPS}. Lower `dt`."
            ) from None
        if checkpoint:
            checkpoint.offer(recording.saved() | {"state": state, "substeps": substeps})
    return recording.run(problem.dt, int(substeps[0]))


def _observed(flow: NavierStokes, problem: Problem, progress: Progress) -> Run:
    assert problem.observed
    time, states = problem.observed.time, problem.observed.states
    assert isinstance(states, FlowStates)
    recording = Recording(flow, problem.split, time, problem.start)
    for index in range(len(time)):
        recording.add(states[index])
        progress(1)
    run = recording.run()
    energy = (abs(run.u) ** 2).sum(axis=1).max() / 2
    lag_step, coarse = lag_step_for(flow, int(run.split.modes[-1]), energy, time, problem.dt)
    damping = DampingFit(flow, int(run.split.modes[-1]))
    misfit = equation_doubts(flow, time, states, damping.add) + damping.doubts(energy**0.5)
    doubts = [*states.doubts(), *misfit, *run.warnings, *coarse]
    return replace(run, lag_step=lag_step, warnings=doubts)
