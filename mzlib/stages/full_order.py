"""Settings → full-order run."""

from dataclasses import replace

from mzlib.dynamics import full_order
from mzlib.dynamics.derivative import derivative_doubts
from mzlib.dynamics.full_order import Run, explained_by
from mzlib.inputs.building.function_checks import check_columns_along
from mzlib.inputs.building.observed import observed_run
from mzlib.inputs.systems import Problem
from mzlib.kernels.lags import stiffness_doubts
from mzlib.numerics import progress
from mzlib.stages.flow_run import Checkpoint, flow_run


def run_full_order(
    problem: Problem, keep_states: bool, threads: int = 1, checkpoint: Checkpoint | None = None
) -> Run:
    """Only a flow's run uses the threads and the checkpoint."""
    system, split, dt = problem.system, problem.split, problem.dt
    with (
        explained_by(problem.warnings),
        progress.shown("full order", problem.steps + 1, "step") as advance,
    ):
        if system.incompressible_form():
            run = flow_run(problem, threads, checkpoint, advance)
        elif problem.observed:
            run = observed_run(system, split, problem.observed, dt, keep_states, advance)
        else:
            run = full_order.solve(
                system,
                split,
                problem.start,
                dt,
                problem.steps,
                keep_states,
                advance,
                problem.begins,
            )
    if problem.has_columns:
        check_columns_along(system, run)
    warnings = [*problem.warnings, *run.warnings, *derivative_doubts(system, run)]
    if not problem.observed and not system.takes_fixed_steps():
        warnings += stiffness_doubts(system, run)
    return replace(run, warnings=warnings)
