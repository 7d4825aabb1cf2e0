"""A periodic PDE as seen from the frame that moves with its mean flow."""

from copy import copy

import numpy as np

from mzlib.dynamics.any_split import AnySplitPDE
from mzlib.dynamics.full_order import Run
from mzlib.dynamics.periodic import ConservingPDE, ReactingPDE
from mzlib.dynamics.system import System

# The odd derivatives that a config can state.
ODD_ORDERS = 6


def in_moving_frame(system: System, run: Run) -> tuple[System, float] | None:
    """The system without its mean flow, and the speed of that flow. None if it has none."""
    pde = system.pde if isinstance(system, AnySplitPDE) else system
    if not isinstance(pde, ConservingPDE | ReactingPDE):
        return None
    has_mean = isinstance(pde, ReactingPDE)
    k = np.arange(1 - has_mean, pde.symbol.size + 1 - has_mean)
    mean = run.u[:, 0].real.mean() if has_mean else 0.0
    frequency = (pde.symbol + 2 * mean * pde.coupling).imag[has_mean:][:ODD_ORDERS]
    # The frequency is an odd polynomial in k, whose first term is the drift.
    low = np.arange(1.0, len(frequency) + 1)
    drift = np.linalg.solve(np.vander(low**2, increasing=True), frequency / low)[0]
    if abs(drift) <= 1e-6 * max(np.abs(frequency).max(), np.abs(pde.symbol[:2]).max()):
        return None
    moved = copy(pde)
    vars(moved)["symbol"] = pde.symbol - 1j * drift * k
    return moved if pde is system else AnySplitPDE(moved), -drift * pde.length / (2 * np.pi)
