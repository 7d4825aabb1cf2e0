"""The full-order run: its resolved snapshots and its exact subgrid term."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from mzlib.dynamics.reference import measured_from
from mzlib.dynamics.split import Basis, Split
from mzlib.dynamics.system import System
from mzlib.errors import BlowUpError
from mzlib.numerics.arrays import Array
from mzlib.numerics.march import MOST_SUBSTEPS, LostError, March
from mzlib.numerics.progress import Progress, silent

# The error of one step, relative to the state, at which it is subdivided.
STEP_ERROR = 1e-3
# The error of one step of a system that chooses its own steps.
ORBIT_ERROR = 1e-9
SIZED_SEEDS = 3
PICTURE_COLUMNS = 600
PICTURE_VALUES = 400_000


@dataclass(frozen=True, eq=False)
class Picture:
    """The whole solution, thinned for plots: a PDE's field, or else the state's variables."""

    is_field: bool
    time: Array
    columns: Array
    """Positions of a field; otherwise the variables' numbers, counted from 1."""
    values: Array


@dataclass(frozen=True, eq=False)
class Run:
    """All that the later stages know of a full-order run."""

    split: Split
    time: Array
    """(time,), increasing. It may start late and be uneven."""
    lag_step: float
    u: Array
    subgrid: Array
    start: Array
    """The whole first state (n,), less `split.origin`. Its unresolved part causes the noise."""
    picture: Picture
    states: Array | None = None
    """Every whole state (time, n), kept only for a kernel method that follows the run."""
    substeps: int = 1
    warnings: list[str] = field(default_factory=list)
    envelope: Array | None = None
    """The largest size (n,) that each variable reaches."""
    measures: dict[str, tuple[tuple[str, ...], Array, str]] = field(default_factory=dict)
    """A system's own results, such as its energy: the dimensions, values and meaning of each."""


def solve(
    system: System,
    split: Split,
    start: Array,
    dt: float,
    steps: int,
    keep_states: bool = False,
    progress: Progress = silent,
    begins: float = 0.0,
) -> Run:
    """Step the system from `start`, at t = `begins`."""
    march = March(system, start[np.newaxis], dt, STEP_ERROR, ORBIT_ERROR, begins=begins)
    time, states = begins + np.arange(steps + 1) * dt, _followed(march, steps)
    run = record(system, split, time, dt, states, keep_states, progress)
    return replace(run, substeps=int(march.substeps[0]))


def solution(
    system: System, start: Array, dt: float, steps: int, begins: float = 0.0
) -> Iterator[Array]:
    """The states at t = `begins`, `begins` + dt, …, a few at a time."""
    march = March(system, start[np.newaxis], dt, STEP_ERROR, ORBIT_ERROR, begins=begins)
    return _followed(march, steps)


def _followed(march: March, steps: int) -> Iterator[Array]:
    try:
        yield from (states[:, 0] for states in march.stretches(steps))
    except LostError as lost:
        why = (
            f", even in steps of dt/{MOST_SUBSTEPS}. Lower `dt`; if the solution itself grows "
            "without bound, lower `t_final` or check the equation's parameters."
            if march.substeps[0] == MOST_SUBSTEPS
            else ": no step is short enough to follow it. Set `t_final` below that, or check the "
            "equation's signs and parameters. A right-hand side that jumps must be smoothed."
        )
        raise BlowUpError(f"the full-order run blows up at t = {lost.elapsed:.4g}{why}") from None


def record(
    system: System,
    split: Split,
    time: Array,
    lag_step: float,
    stretches: Iterable[Array],
    keep_states: bool = False,
    progress: Progress = silent,
) -> Run:
    """Reduce the states at `time`, which arrive a few at a time as (times, n), to a run.

    The system and the states are the user's own. The run is measured from `split.origin`.
    """
    u, subgrid, kept, drawn = [], [], [], []
    split, done = split.settled(), 0
    system = measured_from(system, split.origin)
    for states in stretches:
        if split.origin is not None:
            states = states - split.origin
        if not done:
            start, envelope = states[0].copy(), abs(states[0])
            every = -(-len(time) * min(2 * start.size + 2, PICTURE_COLUMNS) // PICTURE_VALUES)
        envelope = np.maximum(envelope, abs(states).max(axis=0))
        u.append(split.resolved(states))
        subgrid.append(_finite_subgrid(system, split, states, time[done:]))
        columns, values = _thinned(system, states[-done % every :: every])
        drawn.append(values)
        if keep_states:
            kept.append(states)
        done += len(states)
        progress(len(states))
    is_field = system.field(start) is not None
    picture = Picture(is_field, time[::every], columns, np.concatenate(drawn))
    whole = np.concatenate(kept) if keep_states else None
    run = Run(split, time, lag_step, np.concatenate(u), np.concatenate(subgrid), start, picture)
    return replace(run, states=whole, warnings=system.doubts(envelope), envelope=envelope)


def sized_like(system: System, run: Run) -> System:
    """The system from the run's origin, with scales that hold for the run and for its seeds."""
    system = measured_from(system, run.split.origin)
    if run.envelope is None:
        return system
    seeds = run.split.lift(run.u[np.linspace(0, len(run.u) - 1, SIZED_SEEDS + 1).astype(int)[1:]])
    envelope = run.envelope
    if isinstance(run.split, Basis):
        # A projection spreads each variable over those that share a vector with it.
        # Weighted vectors may each have a unit of their own.
        reach = abs(run.u).max(axis=None if run.split.duals is None else 0)
        envelope = np.maximum(envelope, (abs(run.split.vectors) * reach).max(axis=1))
    step = (run.time[-1] - run.time[0]) / (len(run.time) - 1)
    return system.sized_by(envelope, np.vstack([run.start, seeds]), step)


@contextmanager
def explained_by(warnings: list[str]) -> Iterator[None]:
    """A blow-up leaves no result to carry the warnings, which may well name its cause."""
    try:
        yield
    except BlowUpError as error:
        raise BlowUpError(" ".join([str(error), *warnings])) from None


def _finite_subgrid(system: System, split: Split, states: Array, time: Array) -> Array:
    with np.errstate(all="ignore"):
        subgrid = system.subgrid_along(time[: len(states)], states, split)
    if not (finite := np.isfinite(subgrid).all(axis=1)).all():
        raise BlowUpError(
            f"the subgrid term is not finite at t = {time[finite.argmin()]:.4g}. It needs the "
            "right-hand side where the unresolved variables are zero; if that has no value, "
            "set `reference` to a typical state. If the solution overflows, lower `t_final`."
        )
    return subgrid


def _thinned(system: System, states: Array) -> tuple[Array, Array]:
    columns, values = system.field(states) or (np.arange(1, states.shape[-1] + 1), states)
    every = -(-len(columns) // PICTURE_COLUMNS)
    return columns[::every], values[:, ::every].copy()
