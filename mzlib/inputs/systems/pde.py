"""Periodic PDEs in one dimension, stated by their coefficients."""

from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from mzlib.dynamics.periodic import Equation, modes_of
from mzlib.errors import InputError
from mzlib.inputs.building.field_splits import split_anew
from mzlib.inputs.building.fields import highest_mode, observed_field, stepped_field
from mzlib.inputs.building.given import given_vector
from mzlib.inputs.readers.formula import evaluate_formula
from mzlib.inputs.readers.matrices import real_if_rounding
from mzlib.inputs.readers.periodic_grid import one_period, starts_smoothly
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.settings.given import Numbers
from mzlib.inputs.settings.values import Count, Number, Positive, Whole
from mzlib.inputs.settings.variables import VariablesCase
from mzlib.inputs.systems import Problem
from mzlib.numerics.arrays import Array

HIGHEST_ORDER = 12


Order = Annotated[Whole, Field(le=HIGHEST_ORDER)]


class Settings(VariablesCase):
    """u_t = Σ derivatives[j] ∂ʲu/∂xʲ − advection · u u_x + Σ reaction[p] uᵖ, periodic in x."""

    length: Positive = Field(
        2 * np.pi, description="The period of the domain: a number, or a formula such as `32*pi`."
    )
    derivatives: dict[Order, Number] = Field(
        {}, description="The coefficient of each derivative, by its order: {2: 0.1, 3: -1}."
    )
    advection: Number = Field(0, description="The coefficient of −u u_x.")
    reaction: dict[Order, Number] = Field(
        {}, description="The coefficient of each power of u, by its exponent: {1: 1, 3: -1}."
    )
    m: Count | None = Field(
        None,
        description="How many are resolved beside the mean: the first modes, or of `resolved` or "
        "`basis`.",
    )
    n: Count | None = Field(
        None, description="The highest mode of the run. By default, that of the grid given."
    )
    initial: Numbers | None = Field(
        None,
        description="u at t = 0: a formula in x, or a list or file of its values on an even grid "
        "from x = 0.",
    )

    @field_validator("initial", mode="before")
    @classmethod
    def _a_constant_is_a_formula(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int | float) else value

    @property
    def resolves_first_waves(self) -> bool:
        return self.basis is None and not self.resolved

    @property
    def formula(self) -> str | None:
        is_formula = isinstance(self.initial, str) and not Reference.parse(self.initial).is_data
        return self.initial if is_formula else None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.formula is not None:
            self._require_unless_snapshots("n")
            evaluate_formula(self.formula, np.empty(0), self.length, "initial")
        if self.n and self.m and self.m >= self.n and self.basis is None:
            raise ValueError(f"m: {self.m} leaves nothing unresolved of n = {self.n}. Lower it.")
        return self

    def _initial_files(self) -> list[Path]:
        return [] if self.formula else super()._initial_files()


def build(case: Settings) -> Problem:
    derivatives, reaction = dict(case.derivatives), dict(case.reaction)
    reaction[1] = reaction.get(1, 0) + derivatives.pop(0, 0)
    equation = Equation(case.length, derivatives, case.advection, reaction)
    first = case.m if case.resolves_first_waves else None
    if case.snapshots:
        problem = observed_field(case, equation, first or 1, case.n)
    else:
        problem = stepped_field(case, equation, first or 1, _initial_modes(case))
    return problem if first else split_anew(case, problem)


def _initial_modes(case: Settings) -> Array:
    if case.formula is not None and case.n:
        # On a finer grid, the formula's shorter waves do not fold back onto the modes.
        x = np.linspace(0, case.length, 4 * case.n, endpoint=False)
        values = evaluate_formula(case.formula, x, case.length, "initial")
        return modes_of(values, case.n, case.length, 0.0)
    values = real_if_rounding(given_vector(case.initial, "initial", case.folder, starts_smoothly))
    if np.iscomplexobj(values):
        raise InputError("initial: it is complex. Give the real values of u on an even grid.")
    values = one_period(values[np.newaxis], None, case.length, "initial").values[0]
    held = highest_mode(values.size)
    modes = modes_of(values, min(case.n or held, held), case.length, 0.0)
    return np.pad(modes, (0, (case.n or held) + 1 - modes.size))
