"""Problems whose state is a list of variables."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from mzlib.dynamics.system import System
from mzlib.errors import InputError
from mzlib.inputs.building.given import given_snapshots, given_state, given_vector
from mzlib.inputs.building.observed import Observed
from mzlib.inputs.building.projection import Projection
from mzlib.inputs.building.splits import stretches_of
from mzlib.inputs.settings.models import ModelCase
from mzlib.inputs.systems import Problem
from mzlib.numerics.arrays import Array


def first_states(case: ModelCase, fits: Callable[[Array], bool]) -> Observed:
    """The snapshots, or else the initial state alone."""
    if case.snapshots:
        snapshots = given_snapshots(case, fits)
        return Observed(snapshots.times, snapshots.values, snapshots.shape)
    start = given_state(case.initial, "initial", case.folder, fits)
    start = start if isinstance(start, np.ndarray) else start.toarray()
    return Observed(np.zeros(1), start.reshape(1, -1), start.shape)


def states_of_size(case: ModelCase, sizes: tuple[int, ...], source: str) -> Observed:
    """For operators, whose setting `source` has `sizes[0]` rows. By default they start at rest."""
    if case.snapshots:
        return first_states(case, lambda state: state.size in sizes)
    start = np.zeros(sizes[0])
    if case.initial is not None:
        # No field is taken, since the operators do not tell in which order they count its values.
        start = given_vector(case.initial, "initial", case.folder, lambda x: x.size in sizes)
    if start.size not in sizes:
        raise InputError(
            f"initial: it has {start.size} numbers, but `{source}` has {sizes[0]} rows."
        )
    return Observed(np.zeros(1), start[np.newaxis], start.shape)


def run_times(case: ModelCase, known: Observed) -> Array:
    return known.time if case.snapshots else case.stepping[0] * np.arange(case.steps + 1)


def variables_problem(
    case: ModelCase,
    system: System,
    known: Observed,
    is_complex: bool,
    mass: Any = None,
    blocks: int = 1,
) -> Problem:
    """`blocks` is 2 for positions and their velocities, which are split alike."""
    size = known.states.shape[1] // blocks
    projection = Projection(case, size, known.shape if blocks == 1 else (size,), mass, blocks)
    if projection.is_complex or is_complex:
        known = replace(known, states=known.states.astype(complex))
    start, warnings = known.states[0], list(projection.warnings)
    if case.snapshots:
        split = projection.split(start, stretches_of(system, start, 0, 0, known))
        problem = Problem.of_snapshots(system, split, known, case.dt, warnings)
    else:
        split = projection.split(start, stretches_of(system, start, *case.stepping))
        problem = Problem(system, split, start, *case.stepping, warnings=warnings)
    return replace(problem, weights=projection.weights, blocks=blocks)
