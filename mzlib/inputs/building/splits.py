"""From the settings `m`, `resolved` and `basis` to a split."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mzlib.dynamics.full_order import solution
from mzlib.dynamics.pod import leading_vectors, strongest_vectors, with_mean
from mzlib.dynamics.split import Basis, Deferred, Split
from mzlib.dynamics.system import System
from mzlib.dynamics.weights import Weights
from mzlib.errors import InputError
from mzlib.inputs.building.observed import Observed
from mzlib.inputs.settings.variables import VariablesCase
from mzlib.inputs.systems import Problem
from mzlib.numerics.arrays import Array, in_stretches

Stretches = Callable[[], Iterable[Array]]
"""Gives the states of a run anew, a few at a time."""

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


def stretches_of(
    system: System, start: Array, dt: float, steps: int, observed: Observed | None = None
) -> Stretches:
    if observed:
        return partial(in_stretches, observed.states)
    return partial(solution, system, start, dt, steps)


def with_pod(problem: Problem, m: int, has_mean: bool = False) -> Problem:
    """The problem, with the leading vectors of its own run resolved.

    With `has_mean`, the first variable is resolved besides, as mode 0.
    """
    run = stretches_of(problem.system, problem.start, problem.dt, problem.steps, problem.observed)
    modes = np.arange(1 - has_mean, m + 1)

    def find() -> Basis:
        vectors = leading_vectors((states[:, has_mean:] for states in run()), m)
        return with_mean(vectors) if has_mean else Basis(vectors, modes)

    return replace(problem, split=Deferred(modes, find))


def further_vectors(problem: Problem, split: Split) -> tuple[Array, Array]:
    """As many vectors again, or fewer: the POD of the run's unresolved part, and W times it."""
    blocks, weights = problem.blocks, problem.weights
    size, origin = problem.start.size // blocks, 0 if split.origin is None else split.origin
    count = min(len(split.modes), problem.start.size - len(split.modes)) // blocks
    run = stretches_of(problem.system, problem.start, problem.dt, problem.steps, problem.observed)
    parts = (split.unresolved(states - origin)[:, :size] for states in run())
    vectors = strongest_vectors(parts, count, weights)
    if vectors.size:
        # The weakest are partly rounding, which need not be unresolved.
        again = split.unresolved(np.pad(vectors.T, ((0, 0), (0, problem.start.size - size))))
        vectors = strongest_vectors([again[:, :size]], count, weights)
    duals = weights.matrix @ vectors if weights else vectors
    return np.kron(np.eye(blocks), vectors), np.kron(np.eye(blocks), duals)


def leading_columns(vectors: Any, m: int | None) -> Array:
    if m and m > vectors.shape[1]:
        raise InputError(f"m: the basis has only {vectors.shape[1]} vectors. Lower it.")
    _refuse_all(m or vectors.shape[1], vectors.shape[0], "m")
    return vectors[:, :m] if isinstance(vectors, np.ndarray) else vectors[:, :m].toarray()


def orthonormal(vectors: Array, weights: Weights | None = None) -> Array:
    """By Gram and Schmidt, so the first few vectors span what they did."""
    _refuse_all(vectors.shape[1], vectors.shape[0], "m")
    vectors = vectors * weights.roots[:, np.newaxis] if weights else vectors
    units, triangle = np.linalg.qr(vectors)
    new = triangle.diagonal()
    if (is_dependent := abs(new) <= 1e-6 * np.linalg.norm(vectors, axis=0)).any():
        raise InputError(
            f"basis: vector {is_dependent.argmax() + 1} is a combination of those before it. "
            "Remove it, or lower `m`."
        )
    units = units * new / abs(new)
    if weights is None:
        return units
    units = units / weights.roots[:, np.newaxis]
    return units @ np.linalg.inv(weights.triangle(units))


def _refuse_all(m: int, size: int, setting: str) -> None:
    if m >= size:
        raise InputError(f"{setting}: it leaves none of the {size} variables unresolved. Lower it.")
