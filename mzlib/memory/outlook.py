"""What becomes of a kernel far beyond the range, so that a warning can give advice that helps.

A kernel that rises or lasts within the range may only be slow. A few seeds are therefore followed
in ever longer lags, until each mode has died out or run away.
"""

from dataclasses import replace

import numpy as np

from mzlib.errors import BlowUpError, MzlibError
from mzlib.kernels import tangent
from mzlib.kernels.method import Method
from mzlib.kernels.seeds import Seeds
from mzlib.memory.crossing import LEVEL, last_falls
from mzlib.numerics.arrays import Array

SEEDS, LAGS = 3, 400
REACHES = (2, 8, 32, 128)
"""In ranges."""
FURTHER = (512, 2048, 8192)
"""For a kernel that has hardly moved by then: its path is no longer than this many peaks."""
SLOW = 3
# Growth by this factor, over two reaches in a row, is no delay and no power of the lag.
RUNAWAY = 1e4
# Beyond this many unknowns, such long solves would cost more than the case itself.
MOST_UNKNOWNS = 3000
_TOLERANCE = 1e-3


def outlook(method: Method, seeds: Seeds) -> Array:
    """For each mode, the lag at which it has decayed, in lag steps.

    That is infinite if it grows, and NaN if it lasts. It is 0 where nothing was found out.
    """
    found = np.zeros(len(method.rounding))
    is_papers = method.continues or method.system.constant_jacobian() is not None
    if not is_papers or method.run.start.size > MOST_UNKNOWNS:
        return found
    some = seeds[np.unique(np.linspace(0, len(seeds) - 1, SEEDS + 1).astype(int)[1:])]
    solver, peak = tangent.Kernel(method.system, method.run, _TOLERANCE), found.copy()
    found[:], ran_away = np.nan, np.zeros(len(found), bool)
    for reach in REACHES + FURTHER:
        apart = reach * seeds.range_lags / LAGS
        far, total = replace(some, lag_step=apart * seeds.lag_step), np.zeros((LAGS, len(found)))
        moved = np.zeros(len(found))
        try:
            for kernel in solver.kernels(far.reaching(LAGS)):
                total[: len(kernel.values)] += seeds.sizes(kernel.values)
                moved += seeds.sizes(np.diff(kernel.values, axis=0)).sum(axis=0)
        except MzlibError as error:
            return np.where(np.isnan(found), np.inf if type(error) is BlowUpError else 0, found)
        runs_away = (total[-LAGS // 4 :].max(axis=0) > RUNAWAY * peak) & (peak > 0)
        runs_away &= total[-LAGS // 4 :].max(axis=0) > RUNAWAY * total[: LAGS // 4].max(axis=0)
        peak = np.maximum(peak, total.max(axis=0))
        falls = last_falls(np.arange(LAGS), total / np.maximum(peak, 1e-300))
        is_down = total[LAGS // 2 :].max(axis=0) <= LEVEL * peak
        found = np.where(np.isnan(found) & is_down, (falls + 1) * apart, found)
        found = np.where(np.isnan(found) & runs_away & ran_away, np.inf, found)
        ran_away = runs_away
        if not (np.isnan(found) & ((reach < REACHES[-1]) | (moved <= SLOW * peak))).any():
            break
    return np.where(np.isnan(found) & ran_away, np.inf, found)
