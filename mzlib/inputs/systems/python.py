"""A system given by the user's own function."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from mzlib.dynamics.function_system import FunctionSystem
from mzlib.dynamics.timed import Timed, frozen
from mzlib.errors import InputError
from mzlib.inputs.building.function_checks import check_columns, check_derivative, check_velocity
from mzlib.inputs.building.given import leading_zero_doubts
from mzlib.inputs.building.observed import Observed
from mzlib.inputs.building.user_function import Calling, UserFunction
from mzlib.inputs.building.variables import first_states, run_times, variables_problem
from mzlib.inputs.building.with_jax import Traced
from mzlib.inputs.readers.matrices import anything
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.settings.given import Function, Parameter, files_named
from mzlib.inputs.settings.models import ModelCase
from mzlib.inputs.systems import Problem
from mzlib.numerics.arrays import Array

# Of the run: a time at which no periodic coefficient is likely to vanish.
_TYPICAL = 0.382


class Settings(ModelCase):
    """dx/dt = rhs(x), rhs(t, x) or rhs(x, t). The file that a setting names is run as Python."""

    rhs: Function = Field(
        description="`file.py:function`, which takes x in the shape of `initial` and returns "
        "dx/dt. It gets the time too if an argument beside x is named `t`."
    )
    parameters: dict[str, Parameter] = Field(
        {}, description="Keyword arguments for the functions. A list of numbers becomes an array."
    )
    args: list[Parameter] = Field(
        [], description="Arguments that follow the state and the time, as in `solve_ivp`."
    )
    vectorized: bool = Field(
        False, description="Whether `rhs` takes many states at once, along a last axis."
    )
    jacobian: Function | None = Field(
        None, description="A function of x that returns the matrix ∂rhs/∂x, dense or sparse."
    )
    jvp: Function | None = Field(
        None, description="A function of x and v that returns the Jacobian at x times v."
    )

    @model_validator(mode="after")
    def _has_one_derivative(self) -> Self:
        if self.jacobian is not None and self.jvp is not None:
            raise ValueError("jvp: `jacobian` already gives the derivative. Keep one of them.")
        return self

    def files(self) -> list[Path]:
        return super().files() + files_named(self.folder, self.rhs, self.jacobian, self.jvp)


def build(case: Settings) -> Problem:
    known, rhs, velocity, warnings = _first_call(case)
    check_velocity(velocity)
    shape, times = rhs.calling.shape, run_times(case, known)
    time = float(times[0] + _TYPICAL * (times[-1] - times[0]))
    jacobian = case.jacobian and _function(case, "jacobian", rank=2, shape=shape)
    jvp = case.jvp and _function(case, "jvp", arguments=("x", "v"), shape=shape)
    given = system = FunctionSystem(rhs, jacobian, jvp, is_vectorized=True)
    warnings, is_complex = warnings + rhs.warnings, np.iscomplexobj(velocity)
    if len(known.shape) > len(shape):
        warnings.append(
            f"`rhs` does not take a state of shape {known.shape}, so it gets the values as one "
            "vector, with the last axis running fastest. If that is its order, give them flat."
        )
    if rhs.is_jax:
        traced = Traced(rhs)
        if (doubts := traced.inspected(known.states[0] + 0 * velocity, time)) is not None:
            system = replace(system, function=traced, jvp=jvp or (None if jacobian else traced.jvp))
            warnings += doubts
    if rhs.reads_time:
        given, system = frozen(given, time), frozen(system, time)
    problem = variables_problem(
        case, Timed(system) if rhs.reads_time else system, known, is_complex
    )
    if case.vectorized:
        check_columns(given, problem.start, problem.dt)
    if jacobian or jvp:
        check_derivative(system, problem.start, problem.dt, "jacobian" if jacobian else "jvp")
    return replace(problem, warnings=problem.warnings + warnings, has_columns=case.vectorized)


def _first_call(case: Settings) -> tuple[Observed, UserFunction, Array, list[str]]:
    """The first states, `rhs` as it takes them, its first value, and doubts about their size.

    A state is passed in the shape in which it is held, or flat if the function refuses that.
    """
    flat = _function(case, "rhs", has_columns=case.vectorized)
    failures: list[InputError] = []

    def tried(rhs: UserFunction, state: Array, time: float) -> Array | None:
        try:
            with np.errstate(all="ignore"):
                return rhs.unconverted(state.ravel(), time=time)
        except InputError as error:
            failures.append(error)
            return None

    def takers(shape: tuple[int, ...]) -> list[UserFunction]:
        if len(shape) < 2:
            return [flat]
        return [_function(case, "rhs", has_columns=case.vectorized, shape=shape), flat]

    def fits(state: Array) -> bool:
        return any(tried(rhs, state, 0.0) is not None for rhs in takers(state.shape))

    try:
        known = first_states(case, fits)
    except InputError as error:
        if not (failures and flat.reads_time and case.snapshots):
            # The fault may be the function's rather than the file's.
            raise InputError("\n".join(map(str, [error, *failures[-1:]]))) from None
        # The function need not have a value at t = 0, if the snapshots start later.
        known = first_states(case, anything)
    failures.clear()
    start = known.states[0]
    for rhs in takers(known.shape):
        if (velocity := tried(rhs, start, known.time[0])) is not None:
            doubts = leading_zero_doubts(case.initial, "initial", case.folder, start, fits)
            return known, rhs, velocity, doubts
    raise failures[0]


def _function(case: Settings, setting: str, **calling: Any) -> UserFunction:
    source = getattr(case, setting)
    if isinstance(source, str):
        source = Reference.parse(source, case.folder.absolute())
    end = case.t_final or np.inf
    return UserFunction(source, setting, Calling(case.parameters, case.args, end=end, **calling))
