"""The Brusselator."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from mzlib.dynamics.split import Selection
from mzlib.dynamics.system import System
from mzlib.inputs.building.given import given_snapshots
from mzlib.inputs.building.observed import Observed
from mzlib.inputs.settings.case import Size, SteppedCase
from mzlib.inputs.settings.values import Count, Number, Section
from mzlib.inputs.systems import Problem, measured_size
from mzlib.numerics.arrays import Array
from mzlib.numerics.steppers import Map


class Parameters(Section):
    A: Number = Field(description="The feed of x.")
    B: Number = Field(description="The rate of x → y. Beyond 1 + A² there is a limit cycle.")


class Settings(SteppedCase):
    """dx/dt = A − (B + 1) x + x² y and dy/dt = B x − x² y, of which x is resolved."""

    parameters: Parameters = Field(description="The two constants.")
    initial: tuple[Number, Number] = Field((1, 0), description="x and y at t = 0.")
    m: Annotated[Count, Field(le=1)] = Field(1, description="Only x can be resolved.")

    def size(self) -> Size:
        return measured_size(self) if self.snapshots else Size(self.steps, unknowns=2, resolved=1)


@dataclass(frozen=True)
class Brusselator(System):
    a: float
    b: float

    def rhs(self, state: Array) -> Array:
        x, y = state[..., 0], state[..., 1]
        exchange = x * x * y - self.b * x
        return np.stack([self.a - x + exchange, -exchange], axis=-1)

    def linearize(self, state: Array) -> Map:
        x, y = state
        slope = 2 * x * y - self.b
        jacobian = np.array([[slope - 1, x * x], [-slope, -x * x]])
        return lambda direction: direction @ jacobian.T


def build(case: Settings) -> Problem:
    system = Brusselator(case.parameters.A, case.parameters.B)
    split = Selection.first(1, 2)
    if case.snapshots:
        given = given_snapshots(case, lambda state: state.size == 2)
        return Problem.of_snapshots(system, split, Observed(given.times, given.values), case.dt, [])
    return Problem(system, split, np.array(case.initial), *case.stepping)
