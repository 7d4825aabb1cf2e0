"""The models side by side: on one test run, and ranked over all of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mzlib.closures.scores import STATISTICAL_ERRORS, TRAJECTORY_ERRORS
from mzlib.numerics.arrays import Array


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
    """For each model: its name, errors, cost and status."""
    warnings: list[str]
    """About the true run."""


def ranking_errors(is_chaotic: bool) -> tuple[str, str]:
    """Trajectories of a chaotic system part, however good the model."""
    return STATISTICAL_ERRORS if is_chaotic else TRAJECTORY_ERRORS


def mean_over_tests(comparisons: list[Comparison], column: str) -> Array:
    """For each model. It is NaN for one that failed in any test run."""
    return np.mean([[row.get(column, np.nan) for row in one.rows] for one in comparisons], axis=0)


def ranks(comparisons: list[Comparison], is_chaotic: bool) -> list[int | None]:
    """Each model's place by the sum of its two ranking errors. Equal sums share a place."""
    first, second = (mean_over_tests(comparisons, name) for name in ranking_errors(is_chaotic))
    total = first + second
    return [None if np.isnan(own) else 1 + int((total < own).sum()) for own in total]
