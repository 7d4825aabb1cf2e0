"""Quadratic systems, as Galerkin projection and operator inference give them."""

from pathlib import Path
from typing import Any

import numpy as np
import scipy
from pydantic import Field

from mzlib.dynamics.system import System
from mzlib.dynamics.tensor import Operators, Tensor
from mzlib.dynamics.timed import Timed, frozen
from mzlib.errors import InputError
from mzlib.inputs.building.given import given_array, given_vector
from mzlib.inputs.building.operators import given_square
from mzlib.inputs.building.signals import given_input
from mzlib.inputs.building.variables import run_times, states_of_size, variables_problem
from mzlib.inputs.readers.notes import in_words
from mzlib.inputs.settings.given import Numbers, files_named
from mzlib.inputs.settings.models import DrivenCase, NumbersOrNone
from mzlib.inputs.systems import Problem


class Settings(DrivenCase):
    """dx_i/dt = c_i + Σ A_ij x_j + Σ H_ijk x_j x_k + (B u)_i"""

    constant: NumbersOrNone = Field(
        None, description="c, as a list or a file. By default it is zero."
    )
    matrix: NumbersOrNone = Field(
        None, description="The rows of A, or a file. By default it is zero."
    )
    quadratic: Numbers = Field(
        description="H, with the equation as its first axis: n × n × n, n × n², or the "
        "n × n(n + 1)/2 of opinf. A sparse one stays sparse."
    )

    def files(self) -> list[Path]:
        operators = self.constant, self.matrix, self.quadratic
        return super().files() + files_named(self.folder, *operators)


def build(case: Settings) -> Problem:
    folder = case.folder
    terms = _terms(given_array(case.quadratic, "quadratic", folder, _is_quadratic))
    size = terms.shape[0]
    constant, matrix = np.zeros(size), scipy.sparse.csr_array((size, size))
    if case.constant is not None:
        constant = given_vector(case.constant, "constant", folder, lambda c: c.size == size)
        if constant.size != size:
            raise InputError(
                f"constant: it has {constant.size} numbers, but `quadratic` has {size} rows."
            )
    if case.matrix is not None:
        matrix = given_square(case.matrix, "matrix", folder, size, "quadratic")
    known = states_of_size(case, (size,), "quadratic")
    times = run_times(case, known)
    inputs, signal = given_input(case.input, folder, size, times) if case.input else (None, None)
    tensor = Tensor.of(Operators(constant, matrix, terms, inputs, signal))
    system: System = tensor
    if signal:
        system = Timed(frozen(tensor, times[0]), is_additive=True, bends=signal.knots)
    arrays: list[Any] = [constant, matrix, terms, inputs]
    return variables_problem(case, system, known, any(map(np.iscomplexobj, arrays)))


def _is_quadratic(array: Any) -> bool:
    n = array.shape[0] if array.shape else 0
    return array.shape in ((n, n, n), (n, n * n), (n, n * (n + 1) // 2))


def _terms(array: Any) -> Any:
    """As a sparse (n, n²) array."""
    if not _is_quadratic(array):
        n = min(array.shape, default=1)
        raise InputError(
            f"quadratic: it is {in_words(array.shape) or 'one number'}. For {n} variables it must "
            f"be {n} × {n} × {n}, {n} × {n * n} or {n} × {n * (n + 1) // 2}, with the equation as "
            "its first axis."
        )
    n = array.shape[0]
    terms = scipy.sparse.coo_array(array.reshape(n, -1))
    if terms.shape[1] == n * n:
        return terms
    # Column j (j + 1)/2 + k multiplies x_j x_k, for k ≤ j.
    rows, columns = terms.coords
    firsts = np.arange(n).cumsum()
    j = firsts.searchsorted(columns, "right") - 1
    return scipy.sparse.coo_array((terms.data, (rows, j * n + columns - firsts[j])), (n, n * n))
