"""Linear systems, for which the paper's kernel is exact."""

from pathlib import Path
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from mzlib.dynamics.linear import Driven, Linear
from mzlib.inputs.building.operators import given_square, mass_factors, square_matrix
from mzlib.inputs.building.signals import given_input
from mzlib.inputs.building.variables import run_times, states_of_size, variables_problem
from mzlib.inputs.settings.given import Numbers, files_named
from mzlib.inputs.settings.models import DrivenCase, NumbersOrNone
from mzlib.inputs.systems import Problem
from mzlib.numerics.pencil import quotient


class Settings(DrivenCase):
    """E dφ/dt = A φ + B u(t)"""

    matrix: Numbers = Field(
        description="The rows of A, or a file such as model.mat:A. A sparse one stays sparse."
    )
    mass: NumbersOrNone = Field(None, description="E, likewise. By default it is the identity.")

    @model_validator(mode="after")
    def _written_shapes_agree(self) -> Self:
        """What a file holds is checked when it is read."""
        if not isinstance(self.matrix, list):
            return self
        n = len(self.matrix)
        if any(not isinstance(row, list) or len(row) != n for row in self.matrix):
            raise ValueError(f"matrix: it has {n} rows, so each row needs {n} numbers.")
        if isinstance(self.initial, list) and np.size(np.array(self.initial, object)) != n:
            raise ValueError(f"initial: it needs {n} numbers, one for each row of `matrix`.")
        if self.m and self.m >= n:
            raise ValueError(f"m: {self.m} leaves none of the {n} variables unresolved. Lower it.")
        return self

    def files(self) -> list[Path]:
        return super().files() + files_named(self.folder, self.matrix, self.mass)


def build(case: Settings) -> Problem:
    matrix, mass = square_matrix(case.matrix, "matrix", case.folder), None
    size = matrix.shape[0]
    if case.mass is not None:
        mass = given_square(case.mass, "mass", case.folder, size, "matrix")
        factors = mass_factors(mass)
        matrix = quotient(factors, matrix)
    known = states_of_size(case, (size,), "matrix")
    system, is_complex = Linear(matrix), np.iscomplexobj(matrix)
    if case.input:
        inputs, signal = given_input(case.input, case.folder, size, run_times(case, known))
        system = Driven(matrix, None, inputs if mass is None else factors.solve(inputs), signal)
        is_complex |= np.iscomplexobj(inputs)
    return variables_problem(case, system, known, is_complex, mass)
