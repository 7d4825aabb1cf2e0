"""Measured run → coefficients, and coefficients → a comparison on an unseen run."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from mzlib.closures import chaos, scores
from mzlib.closures.catalogue import closure_of
from mzlib.closures.closure import Closure, Coefficients, UncalibratedError
from mzlib.closures.comparison import Comparison, ranking_error
from mzlib.closures.measured import Measured
from mzlib.closures.reduced import Reduced
from mzlib.closures.stepping import Ending
from mzlib.closures.trial import Trial, course_of, timed, try_closure
from mzlib.closures.truncation import gain, truncations
from mzlib.dynamics.full_order import Run, sized_like, solution
from mzlib.errors import BlowUpError, InputError
from mzlib.inputs import systems
from mzlib.inputs.building.own_closure import model_named
from mzlib.inputs.building.splits import further_vectors
from mzlib.inputs.settings.case import Case
from mzlib.inputs.systems import Problem
from mzlib.kernels.seeds import mode_starts
from mzlib.memory.metrics import energy_fed
from mzlib.numerics.arrays import Array
from mzlib.stages.full_order import run_full_order

_STOPS = {Ending.BLEW_UP: "blew up", Ending.STALLED: "stalled"}


def is_chaotic(problem: Problem, run: Run) -> bool:
    """Snapshots cannot be nudged, so for them both runs are our solver's."""
    if problem.system.constant_jacobian() is not None:
        return False
    stepped = replace(problem.stepped(), split=run.split)
    try:
        reference = run_full_order(stepped, False) if problem.observed else run
        neighbour = run_full_order(replace(stepped, start=stepped.start + chaos.nudge(run)), False)
    except BlowUpError:
        return False
    return chaos.have_parted(reference.u, neighbour.u)


def measured_run(
    case: Case, problem: Problem, run: Run, result: Callable[[str], Array]
) -> Measured:
    """`result` gives a variable of memory.nc or decay.nc."""
    stride = case.kernel.stride
    if mode_starts(run.split.modes) is None:
        fed = energy_fed(run.u[::stride], result("memory"))
    else:
        fed = -result("mode_transfer_memory")
    return Measured(
        *(sized_like(problem.system, run), run, result("length"), fed.sum(axis=0)),
        *(stride, case.kernel.max_lag),
        test_for_chaos=lambda: is_chaotic(problem, run),
        further_vectors=lambda: further_vectors(problem, run.split),
    )


def compare(
    test: Case, measured: Run, known: Coefficients, models: list[str], is_chaotic: bool
) -> Comparison:
    """Run the full-order model and each closed one. They keep the split of the measured run."""
    split, unseen = measured.split, systems.build(test)
    check_alike(unseen, measured, "closures.test")
    # A POD basis of the test run's own would let the models see that run.
    truth = run_full_order(replace(unseen, split=split), False)
    full_seconds = _stepping_seconds(unseen.stepped())
    reduced = Reduced.of(sized_like(unseen.system, measured), split, unseen.begins)
    course = course_of(truth)
    energy = np.full((len(models), len(truth.time)), np.nan)
    spectrum = np.full((len(models), len(reduced.modes)), np.nan)
    rows: list[dict[str, Any]] = []
    for index, name in enumerate(models):
        try:
            closure = closure_of(model_named(name, test), reduced, known)
        except UncalibratedError as reason:
            rows.append({"model": name, "status": f"not calibrated: {reason}"})
            continue
        trial = try_closure(closure, course)
        u = trial.trajectory.u
        energy[index, : len(u)] = scores.energy(u)
        if trial.trajectory.ending == Ending.FINISHED:
            spectrum[index] = scores.spectrum(u, reduced.starts)
        rows.append({"model": name} | _outcome(closure, trial, truth, full_seconds))
    curve = []
    if test.has_cut_off and (finished := [row for row in rows if "cost" in row]):
        least = min(ranking_error(row, is_chaotic) for row in finished)
        curve = _truncation_curve(reduced, truth, full_seconds, least, is_chaotic)
        for row in finished:
            row["gain"] = gain(row, curve, is_chaotic)
    true_curves = scores.energy(truth.u), scores.spectrum(truth.u, reduced.starts)
    return Comparison(
        truth.time, reduced.modes, *true_curves, energy, spectrum, rows, truth.warnings, curve
    )


def _truncation_curve(
    reduced: Reduced, truth: Run, full_seconds: float, least: float, is_chaotic: bool
) -> list[dict[str, Any]]:
    """Until two sizes have an error below the `least`, or one costs more than the full order."""
    course = course_of(truth)
    curve: list[dict[str, Any]] = []
    for closure in truncations(reduced):
        trial = try_closure(closure, course)
        keeps_all = closure.m + closure.auxiliaries == truth.start.size
        curve.append(_outcome(closure, trial, truth, full_seconds) | {"keeps_all": keeps_all})
        better = sum(ranking_error(row, is_chaotic) <= least for row in curve)
        if better == 2 or trial.seconds > full_seconds:
            break
    return curve


def check_alike(unseen: Problem, measured: Run, setting: str) -> None:
    """Refuse a run that cannot keep the split of the measured one."""
    start, like = unseen.start, measured.start
    if start.shape != like.shape or not np.array_equal(unseen.split.modes, measured.split.modes):
        raise InputError(
            f"{setting}: this run has {start.size} unknowns and the calibration {like.size}, "
            "or they differ in which are resolved. Give both the same grid and kind of equation."
        )
    if start.dtype != like.dtype:
        raise InputError(
            f"{setting}: one of this run and the calibration is real, the other complex. "
            "Make both complex."
        )


def _outcome(closure: Closure, trial: Trial, truth: Run, full_seconds: float) -> dict[str, Any]:
    """A model that stopped has no errors: those of part of a run would flatter it."""
    trajectory = trial.trajectory
    size = {"unknowns": closure.start(truth.u[0]).view(float).size}
    if trajectory.ending == Ending.FINISHED:
        cost = trial.seconds / full_seconds
        errors = scores.errors(trajectory.u, truth.u, closure.reduced.starts)
        return size | errors | {"cost": cost, "status": "ok"}
    end = float(truth.time[0] + trajectory.end)
    return size | {"status": f"{_STOPS[trajectory.ending]} at t = {end:.4g}", "stopped_at": end}


def _stepping_seconds(problem: Problem) -> float:
    """Of the full-order steps alone. A closed model records no subgrid term or picture either."""
    system, start, dt, steps = problem.system, problem.start, problem.dt, problem.steps

    try:
        # The first steps compile what a run read from snapshots has not needed so far.
        deque(solution(system, start, dt, 1, problem.begins), maxlen=0)
        return timed(lambda: deque(solution(system, start, dt, steps, problem.begins), maxlen=0))[1]
    except BlowUpError:
        return np.nan
