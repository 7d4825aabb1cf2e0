"""A PDE whose resolved part is not its first m modes, so that none of its short cuts hold."""

from dataclasses import dataclass

import numpy as np

from mzlib.dynamics.spectral import Semilinear
from mzlib.dynamics.split import Basis, Split
from mzlib.dynamics.system import PseudoOrthogonal, QuadraticParts, System
from mzlib.numerics.arrays import Array
from mzlib.numerics.flow import Flow
from mzlib.numerics.steppers import Map, etdrk4


@dataclass(frozen=True, eq=False)
class AnySplitPDE(System):
    """A state holds the modes, or their real and imaginary parts in turn.

    A basis of real fields needs the second form, since its coordinates are real.
    """

    pde: Semilinear

    def rhs(self, state: Array) -> Array:
        return _on_modes(self.pde.rhs)(state)

    def linearize(self, state: Array) -> Map:
        return _on_modes(self.pde.linearize(_modes(state)))

    def stepper(self, dt: float) -> Map:
        return _on_modes(self.pde.exponential_stepper(dt))

    def takes_fixed_steps(self) -> bool:
        return False

    def orthogonal(self, split: Split) -> Flow:
        return _Orthogonal(self, split)

    def quadratic_parts(self) -> QuadraticParts | None:
        is_quadratic = self.pde.quadratic_form() or self.pde.quadratic_form_about_mean()
        return QuadraticParts(self) if is_quadratic else None

    def field(self, state: Array) -> tuple[Array, Array] | None:
        return self.pde.field(_modes(state))

    def doubts(self, envelope: Array) -> list[str]:
        return self.pde.doubts(envelope.reshape(self.pde.symbol.size, -1).max(axis=1))


@dataclass(frozen=True)
class _Orthogonal(PseudoOrthogonal):
    """The linear term is integrated exactly; its part in R(φ̂) is as smooth as the basis."""

    system: AnySplitPDE

    def stepper(self, dt: float) -> Map:
        pde, term = self.system.pde, self.system.pde.compiled_nonlinear()
        # A basis projects the real form; a list of modes, the modes themselves.
        form = float if isinstance(self.split, Basis) else complex

        def rest(modes: Array) -> Array:
            resolved = _modes(self.split.truncate(modes.view(form)))
            return term(modes) - term(resolved) - pde.symbol * resolved

        return _on_modes(etdrk4(pde.symbol, rest, dt))


def _modes(state: Array) -> Array:
    return np.ascontiguousarray(state).view(complex)


def _on_modes(function: Map) -> Map:
    return lambda state: np.ascontiguousarray(function(_modes(state))).view(state.dtype)
