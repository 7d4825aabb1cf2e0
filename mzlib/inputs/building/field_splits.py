"""A PDE with listed modes or a basis resolved, in place of its first m modes."""

from dataclasses import replace
from typing import Any

import numpy as np

from mzlib.dynamics.any_split import AnySplitPDE
from mzlib.dynamics.periodic import ConservingPDE, ReactingPDE, modes_of
from mzlib.dynamics.pod import with_mean
from mzlib.dynamics.split import Basis, Selection
from mzlib.errors import InputError
from mzlib.inputs.building.fields import field_snapshots, highest_mode
from mzlib.inputs.building.given import given_matrix
from mzlib.inputs.building.observed import Observed
from mzlib.inputs.building.splits import (
    SQUARE,
    leading_columns,
    orthonormal,
    resolved_numbers,
    with_pod,
)
from mzlib.inputs.readers.matrices import real_if_rounding
from mzlib.inputs.readers.periodic_grid import one_period, starts_smoothly
from mzlib.inputs.settings.variables import VariablesCase
from mzlib.inputs.systems import Problem
from mzlib.numerics.arrays import Array


def split_anew(case: VariablesCase, problem: Problem) -> Problem:
    """The mean stays resolved."""
    pde = problem.system
    assert isinstance(pde, ConservingPDE | ReactingPDE)
    has_mean = isinstance(pde, ReactingPDE)
    n = problem.start.size - has_mean
    problem = replace(problem, system=AnySplitPDE(pde))
    if case.resolved:
        numbers = resolved_numbers(case, n)
        if has_mean:
            numbers = np.r_[0, numbers]
        return replace(problem, split=Selection(numbers - 1 + has_mean, n + has_mean, numbers))
    observed = problem.observed and Observed(
        problem.observed.time, problem.observed.states.view(float)
    )
    problem = replace(problem, start=problem.start.view(float), observed=observed)
    if case.is_pod:
        return with_pod(problem, len(resolved_numbers(case, 2 * n)), has_mean)
    grid = field_snapshots(case).grid if case.snapshots else None

    def fits(each: Any) -> bool:
        if grid is not None:
            return grid.size in each.shape
        fields = each.T if each.shape[0] >= each.shape[1] else each
        return not isinstance(each, np.ndarray) or all(map(starts_smoothly, fields))

    matrix = given_matrix(case.basis, "basis", case.folder, fits)
    if matrix.shape[0] == matrix.shape[1]:
        problem = replace(problem, warnings=[*problem.warnings, SQUARE])
    # A basis cannot have more vectors than points.
    fields = leading_columns(matrix if matrix.shape[0] >= matrix.shape[1] else matrix.T, case.m).T
    vectors = orthonormal(_waves_of(fields, grid, n, pde.length).view(float).T)
    if has_mean:
        # The mean's imaginary part, which is zero, comes between.
        return replace(problem, split=with_mean(np.pad(vectors, ((1, 0), (0, 0)))))
    return replace(problem, split=Basis(vectors, np.arange(1, len(fields) + 1)))


def _waves_of(fields: Array, grid: Array | None, n: int, length: float) -> Array:
    """The modes 1..n of fields (vector, point), which share the snapshots' grid if there is one."""
    fields = real_if_rounding(fields)
    if np.iscomplexobj(fields):
        raise InputError("basis: it is complex. Give real fields on an even grid.")
    if grid is not None and grid.size != fields.shape[1]:
        raise InputError(
            f"basis: its vectors have {fields.shape[1]} points, but the snapshots' grid has "
            f"{grid.size}. Give them on that grid."
        )
    period = one_period(fields, grid, length, "basis")
    held = min(n, highest_mode(period.values.shape[1]))
    return np.pad(
        modes_of(period.values, held, length, period.start)[:, 1:], ((0, 0), (0, n - held))
    )
