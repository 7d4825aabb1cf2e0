"""Problems whose state is a list of variables."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mzlib.dynamics.split import Basis, Selection, Split
from mzlib.dynamics.system import System
from mzlib.errors import InputError
from mzlib.inputs.building.given import given_matrix, given_snapshots, given_vector
from mzlib.inputs.building.observed import Observed
from mzlib.inputs.building.splits import (
    SQUARE,
    leading_columns,
    orthonormal,
    resolved_numbers,
    with_pod,
)
from mzlib.inputs.settings.variables import VariablesCase
from mzlib.inputs.systems import Problem
from mzlib.numerics.arrays import Array


def first_states(case: VariablesCase, fits: Callable[[Array], bool]) -> Observed:
    """The snapshots, or else the initial state alone."""
    if case.snapshots:
        snapshots = given_snapshots(case, fits)
        return Observed(snapshots.times, snapshots.values)
    start = given_vector(case.initial, "initial", case.folder, fits)
    return Observed(np.zeros(1), start[np.newaxis])


def variables_problem(
    case: VariablesCase, system: System, known: Observed, is_complex: bool
) -> Problem:
    size = known.states.shape[1]
    warnings: list[str] = []
    split: Split
    if case.basis is None or case.is_pod:
        numbers = resolved_numbers(case, size)
        split = Selection(numbers - 1, size, numbers)
    else:
        split, warnings = _given_basis(case, size)
        is_complex |= np.iscomplexobj(split.vectors)
    if is_complex:
        known = replace(known, states=known.states.astype(complex))
    if case.snapshots:
        problem = Problem.of_snapshots(system, split, known, case.dt, warnings)
    else:
        problem = Problem(system, split, known.states[0], *case.stepping, warnings=warnings)
    return with_pod(problem, len(split.modes)) if case.is_pod else problem


def _given_basis(case: VariablesCase, size: int) -> tuple[Basis, list[str]]:
    matrix = given_matrix(case.basis, "basis", case.folder, lambda each: size in each.shape)
    rows, columns = matrix.shape
    if size not in matrix.shape:
        raise InputError(
            f"basis: it is {rows} × {columns}, but its vectors need {size} entries, one for each "
            "variable."
        )
    warnings = [SQUARE] if rows == columns else []
    given = leading_columns(matrix if rows == size else matrix.T, case.m)
    vectors = orthonormal(given)
    if np.linalg.norm(vectors - given, axis=0).max() > 1e-3:
        warnings.append(
            "The basis is not orthonormal, and was made so in the order of its vectors. "
            "The modes are coordinates in that new basis."
        )
    return Basis(vectors, np.arange(1, vectors.shape[1] + 1)), warnings
