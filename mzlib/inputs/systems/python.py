"""A system given by the user's own function."""

from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from mzlib.dynamics.function_system import FunctionSystem
from mzlib.errors import InputError
from mzlib.inputs.building.user_function import UserFunction
from mzlib.inputs.building.variables import first_states, variables_problem
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.settings.given import Function, Parameter, files_named
from mzlib.inputs.settings.variables import VariablesCase
from mzlib.inputs.systems import Problem
from mzlib.numerics.arrays import Array

# How far a given Jacobian may lie from differences, beside the largest term of its row.
JACOBIAN_ERROR = 1e-5
_PROBES = 4


class Settings(VariablesCase):
    """dx/dt = rhs(x, **parameters). The file that a setting names is run as Python."""

    rhs: Function = Field(description="`file.py:function`, which takes x and returns dx/dt.")
    parameters: dict[str, Parameter] = Field(
        {}, description="Keyword arguments for the functions. A list of numbers becomes an array."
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
    rhs = _function(case, "rhs")
    jacobian = _function(case, "jacobian", rank=2) if case.jacobian else None
    jvp = _function(case, "jvp", arguments=("x", "v")) if case.jvp else None
    failures: list[InputError] = []

    def fits(state: Array) -> bool:
        try:
            with np.errstate(all="ignore"):
                rhs.unconverted(state)
        except InputError as error:
            failures.append(error)
            return False
        return True

    try:
        known = first_states(case, fits)
    except InputError as error:
        # The fault may be the function's rather than the file's.
        raise InputError("\n".join(map(str, [error, *failures[-1:]]))) from None
    with np.errstate(all="ignore"):
        velocity = rhs.unconverted(known.states[0])
    if not (finite := np.isfinite(velocity)).all():
        raise InputError(
            f"rhs: component {finite.argmin() + 1} is not finite at the first state. "
            "Check that state and `parameters`."
        )
    if velocity.dtype in (np.float16, np.float32, np.complex64):
        raise InputError(
            f"rhs: it returns {velocity.dtype}, too coarse to solve and differentiate. "
            "Compute it in double precision."
        )
    system = FunctionSystem(rhs, jacobian, jvp)
    problem = variables_problem(case, system, known, np.iscomplexobj(velocity))
    if jacobian or jvp:
        _check_derivative(system, problem.start, problem.dt, "jacobian" if jacobian else "jvp")
    return problem


def _function(case: Settings, setting: str, **form: Any) -> UserFunction:
    source = getattr(case, setting)
    if isinstance(source, str):
        source = Reference.parse(source, case.folder.absolute())
    return UserFunction(source, setting, case.parameters, **form)


def _check_derivative(system: FunctionSystem, start: Array, dt: float, setting: str) -> None:
    """Near the start, but off it: zeros there would hide the terms that they multiply."""
    random = np.random.default_rng(0)
    system = system.sized_by(abs(start), start[np.newaxis], dt)
    scales = system.scales(start)
    state: Array = start + scales * random.uniform(0.05, 0.2, start.size)
    directions: Array = scales * random.normal(size=(_PROBES, start.size))
    if np.iscomplexobj(start):
        state = state + 1j * scales * random.uniform(0.05, 0.2, start.size)
        directions = directions * np.exp(2j * np.pi * random.random(directions.shape))
    with np.errstate(all="ignore"):
        if not np.isfinite(system.rhs(state)).all():
            state = start
        given = system.linearize(state)(directions)
    differenced = system.by_differences(1).linearize(state)(directions)
    size = np.maximum(abs(given), abs(differenced)).max(axis=0)
    miss = abs(given - differenced).max(axis=0)
    is_right = miss <= JACOBIAN_ERROR * size + 1e-11 * abs(system.rhs(state))
    if not is_right.all():
        row = is_right.argmin()
        hint = " If rhs uses conj, abs or real parts, only `jvp` can express its derivative."
        raise InputError(
            f"{setting}: its row {row + 1} differs from differences of `rhs` by "
            f"{miss[row] / size[row]:.2g} of its size. Mend it, or remove `{setting}`: it is "
            "optional." + (hint if np.iscomplexobj(start) and system.jacobian else "")
        )
