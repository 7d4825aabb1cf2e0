"""From the settings `m`, `resolved` and `basis` to a split."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from mzlib.dynamics.full_order import solution
from mzlib.dynamics.pod import Pod
from mzlib.errors import InputError
from mzlib.inputs.settings.variables import VariablesCase
from mzlib.inputs.systems import Problem
from mzlib.numerics.arrays import Array, in_stretches

SQUARE = (
    "The basis is square, so its columns were taken as the vectors. If they are its rows, as in "
    "NumPy's Vh, transpose it. Saving only the leading vectors leaves no doubt."
)


def resolved_numbers(case: VariablesCase, size: int) -> Array:
    """Counted from 1. Results are indexed by them, so they rise."""
    if case.resolved and max(case.resolved) > size:
        raise InputError(
            f"resolved: there is no variable {max(case.resolved)}; they count from 1 to {size}."
        )
    numbers = np.array(case.resolved or range(1, min(case.m or 0, size) + 1))[: case.m]
    _refuse_all(len(numbers), size, "resolved" if case.resolved else "m")
    return np.sort(numbers)


def with_pod(problem: Problem, m: int, has_mean: bool = False) -> Problem:
    """The problem, with the leading vectors of its own run resolved."""

    def stretches() -> Iterable[Array]:
        if problem.observed:
            return in_stretches(problem.observed.states)
        return solution(problem.system, problem.start, problem.dt, problem.steps)

    return replace(problem, split=Pod(m, stretches, has_mean))


def leading_columns(vectors: Any, m: int | None) -> Array:
    if m and m > vectors.shape[1]:
        raise InputError(f"m: the basis has only {vectors.shape[1]} vectors. Lower it.")
    _refuse_all(m or vectors.shape[1], vectors.shape[0], "m")
    return vectors[:, :m] if isinstance(vectors, np.ndarray) else vectors[:, :m].toarray()


def orthonormal(vectors: Array) -> Array:
    """By Gram and Schmidt, so the first few vectors span what they did."""
    _refuse_all(vectors.shape[1], vectors.shape[0], "m")
    units, triangle = np.linalg.qr(vectors)
    new = triangle.diagonal()
    if (is_dependent := abs(new) <= 1e-6 * np.linalg.norm(vectors, axis=0)).any():
        raise InputError(
            f"basis: vector {is_dependent.argmax() + 1} is a combination of those before it. "
            "Remove it, or lower `m`."
        )
    return units * new / abs(new)


def _refuse_all(m: int, size: int, setting: str) -> None:
    if m >= size:
        raise InputError(f"{setting}: it leaves none of the {size} variables unresolved. Lower it.")
