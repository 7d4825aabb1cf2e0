"""From the user's fields to states of a flow, one at a time, and what that leaves out."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from mzlib.dynamics.navier_stokes import starts
from mzlib.dynamics.navier_stokes.equation import NavierStokes
from mzlib.errors import InputError
from mzlib.inputs.readers.flows.arrangement import is_misnamed
from mzlib.inputs.readers.flows.fields import Fields, read_fields
from mzlib.inputs.readers.notes import note
from mzlib.inputs.settings.case import SteppedCase
from mzlib.inputs.settings.flow import PEAK
from mzlib.inputs.settings.snapshots import SnapshotSettings
from mzlib.numerics.arrays import Array

# The shares of a field's norm that may be left out without a word.
MOST_MEAN, MOST_DIVERGENT, MOST_BEYOND = 1e-4, 1e-3, 1e-2
# A lag is at most this share of the time in which the flow sweeps a wave at the cut-off a radian.
STEP_TIMES_RATE = 0.5
# Beyond this many such times between snapshots, the sum over seeds is coarse.
SPACING_TIMES_RATE = 2.5


def given_fields(case: SteppedCase, initial: Any, dimension: int, length: float | None) -> Fields:
    """The case's snapshots up to `t_final`, or else its start."""
    if not case.snapshots:
        try:
            held = np.array(initial, complex) if isinstance(initial, list) else initial
        except ValueError:
            raise InputError("initial: its rows differ in length. Give an even grid.") from None
        layout = SnapshotSettings.model_validate(held).layout(case.folder)
        return read_fields("initial", layout, dimension, length)
    fields = read_fields(
        "snapshots", case.snapshots.layout(case.folder), dimension, length, case.dt
    )
    times = fields.times
    count = int((times <= (case.t_final or np.inf) + 1e-6 * (times[1] - times[0])).sum())
    if count < 2:
        raise InputError(f"t_final: the second snapshot is only at t = {times[1]:g}. Raise it.")
    if case.kernel.stride >= count:
        raise InputError(
            f"kernel.stride: {case.kernel.stride} leaves one seed of {count} snapshots. Lower it."
        )
    return replace(fields, times=times[:count])


class FlowStates:
    """It stands for the array (time, n), but reads a state only when that is asked for."""

    def __init__(self, flow: NavierStokes, fields: Fields) -> None:
        self._flow, self._fields, self._left_out = flow, fields, np.zeros(3)

    @classmethod
    def of(cls, flow: NavierStokes, fields: Fields) -> Any:
        """A vorticity shows the order of unnamed axes only by how it moves."""
        if fields.is_vorticity and not fields.is_ordered and len(fields.times) > 1:
            plain = NavierStokes(2, flow.n, flow.nu, flow.drag, flow.kolmogorov, flow.amplitude)
            plain, other = replace(plain, length=flow.length), fields.reordered((1, 0))
            if cls(plain, other)._miss() < 0.5 * cls(plain, fields)._miss():
                fields = replace(other, notes=[*other.notes, "y before x, as the equation shows"])
        note(fields.setting, fields.source, fields.in_words(), fields.notes)
        return cls(flow, fields)

    def __getitem__(self, index: int) -> Array:
        flow, fields = self._flow, self._fields
        values = fields.at(index)
        state, *left_out = (
            starts.from_vorticity(flow, values[0])
            if fields.is_vorticity
            else starts.from_velocity(flow, values)
        )
        self._left_out = np.maximum(self._left_out, left_out)
        if any(fields.origin):
            turns = np.exp(-1j * flow.unit * (flow.shells.wavevectors @ fields.origin))
            return state * np.repeat(turns, flow.dimension - 1)
        return np.asarray(state)

    def doubts(self) -> list[str]:
        """About the states that were read so far."""
        fields, (mean, divergent, beyond) = self._fields, self._left_out
        subject = f"The field of `{fields.setting}`"
        doubts = []
        # Snapshots are held to the equation, which tells more than a name.
        if len(fields.times) == 1 and is_misnamed(fields.name, fields.is_vorticity):
            taken = "vorticity" if fields.is_vorticity else "velocity"
            doubts.append(
                f"{subject} is named `{fields.name}`, but was taken as the {taken}. If it is "
                "something else, give the velocity, with every component."
            )
        if mean > MOST_MEAN and fields.is_vorticity:
            doubts.append(
                f"{subject} has a mean vorticity, {mean:.2g} of its norm, which no periodic flow "
                "has. It is left out. Check that the field is a vorticity, over one whole period."
            )
        elif mean > MOST_MEAN:
            doubts.append(
                f"{subject} has a mean flow, {mean:.2g} of its norm, which is left out."
                + " It still carries the snapshots along, so `memory` and `error` are off. Save "
                "them in the frame that moves with it." * (len(fields.times) > 1)
            )
        if divergent > MOST_DIVERGENT:
            doubts.append(
                f"{subject} is not divergence-free: {divergent:.2g} of its norm is a gradient, "
                "which is left out. Check the order of its components, and that all lie on the "
                "same points of one periodic grid. A compressible flow also causes this."
            )
        if beyond > MOST_BEYOND:
            is_short = 2 * self._flow.n + 2 < min(fields.points)
            doubts.append(
                f"{subject} is not resolved: {beyond:.2g} of its norm lies beyond shell "
                f"{self._flow.n} or at the limit of its grid, and is left out. "
                + (
                    "Raise `n`."
                    if is_short
                    else "Check that it is periodic and smooth, and has no ghost cells."
                )
            )
        return doubts

    def _miss(self) -> float:
        """Of the equation by the midpoint rule, between the two middle snapshots."""
        times = self._fields.times
        at = (len(times) - 1) // 2
        before, after = self[at], self[at + 1]
        change = (times[at + 1] - times[at]) * self._flow.rhs((before + after) / 2)
        return float(np.linalg.norm(after - before - change) + 1e-6 * np.linalg.norm(before))


def lag_step_of(spacing: float, rate: float, longest: float | None) -> float:
    """A whole part of the snapshots' spacing."""
    parts = max(spacing * rate / STEP_TIMES_RATE, spacing / (longest or spacing) - 1e-6)
    return spacing / max(math.ceil(parts), 1)


def lag_step_for(
    flow: NavierStokes, m: int, energy: float, time: Array, longest: float
) -> tuple[float, list[str]]:
    """For a run with at most this resolved energy, and a doubt if its snapshots lie far apart."""
    gaps, span = np.diff(time), float(time[-1] - time[0])
    rate = flow.unit * m * PEAK * math.sqrt(2 * energy) + float(flow.damping(m**2))
    step = lag_step_of(span / len(gaps), rate, longest)
    # Long gaps count for the time that they cover.
    if (gap := float(gaps @ gaps) / span) * rate <= SPACING_TIMES_RATE:
        return step, []
    return step, [
        f"The snapshots lie too far apart for the memory integral: {gap:.3g}, while the kernel "
        f"changes within {PEAK / rate:.3g}. `memory` and `error` are coarse; the memory length is "
        f"not affected. Save snapshots at most {SPACING_TIMES_RATE / rate:.2g} apart."
    ]
