"""The models side by side: on one test run, and ranked over all of them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mzlib.closures.scores import STATISTICAL_ERRORS, TRAJECTORY_ERRORS
from mzlib.numerics.arrays import Array

# Sums that differ by rounding share a place.
_EQUAL = 1 - 1e-9


@dataclass(frozen=True, eq=False)
class Comparison:
    """Every model on one test run. What a model did not reach is NaN."""

    time: Array
    modes: Array
    true_energy: Array
    true_spectrum: Array
    energy: Array
    """(model, time)"""
    spectrum: Array
    """(model, mode)"""
    rows: list[dict[str, Any]]
    """For each model: its name, errors, cost, unknowns, gain and status."""
    warnings: list[str]
    """About the true run."""
    truncations: list[dict[str, Any]] = field(default_factory=list)
    """Like `rows`, for plain truncation at more and more modes."""


def ranking_errors(is_chaotic: bool) -> tuple[str, str]:
    """Trajectories of a chaotic system part, however good the model."""
    return STATISTICAL_ERRORS if is_chaotic else TRAJECTORY_ERRORS


def ranking_error(row: dict[str, Any], is_chaotic: bool) -> float:
    """The sum of the two. It is NaN for a model that failed."""
    return sum(row.get(name, np.nan) for name in ranking_errors(is_chaotic))


def mean_over_tests(comparisons: list[Comparison], column: str) -> Array:
    """For each model. It is NaN for one that failed in any test run."""
    return np.mean([[row.get(column, np.nan) for row in one.rows] for one in comparisons], axis=0)


def mean_truncations(comparisons: list[Comparison]) -> list[dict[str, float]]:
    """The cost and errors of each size that was tried, and finished, in every test run."""
    names = ("unknowns", "cost", *TRAJECTORY_ERRORS, *STATISTICAL_ERRORS)
    return [
        {name: float(np.mean([row[name] for row in rows])) for name in names}
        for rows in zip(*(one.truncations for one in comparisons), strict=False)
        if all("cost" in row for row in rows)
    ]


def ranks(comparisons: list[Comparison], is_chaotic: bool) -> list[int | None]:
    """Each model's place by the sum of its two ranking errors. Equal sums share a place."""
    each = [[ranking_error(row, is_chaotic) for row in one.rows] for one in comparisons]
    total = np.mean(each, axis=0)
    return [None if np.isnan(own) else 1 + int((total < own * _EQUAL).sum()) for own in total]
