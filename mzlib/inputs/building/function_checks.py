"""What a user's functions must get right near the first state, and then along the run."""

from typing import Any

import numpy as np

from mzlib.dynamics.full_order import Run, sized_like
from mzlib.dynamics.function_system import FunctionSystem
from mzlib.dynamics.system import System
from mzlib.errors import InputError
from mzlib.numerics.arrays import Array

# How far a given Jacobian may lie from differences, beside the largest term of its row.
JACOBIAN_ERROR = 1e-5
_PROBES = 4
_SAMPLES = 24


def check_velocity(velocity: Array) -> None:
    if not (finite := np.isfinite(velocity)).all():
        raise InputError(
            f"rhs: component {finite.argmin() + 1} is not finite at the first state. "
            "Check that state and `parameters`."
        )
    if velocity.dtype in (np.float16, np.float32, np.complex64):
        raise InputError(
            f"rhs: it returns {velocity.dtype}, too coarse to solve and differentiate. "
            "Compute it in double precision."
        )


def check_columns(system: FunctionSystem, start: Array, dt: float) -> None:
    """A sum or a roll without an axis mixes the states of a batch, and raises no error."""
    system = system.sized_by(abs(start), start[np.newaxis], dt)
    states = _near(start, system.scales(start), _PROBES + (start.size == _PROBES))
    _refuse_mixing(system, states, _one_by_one(system, states))


def check_columns_along(system: System, run: Run) -> None:
    """A limiter or a switch may mix them only at other states or times than the first."""
    assert run.envelope is not None
    count = _SAMPLES + (run.start.size == _SAMPLES)
    picked = np.linspace(0, len(run.time) - 1, count).astype(int)
    shares = np.random.default_rng(0).uniform(0, 1, (count, run.start.size))
    states = run.split.lift(run.u[picked]) + run.split.unresolved(shares * run.envelope)
    sized: Any = sized_like(system, run)
    if run.split.origin is not None:
        # Only the user's own system knows its rounding.
        sized, states = sized.system, states + run.split.origin
    for time in run.time[picked[:1] if system.is_autonomous else picked]:
        frozen = sized.at(time)
        try:
            alone = _one_by_one(frozen, states)
        except InputError:
            # A function need not have a value beside its run.
            continue
        _refuse_mixing(frozen, states, alone)


def _one_by_one(system: FunctionSystem, states: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.array([system.rhs(state) for state in states])


def _refuse_mixing(system: FunctionSystem, states: Array, alone: Array) -> None:
    with np.errstate(all="ignore"):
        is_off = abs(system.rhs(states) - alone) > 1e-11 * abs(alone) + 1e3 * system.noise
    if is_off.any():
        raise InputError(
            f"vectorized: component {is_off.any(axis=0).argmax() + 1} of `rhs` changes when other "
            "states come with it as further columns. Give each sum, norm and roll its `axis`, or "
            "remove `vectorized`."
        )


def check_derivative(system: FunctionSystem, start: Array, dt: float, setting: str) -> None:
    random = np.random.default_rng(1)
    system = system.sized_by(abs(start), start[np.newaxis], dt)
    scales, other = system.scales(start), system.by_differences(1)
    assert other
    [state], directions = (
        _near(start, scales, 1),
        scales * random.normal(size=(_PROBES, start.size)),
    )
    if np.iscomplexobj(start):
        directions = directions * np.exp(2j * np.pi * random.random(directions.shape))
    with np.errstate(all="ignore"):
        if not np.isfinite(system.rhs(state)).all():
            state = start
        given = system.linearize(state)(directions)
    differenced = other.linearize(state)(directions)
    size = np.maximum(abs(given), abs(differenced)).max(axis=0)
    miss = abs(given - differenced).max(axis=0)
    is_right = miss <= JACOBIAN_ERROR * size + 1e-11 * abs(system.rhs(state))
    if not is_right.all():
        row = is_right.argmin()
        hint = " If rhs uses conj, abs or real parts, only `jvp` can express its derivative."
        raise InputError(
            f"{setting}: its row {row + 1} differs from differences of `rhs` by "
            f"{miss[row] / size[row]:.2g} of its size. Mend it, or remove `{setting}`: it is "
            "optional." + (hint if np.iscomplexobj(start) and system.jacobian else "")
        )


def _near(start: Array, scales: Array, count: int) -> Array:
    """Near the start, but off it: zeros there would hide the terms that they multiply."""
    real, imaginary = np.random.default_rng(0).uniform(0.05, 0.2, (2, count, start.size))
    return start + scales * (real + 1j * imaginary if np.iscomplexobj(start) else real)
