"""Linear systems, for which the paper's kernel is exact."""

from pathlib import Path
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from mzlib.dynamics.linear import Linear
from mzlib.errors import InputError
from mzlib.inputs.building.given import given_matrix, is_square
from mzlib.inputs.building.variables import first_states, variables_problem
from mzlib.inputs.settings.given import Numbers, files_named
from mzlib.inputs.settings.variables import VariablesCase
from mzlib.inputs.systems import Problem


class Settings(VariablesCase):
    """dφ/dt = A φ"""

    matrix: Numbers = Field(
        description="The rows of A, or a file such as model.mat:A. A sparse one stays sparse."
    )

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
        return super().files() + files_named(self.folder, self.matrix)


def build(case: Settings) -> Problem:
    matrix = given_matrix(case.matrix, "matrix", case.folder, is_square)
    rows, columns = matrix.shape
    if rows != columns:
        fix = ""
        if isinstance(case.matrix, str) and abs(rows - columns) == 1:
            key, line = ("headings", "line") if rows > columns else ("index", "column")
            fix = (
                f" If it is a table whose first {line} of numbers is no data, set "
                f"`matrix: {{file: {case.matrix}, {key}: true}}`."
            )
        raise InputError(f"matrix: it is {rows} × {columns}, but must be square.{fix}")
    known = first_states(case, lambda state: state.size == rows)
    if (size := known.states.shape[1]) != rows:
        raise InputError(f"initial: it has {size} numbers, but `matrix` has {rows} rows.")
    return variables_problem(case, Linear(matrix), known, np.iscomplexobj(matrix))
