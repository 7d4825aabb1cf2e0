"""The coefficients of every model, from one measured run and its memory lengths."""

from dataclasses import replace

import numpy as np

from mzlib.closures.closure import Coefficients
from mzlib.closures.dynamic_tau import PUBLISHED_EXPONENT
from mzlib.closures.markovian import matching_factor
from mzlib.closures.memory_band import band_damping
from mzlib.closures.reduced import Reduced
from mzlib.closures.smagorinsky import smagorinsky_constant
from mzlib.dynamics.full_order import Run
from mzlib.dynamics.spectral import Semilinear
from mzlib.dynamics.split import Selection
from mzlib.dynamics.system import System
from mzlib.errors import BlowUpError
from mzlib.kernels import tangent
from mzlib.kernels.seeds import Seeds
from mzlib.memory.decay import decay_of
from mzlib.memory.summing import summed
from mzlib.numerics.arrays import Array

# A memory length needs far fewer seeds than the memory does.
_SEEDS_FOR_EXPONENT = 128
_KERNEL_TOLERANCE = 1e-4


def calibrate(
    system: System, run: Run, length: Array, max_lag: float | None = None
) -> tuple[Coefficients, bool]:
    """The coefficients, and whether their exponent was measured or is the published one."""
    reduced = Reduced.of(system, run.split)
    k0 = np.array([reduced.galerkin_and_k0(u, t)[1] for u, t in zip(run.u, run.time, strict=True)])
    general = Coefficients(
        tau=float(matching_factor(run.u, run.subgrid, k0)),
        tau_per_mode=matching_factor(run.u, run.subgrid, k0, axis=0),
        length=length,
    )
    if not isinstance(system, Semilinear):
        return general, False
    for_pde = replace(
        general,
        smagorinsky=smagorinsky_constant(reduced, run.u, run.subgrid),
        band_damping=band_damping(reduced, length[-1]),
    )
    if run.split.modes[-1] < 2:
        return for_pde, False
    exponent = measured_exponent(system, run, max_lag)
    is_measured = bool(np.isfinite(exponent))
    return replace(for_pde, exponent=exponent if is_measured else PUBLISHED_EXPONENT), is_measured


def measured_exponent(system: System, run: Run, max_lag: float | None) -> float:
    """p in length ∝ m^p, from the same snapshots cut at m and at m/2. NaN without both lengths."""
    cutoffs = run.split.modes[-1], run.split.modes[-1] // 2
    fine, coarse = (_cutoff_length(system, run, cutoff, max_lag) for cutoff in cutoffs)
    if not (fine > 0 and coarse > 0):
        return np.nan
    return float(np.log(fine / coarse) / np.log(cutoffs[0] / cutoffs[1]))


def _cutoff_length(system: System, run: Run, cutoff: int, max_lag: float | None) -> float:
    assert isinstance(run.split, Selection)
    kept = run.split.modes <= cutoff
    split = Selection(run.split.indices[kept], run.split.size, run.split.modes[kept])
    cut = replace(run, split=split, u=run.u[:, kept], subgrid=run.subgrid[:, kept])
    seeds = Seeds.of(cut, -(-len(run.time) // _SEEDS_FOR_EXPONENT), max_lag)
    try:
        with np.errstate(all="ignore"):
            sums = summed(tangent.Kernel(system, cut, _KERNEL_TOLERANCE), seeds)
            return float(decay_of(sums).length[-1] * run.lag_step)
    except BlowUpError:
        return np.nan
