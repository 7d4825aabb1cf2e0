"""What the claims are judged on: the results of the paper's cases, and two quick experiments."""

import json
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mzlib.dynamics.full_order import solve
from mzlib.dynamics.split import Selection
from mzlib.inputs import systems
from mzlib.inputs.settings.case import exact_refusal
from mzlib.inputs.settings.checking import check_case
from mzlib.inputs.systems.brusselator import Brusselator
from mzlib.kernels import finite_difference
from mzlib.kernels.exact.recursion import true_kernel
from mzlib.kernels.seeds import Seeds
from mzlib.memory.crossing import last_falls
from mzlib.numerics.arrays import Array
from mzlib.outputs.claims.verdict import NoEvidenceError
from mzlib.outputs.files.full_order import read_run
from mzlib.outputs.files.kernel_store import KernelStore
from mzlib.outputs.files.layout import RESULTS
from mzlib.outputs.files.netcdf import opened, read
from mzlib.outputs.files.outcome import read_outcome

PAPERS_METHODS = ("tangent", "finite-difference")
# The true kernel is followed this many times as far as the paper's takes to decay. The limit
# cycle's has spikes further on, which are slow to resolve.
BEYOND = {"brusselator-stable": 1.55, "brusselator-cycle": 1.2}
TOLERANCE = 1e-2
STEPS = 128


@dataclass(frozen=True)
class Results:
    """Those of a case that finished, by the paper's method."""

    name: str

    def __post_init__(self) -> None:
        outcome = read_outcome(RESULTS / self.name)
        if outcome.failure:
            raise NoEvidenceError(f"Case {self.name} has no result: {outcome.failure}")
        method = json.loads(outcome.header["settings"])["kernel"]["method"]
        if method not in PAPERS_METHODS:
            raise NoEvidenceError(f"Case {self.name} has the {method} kernel, not the paper's.")

    def __getitem__(self, variable: str) -> Array:
        name = "decay.nc" if variable in ("lag", "length") else "memory.nc"
        with opened(RESULTS / self.name / name) as file:
            return read(file[variable])

    @property
    def estimate(self) -> Array:
        return self["memory"] + self["noise"]


class KernelPair(NamedTuple):
    """The last resolved variable's kernel, for the first seed."""

    seed: float
    lag: Array
    papers: Array
    true: Array
    decayed: float
    """The lag at which the paper's falls through 1% of its peak."""
    error: float
    """Of the true one, relative to its peak."""


@cache
def kernel_pair(name: str, config_folder: Path) -> KernelPair:
    folder, lag = RESULTS / name, Results(name)["lag"]
    run = read_run(folder / "full_order.nc")
    if exact_refusal(run.u.shape[1], np.iscomplexobj(run.u)):
        raise NoEvidenceError(f"Case {name} resolves too many variables for the exact kernel.")
    stored = next(KernelStore(folder).kernels([0])).values[:, -1]
    papers = np.pad(stored, (0, len(lag) - len(stored)))
    decayed = float(last_falls(lag, np.abs(papers[:, np.newaxis]) / (np.abs(papers).max() or 1))[0])
    if not decayed > 0:
        raise NoEvidenceError(f"In case {name} the paper's own kernel has no memory length.")
    lag = lag[: lag.searchsorted(BEYOND[name] * decayed) + 1]
    case = check_case(json.loads(read_outcome(folder).header["settings"]), config_folder)
    coarse = replace(run, lag_step=lag[-1] / STEPS)
    found = true_kernel(systems.build(case).system, coarse, lag[-1], TOLERANCE)
    true = found.table.at(run.u[:1], lag)[0, :, -1]
    seed = float(run.u[0, -1].real)
    return KernelPair(seed, lag, papers[: len(lag)], true, decayed, float(found.errors.max()))


def recipe_work(steps: int) -> tuple[int, int]:
    """How often R is evaluated by a short run of the Brusselator, and by the recipe on that run."""
    evaluations = 0

    class Counted(Brusselator):
        def rhs(self, state: Array) -> Array:
            nonlocal evaluations
            evaluations += state.size // 2
            return super().rhs(state)

    system = Counted(1, 1.7)
    run = solve(system, Selection.first(1, 2), np.array([1.0, 0.0]), 0.015, steps)
    of_run, seeds = evaluations, Seeds.of(run)
    # One at a time, since a batch takes all its seeds as far as the longest.
    for index in range(len(seeds)):
        list(finite_difference.Kernel(system, run, TOLERANCE).kernels(seeds[index : index + 1]))
    return of_run, evaluations - of_run
