"""Whether a flow's snapshots are damped as stated, in the shells that hold its memory.

Viscosity hardly moves the velocity as a whole, so a wrong one passes the test of the equation.
"""

import numpy as np

from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.numerics.arrays import Array

MOST_MISSED = 0.1
# Of what the trials miss there, the share that another damping must explain.
_EXPLAINED = 0.25
# A damping this much slower than the sweeping at the cut-off does not matter.
_NEGLIGIBLE = 1e-3


class DampingFit:
    """Least squares for a further viscosity, from how solutions miss the snapshots."""

    def __init__(self, flow: NavierStokes, m: int) -> None:
        self._flow, self._shells = flow, (m + 1, min(2 * m, flow.n))
        self._band = slice(flow.shells.ends[m], flow.shells.ends[self._shells[1]])
        self._products = np.zeros((2, 2))

    def add(self, after: Array, found: Array, span: float) -> None:
        flow, band = self._flow, self._band
        # Each short wave turns within a trial, and takes what it lost along.
        by_viscosity = -span * flow.unit**2 * flow.shells.squares[band] * after[band]
        rows = np.array([by_viscosity, (after - found)[band]])
        self._products += (rows.conj() @ rows.T).real

    def doubts(self, speed: float) -> list[str]:
        flow, (first, last) = self._flow, self._shells
        (effect, shared), (_, missed) = self._products
        if not shared**2 > _EXPLAINED * effect * missed:
            return []
        more = shared / effect
        least = max(MOST_MISSED * flow.damping(first**2), _NEGLIGIBLE * flow.unit * first * speed)
        if abs(more) * (flow.unit * first) ** 2 <= least:
            return []
        return [
            f"The snapshots are not damped as stated: shells {first} to {last} decay as with ν = "
            f"{flow.nu + more:.2g}, not {flow.nu:.2g}. The memory length follows that damping. "
            "Check `nu` and `drag`. A hyperviscosity or a solver's own diffusion also causes this."
        ]
