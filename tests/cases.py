"""Small cases, and the stages of one for tests that look inside."""

import numpy as np

from mzlib.inputs import systems
from mzlib.inputs.settings.checking import check_case
from mzlib.kernels.seeds import Seeds
from mzlib.memory.summing import summing
from mzlib.memory.sums import Sums
from mzlib.stages.full_order import run_full_order
from mzlib.stages.kernel import method_for

KS = {"system": "kuramoto-sivashinsky", "m": 12, "n": 48, "nu": 0.01, "dt": 5e-4, "t_final": 0.3}
BRUSSELATOR = {"system": "brusselator", "parameters": {"A": 1, "B": 3}, "dt": 0.02, "t_final": 8}


def full_run(settings, keep_states=False):
    """The case, its system and its run."""
    case = check_case(settings)
    problem = systems.build(case)
    return case, problem.system, run_full_order(problem, keep_states)


def kernels(settings, snapshots):
    """The run, and the kernels of these snapshots with every lag, stored or not."""
    case, system, run = full_run(settings)
    seeds = Seeds.of(run, max_lag=case.kernel.max_lag)[np.array(snapshots)]
    found = {k.snapshot: k.values for k in method_for(system, run, case.kernel).kernels(seeds)}
    return run, [
        np.pad(found[snapshot], ((0, count - len(found[snapshot])), (0, 0)))
        for snapshot, count in zip(snapshots, seeds.lag_counts, strict=True)
    ]


def summed_kernels(settings):
    """The sums, and every seed's kernel as it was summed: (seed, lag, m)."""
    case, system, run = full_run(settings)
    sums = Sums(Seeds.of(run, case.kernel.stride, case.kernel.max_lag))
    found = np.zeros((len(sums.seeds), sums.seeds.range_lags, run.u.shape[1]), run.u.dtype)
    for block in summing(method_for(system, run, case.kernel), sums, sums.seeds):
        for index, values in block.each():
            found[block.snapshot[index] // case.kernel.stride, : len(values)] = values
    return sums, found


def miss(values, truth):
    """The largest error, relative to the largest true value."""
    return float(np.abs(np.asarray(values) - np.asarray(truth)).max() / np.abs(truth).max())
