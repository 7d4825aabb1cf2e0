"""The viscous Burgers equation."""

import numpy as np

from mzlib.dynamics.periodic import Equation
from mzlib.dynamics.spectral import SpectralPDE
from mzlib.dynamics.split import Selection
from mzlib.dynamics.turbulence import random_phases
from mzlib.inputs.building.fields import observed_field
from mzlib.inputs.settings.fourier import FourierCase
from mzlib.inputs.systems import Problem


class Settings(FourierCase):
    """u_t = ν u_xx − u u_x on [0, 2π), stepped with RK4."""


def build(case: Settings) -> Problem:
    if case.snapshots or not case.n:
        return observed_field(case, Equation(2 * np.pi, {2: case.nu}, 1), case.m, case.n)
    k = np.arange(1.0, case.n + 1)
    system = SpectralPDE(symbol=-case.nu * k**2 + 0j, coupling=-0.5j * k)
    start = random_phases(case.m, case.n, case.phase_seed)
    return Problem(system, Selection.first(case.m, case.n), start, *case.stepping)
