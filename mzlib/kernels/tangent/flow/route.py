"""A flow's kernels as the stages take them, each shell accurate against its own size."""

from collections.abc import Iterator

import numpy as np

from mzlib.dynamics.full_order import Run
from mzlib.dynamics.navier_stokes.shells import Shells
from mzlib.dynamics.system import System
from mzlib.kernels.seeds import SeedKernel, Seeds, mode_sizes, mode_starts
from mzlib.numerics.arrays import Array

# Shells share a unit. Below this share of the largest w, one holds only rounding that has grown.
FAINTEST = 1e-10
# A length is read at 1% of a shell's own peak, so each is held to this many tolerances of that.
EACH_SHELL = 10
# Rounding in the last product reaches every shell, however weakly J₁₂ feeds it.
_LEAST_GAIN = 0.03
_FINEST = 1e-13
# Single precision holds a kernel within this range, and shells down to this share of the largest.
_SINGLE_RANGE, _SINGLE_SHARE = (1e-20, 1e25), 1e-3
# Interpolation holds about 30 kernels at once.
MOST_NODE_VALUES = 4e6


def shares_of_subgrid(run: Run) -> Array:
    """The largest w of each shell, as a share of the largest of all."""
    sizes = mode_sizes(run.subgrid, mode_starts(run.split.modes)).max(axis=0)
    return sizes / (sizes.max() or 1)


def nodes_at_once(run: Run) -> int:
    """Seeds gain nothing from batches. If kernels are too large to hold, every one is solved."""
    lags = (run.time[-1] - run.time[0]) / run.lag_step
    return 2 if lags * run.u.shape[1] <= MOST_NODE_VALUES else 0


def seed_kernels(system: System, run: Run, seeds: Seeds, tolerance: float) -> Iterator[SeedKernel]:
    from mzlib.kernels.tangent.flow.kernels import flow_kernels

    flow, shares = system.incompressible_form(), shares_of_subgrid(run)
    shells = flow.shells.holding(seeds.state.shape[1])
    shares[shares < FAINTEST] = np.inf
    may_be_single = tolerance >= 1e-6 and shares.min() >= _SINGLE_SHARE
    for index, state in enumerate(seeds.state):
        needed = tolerance * min(EACH_SHELL * (shares / _gains(shells, state)).min(), 1)
        lags = seeds.lag_counts[index : index + 1], seeds.lag_step
        [(values, error)] = flow_kernels(flow, state[None], *lags, max(needed, _FINEST))
        peak = abs(values).max()
        if may_be_single and (not peak or _SINGLE_RANGE[0] < peak < _SINGLE_RANGE[1]):
            values = values.astype(np.complex64)
        warning = _INACCURATE if error > max(3 * needed, _FINEST) else ""
        yield SeedKernel(int(seeds.snapshot[index]), values, warning=warning, error=error)


_INACCURATE = (
    "Some kernels miss `kernel.tolerance` even in double precision, since strain amplifies their "
    "rounding; see the attribute `kernel_error`. The profiles and lengths of weak shells suffer "
    "first. Lower `kernel.max_lag`, or raise `m`."
)


def _gains(shells: Shells, seed: Array) -> Array:
    """What J₁₂ makes in each shell of an error in the unresolved state, beside the most it makes.

    Only the seed's shells from m − s up can carry an unresolved wave into shell s.
    """
    energies = shells.norms(seed) ** 2
    numbers = np.arange(1, shells.n + 1)
    reaching = np.cumsum(energies[::-1])[np.minimum(numbers, shells.n - 1)]
    gains = numbers * np.sqrt(np.diff(shells.ends) * reaching)
    return np.maximum(gains / (gains.max() or 1), _LEAST_GAIN)
