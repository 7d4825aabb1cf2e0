"""A linear closure of a linear system is a small linear system, and is solved as the large one."""

from contextlib import suppress

import numpy as np

from mzlib.closures.closure import Closure
from mzlib.closures.forms.linear import LinearOperators
from mzlib.closures.models.auxiliary.finite_memory import FiniteMemory
from mzlib.closures.models.general.none import Galerkin
from mzlib.closures.models.general.tau import Tau
from mzlib.closures.relaxation import Relaxation
from mzlib.closures.stepping import TOLERANCE, Course, Ending, Trajectory
from mzlib.closures.wider import Wider
from mzlib.dynamics.linear import Driven, Linear
from mzlib.numerics.arrays import Array
from mzlib.numerics.halving import LostError
from mzlib.numerics.propagation.pieces import Signal


def linear_system(closure: Closure) -> Linear | None:
    if isinstance(closure, Wider):
        return linear_system(closure.inner)
    reduced, m = closure.reduced, closure.m
    if not isinstance(reduced, LinearOperators) or not (blocks := _blocks(closure, reduced)):
        return None
    by_drive, by_auxiliaries = blocks
    matrix, system = np.hstack([by_drive[:, :m], by_auxiliaries]), reduced.system
    if not isinstance(system, Driven):
        return Linear(matrix)
    return Driven(matrix, None, by_drive[:, m:], Signal(system.signals, system.knots))


def _blocks(closure: Closure, reduced: LinearOperators) -> tuple[Array, Array] | None:
    """What multiplies the drive in the state's rate, and what the auxiliary variables."""
    galerkin, k0 = reduced.matrices.swapaxes(1, 2)
    match closure:
        case Galerkin():
            return galerkin, galerkin[:, :0]
        case Tau():
            return galerkin + closure.tau[:, np.newaxis] * k0, galerkin[:, :0]
        case FiniteMemory():
            decay = np.diag(-closure.forgetting)
            return np.vstack([galerkin, 2 * k0]), np.vstack([np.eye(closure.m), decay])
        case Relaxation():
            direct, readout, gains, dynamics = closure.fit
            return np.vstack([galerkin + direct, gains]), np.vstack([readout, dynamics])
    return None


def follow(system: Linear, closure: Closure, course: Course) -> Trajectory:
    """The twin of `stepping.follow`, without steps."""
    times, states = closure.reduced.begins + course.time, list[Array]()
    with suppress(LostError), np.errstate(all="ignore"):
        states.extend(system.orbit(course.state_of(closure), times, TOLERANCE))
    u = np.array(states)[:, : closure.m]
    with np.errstate(all="ignore"):
        done = int(np.logical_and.accumulate(np.linalg.norm(u, axis=1) <= course.limit).sum())
    if done == len(times):
        return Trajectory(u, Ending.FINISHED, course.time[-1])
    return Trajectory(u[:done], Ending.BLEW_UP, course.time[done])
