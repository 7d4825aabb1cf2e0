"""Structures, as a finite-element code gives them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import scipy
from pydantic import Field

from mzlib.dynamics.linear import Driven, Linear
from mzlib.errors import InputError
from mzlib.inputs.building.operators import given_square, mass_factors, square_matrix
from mzlib.inputs.building.signals import given_input
from mzlib.inputs.building.variables import run_times, states_of_size, variables_problem
from mzlib.inputs.settings.given import Numbers, files_named
from mzlib.inputs.settings.models import DrivenCase, NumbersOrNone
from mzlib.inputs.systems import Problem
from mzlib.numerics.factors import Factors
from mzlib.numerics.pencil import quotient


class Settings(DrivenCase):
    """M q″ + D q′ + K q = B u(t). Each resolved coordinate is resolved with its velocity."""

    mass: Numbers = Field(description="The rows of M, or a file such as beam.mat:M.")
    damping: NumbersOrNone = Field(None, description="D, likewise. By default there is none.")
    stiffness: Numbers = Field(description="K, likewise.")
    initial: Numbers | None = Field(
        None,
        description="q at t = 0, and then q′ unless that is zero: a list, a file, or a column of "
        "a matrix, as in {file: beam.mat:B, column: 1}.",
    )

    def files(self) -> list[Path]:
        return super().files() + files_named(self.folder, self.mass, self.damping, self.stiffness)


def build(case: Settings) -> Problem:
    """The state is q and then q′."""
    sparse, folder = scipy.sparse, case.folder
    stiffness = square_matrix(case.stiffness, "stiffness", folder)
    size = stiffness.shape[0]
    mass = given_square(case.mass, "mass", folder, size, "stiffness")
    damping = sparse.csr_array((size, size))
    if case.damping is not None:
        damping = sparse.csr_array(given_square(case.damping, "damping", folder, size, "stiffness"))
    factors, identity = mass_factors(mass), sparse.eye_array(size)
    forces = sparse.block_array([[None, identity], [-sparse.csr_array(stiffness), -damping]])
    matrix = quotient(Factors(sparse.block_diag([identity, mass])), forces.tocsr())
    known = states_of_size(case, (size, 2 * size), "stiffness")
    if known.states.shape[1] == size:
        if case.snapshots:
            raise InputError(
                f"snapshots: each has {size} values, but the subgrid term needs the velocities "
                f"too. Give {2 * size}: q, and then q′."
            )
        known = replace(known, states=np.pad(known.states, ((0, 0), (0, size))))
    elif len(known.shape) > 1 and known.shape[0] != 2:
        raise InputError(
            f"snapshots: a state of shape {known.shape} would mix q and q′. Give all of q, and "
            "then all of q′."
        )
    system, is_complex = Linear(matrix), np.iscomplexobj(matrix)
    if case.input:
        times = run_times(case, known)
        loads, signal = given_input(case.input, folder, size, times)
        # The weak spring gives a rigid motion some energy too.
        springs = sparse.csr_array(stiffness) + factors.matrix / (times[-1] - times[0]) ** 2
        inputs = np.pad(factors.solve(loads), ((size, 0), (0, 0)))
        system = Driven(
            matrix, None, inputs, signal, energy=sparse.block_diag([springs, mass], "csr")
        )
        is_complex |= np.iscomplexobj(loads)
    return variables_problem(case, system, known, is_complex, mass, blocks=2)
