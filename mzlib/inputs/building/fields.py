"""Problems whose state is the Fourier modes of a periodic field."""

import numpy as np

from mzlib.dynamics.periodic import ConservingPDE, Equation, ReactingPDE, modes_of
from mzlib.dynamics.split import Selection
from mzlib.dynamics.system import System
from mzlib.errors import InputError
from mzlib.inputs.building.given import given_snapshots
from mzlib.inputs.building.observed import Observed
from mzlib.inputs.readers.periodic_grid import one_period
from mzlib.inputs.readers.snapshots.read import Snapshots
from mzlib.inputs.settings.case import SteppedCase
from mzlib.inputs.systems import Problem
from mzlib.numerics.arrays import Array

# Up to this |symbol| dt, the equation is stepped as the paper steps Burgers': by RK4 at dt.
RK4_REACH = 2.5
# A wave's error of phase adds up from step to step, so it may turn by only so many radians in one.
RK4_TURN = 0.1
MEAN_DRIFT = 1e-3


def stepped_field(case: SteppedCase, equation: Equation, m: int, modes: Array) -> Problem:
    """The run that starts from the modes 0..n."""
    dt, steps = case.stepping
    system, split, states = _posed(equation, m, modes[np.newaxis], 0.0, dt)
    return Problem(system, split, states[0], dt, steps, warnings=_doubts(equation))


def observed_field(case: SteppedCase, equation: Equation, m: int, n: int | None) -> Problem:
    """The run of the case's snapshots, in n modes or in all that their grid holds."""
    assert case.snapshots
    source = case.snapshots.file or "the array"
    snapshots = field_snapshots(case)
    if np.iscomplexobj(snapshots.values):
        raise InputError(
            f"snapshots: {source} is complex, but the equation is for a real field on a grid. "
            "Save that field; for a complex equation, use `system: python`."
        )
    period = one_period(snapshots.values, snapshots.grid, equation.length, source)
    points = period.values.shape[1]
    if n and n > highest_mode(points):
        raise InputError(
            f"n: the {points} points of {source} hold only {highest_mode(points)} modes. Remove it."
        )
    modes = modes_of(period.values, n or highest_mode(points), equation.length, period.start)
    system, split, states = _posed(equation, m, modes, period.start, np.inf)
    warnings = _doubts(equation)
    if not period.spans(equation.length):
        warnings.append(
            f"The snapshots do not satisfy the stated equation: their grid has the period "
            f"{period.length:.8g}, but its length is {equation.length:.8g}. Check `length`."
        )
    drift = np.ptp(modes[:, 0].real)
    if equation.keeps_mean and drift > MEAN_DRIFT * np.ptp(period.values):
        warnings.append(
            f"The snapshots do not satisfy the stated equation: their mean changes by {drift:.2g}, "
            "which it cannot without `reaction`. Check that the domain is periodic."
        )
    return Problem.of_snapshots(system, split, Observed(snapshots.times, states), case.dt, warnings)


def field_snapshots(case: SteppedCase) -> Snapshots:
    # Fewer points hold no two modes.
    return given_snapshots(case, lambda field: field.size > 4, is_field=True)


def highest_mode(points: int) -> int:
    """An even grid's last wave has no sine, and so no derivative. It is left out."""
    return (points - 1) // 2


def _posed(
    equation: Equation, m: int, modes: Array, left_end: float, dt: float
) -> tuple[System, Selection, Array]:
    """The system, its split, and the states that stand for the modes (time, n + 1)."""
    n = modes.shape[1] - 1
    if m >= n:
        raise InputError(f"m: {m} leaves none of the grid's {n} modes unresolved. Lower it.")
    if not equation.keeps_mean:
        resolved = np.arange(m + 1)
        return ReactingPDE(equation, n, left_end), Selection(resolved, n + 1, resolved), modes
    mean, coupling = float(modes[:, 0].real.mean()), equation.coupling(n)[1:]
    symbol = equation.symbol(n)[1:] + 2 * mean * coupling
    is_mild = abs(symbol).max() <= RK4_REACH / dt and abs(symbol.imag).max() <= RK4_TURN / dt
    system = ConservingPDE(symbol, coupling, not is_mild, equation.length, mean, left_end)
    return system, Selection.first(m, n), np.ascontiguousarray(modes[:, 1:])


def _doubts(equation: Equation) -> list[str]:
    if equation.is_linear:
        return [
            "The equation is linear, so its modes do not interact and it has no memory. "
            "For the term −u u_x, set `advection: 1`."
        ]
    if not equation.is_ill_posed:
        return []
    return [
        "The highest even derivative makes the shortest waves grow fastest. Check its sign: "
        "`derivatives` are on the right-hand side, so 2 damps when positive and 4 when negative."
    ]
