"""The same equations, with advection and the time step compiled."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.numerics.arrays import Array
from mzlib.numerics.steppers import Map
from mzlib.numerics.threads import per_thread

if TYPE_CHECKING:
    from mzlib.dynamics.navier_stokes.stepping import Workspace


def _new_workspace(*arguments: Any) -> "Workspace":
    from mzlib.dynamics.navier_stokes.stepping import Workspace

    return Workspace(*arguments)


# The latest grids are the run's, and the resolved shells'.
_workspace = per_thread(_new_workspace, 2)


@dataclass(frozen=True, eq=False)
class CompiledNavierStokes(NavierStokes):
    """In double precision. The result does not depend on the number of `threads`."""

    threads: int = 1

    def advection(self, state: Array) -> Array:
        return _row_by_row(self._workspace(self.shells.holding(state.shape[-1]).n).advect, state)

    def linearize(self, state: Array) -> Map:
        """Advection is quadratic, so a central difference is exact for a step of any length."""
        reach = np.linalg.norm(state) or 1.0

        def product(direction: Array) -> Array:
            step = reach / (np.linalg.norm(direction) or 1.0)
            ahead, behind = (self.advection(state + each * direction) for each in (step, -step))
            return self.symbol * direction + (ahead - behind) / (2 * step)

        return lambda directions: _row_by_row(product, directions)

    def stepper(self, dt: float) -> Map:
        pack = self._workspace(self.n).advection.pack
        weights = [pack(each) for each in self.step_weights(dt)]
        numbers = pack(self.force).reshape(-1)
        force = np.flatnonzero(numbers), numbers[numbers != 0]
        return lambda state: _row_by_row(
            lambda row: self._workspace(self.n).step(weights, force, row), state
        )

    def _workspace(self, top: int) -> "Workspace":
        return _workspace(self.dimension, top, self.unit, self.threads)


def _row_by_row(function: Map, state: Array) -> Array:
    rows = [function(row) for row in state.reshape(-1, state.shape[-1])]
    return (rows[0] if len(rows) == 1 else np.array(rows, complex)).reshape(state.shape)
