"""The compiled model that stands for a closure, where there is one."""

import numpy as np

from mzlib.closures.closure import Closure
from mzlib.closures.damped import Damped
from mzlib.closures.fast import rates
from mzlib.closures.fast.dormand_prince import advance
from mzlib.closures.models.auxiliary.finite_memory import FiniteMemory
from mzlib.closures.models.general.none import Galerkin
from mzlib.closures.models.general.t_model import TModel
from mzlib.closures.models.general.tau import Tau
from mzlib.closures.models.waves.dynamic_tau import DynamicTau
from mzlib.closures.models.waves.memory_band import MemoryBand
from mzlib.closures.models.waves.smagorinsky import Smagorinsky, grid_points
from mzlib.closures.stepping import EXPLICIT_TOLERANCE, Course, Ending, Trajectory
from mzlib.closures.wider import Wider
from mzlib.dynamics.quadratic import grids_for, length_for
from mzlib.numerics.arrays import Array
from mzlib.numerics.simd.lanes import lane_count, zero_packs


def twin_of(closure: Closure) -> rates.Model | None:
    match closure:
        case Galerkin():
            return _galerkin(closure, np.zeros(closure.m))
        case MemoryBand():
            return _galerkin(closure, closure.damping * closure.ramp)
        case Wider():
            return twin_of(closure.inner)
        case Damped():
            return _model(closure, rates.DAMPED, closure.damping, length_for(2 * closure.m))
        case TModel():
            return _model(closure, rates.T_MODEL, [])
        case Tau():
            return _model(closure, rates.TAU, closure.tau)
        case FiniteMemory():
            return _model(closure, rates.FINITE_MEMORY, closure.forgetting)
        case DynamicTau():
            return _model(closure, rates.DYNAMIC_TAU, [closure.stretch, closure.longest])
        case Smagorinsky():
            length = grid_points(closure.m) // lane_count(float)
            return _model(closure, rates.SMAGORINSKY, closure.weighted_derivative, length)
    return None


def linear_steps(model: rates.Model, course: Course) -> int:
    """About how many explicit steps the linear term alone demands."""
    return int(np.abs(model.symbol[: model.m]).max() * course.time[-1])


def follow(model: rates.Model, closure: Closure, course: Course) -> Trajectory:
    """The twin of `stepping.follow`, in explicit steps."""
    start, steps = course.state_of(closure), course.most_steps + linear_steps(model, course)
    states = np.empty((len(course.time), closure.m), complex)
    limits = EXPLICIT_TOLERANCE, course.limit, steps
    done, end, blew_up = advance(model, start, course.time, *limits, states)
    ending = Ending.FINISHED if done == len(states) else Ending.STALLED
    return Trajectory(states[:done], Ending.BLEW_UP if blew_up else ending, end)


def with_new_room(model: rates.Model) -> rates.Model:
    """The same model, for another thread."""
    field, product = (zero_packs(len(model.field), float) for _ in range(2))
    return model._replace(field=field, product=product, terms=np.empty_like(model.terms))


def _galerkin(closure: Closure, damping: Array) -> rates.Model:
    """The equation for as many modes as there are rates of damping."""
    m = len(damping)
    model = _model(closure, rates.GALERKIN, [], length_for(2 * m))
    return model._replace(m=m, symbol=model.symbol[:m] - damping)


def _model(
    closure: Closure, kind: int, numbers: Array | list[float], length: int = 0
) -> rates.Model:
    """By default on 3m points, where the modes 1..2m of a product have no alias."""
    form = closure.reduced.system.quadratic_form()
    assert form is not None
    reach, length = min(2 * closure.m, len(form.symbol)), length or length_for(3 * closure.m)
    return rates.Model(
        kind,
        closure.m,
        form.symbol[:reach].astype(complex),
        form.coupling[:reach].astype(complex),
        np.array(numbers, complex),
        grids_for(reach, length),
        zero_packs(length, float),
        zero_packs(length, float),
        np.zeros((5, reach), complex),
    )
