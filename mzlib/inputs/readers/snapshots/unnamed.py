"""Times and grids under no usual name, which must be neither ignored nor taken for data."""

import numpy as np

from mzlib.errors import InputError
from mzlib.inputs.readers.snapshots.axes import Needs
from mzlib.inputs.readers.snapshots.layout import Block


def take_coordinates(block: Block, axis: int, needs: Needs) -> None:
    """Along time they are the times, and across a field its grid. Whole ones may only count."""
    for at, (source, values) in block.coordinates.items():
        steps = np.diff(values.real)
        if values.size != block.values.shape[at] or not (values.real % 1).any():
            continue
        if at == axis and block.times is None and (steps > 0).all():
            block.times = values
            block.notes.append(f"times from {source}")
        elif at != axis and needs.is_field and block.grid is None:
            block.grid = values
            block.notes.append(f"the grid from {source}")


def refuse_unnamed_times(block: Block, spacing: float | None) -> None:
    """Times in the first column or row would otherwise pass for a variable."""
    for name, first in (("column", block.values[:, 0]), ("row", block.values[0])):
        steps = np.diff(first.real)
        if spacing and steps.size > 2 and np.allclose(steps, spacing, rtol=1e-3, atol=0):
            fix = "snapshots.time: 1" + (" and snapshots.one_per: column" if name == "row" else "")
            raise InputError(
                f"snapshots.time: the first {name} of {block.source} rises by dt, as times do. "
                f"If it holds them, set {fix}. If not, name or list snapshots.values."
            )


def refuse_unnamed_coordinates(block: Block) -> None:
    """Times or a grid beside a field would otherwise pass for a point or a snapshot."""
    values = block.values.real
    if values.shape[1] == 3 and block.times is None and block.grid is None:
        first, second = (np.unique(column).size for column in values.T[:2])
        if min(first, second) > 1 and first * second == len(values):
            raise InputError(
                f"snapshots.time: {block.source} seems to have a row for each time and point. "
                "Give the numbers of those columns as snapshots.time and snapshots.space."
            )
    for name, lines in (("column", values.T), ("row", values)):
        steps = np.diff(lines[0])
        is_counted = len(lines) in [
            each.size for each in (block.times, block.grid) if each is not None
        ]
        if is_counted or min(lines.shape) < 6 or steps[0] <= 0 or np.ptp(steps) > 1e-2 * steps[0]:
            continue
        # A field may be a ramp too, but then its neighbours lead back to it.
        jump, *others = np.linalg.norm(np.diff(lines[:6], 3, axis=0), axis=1)
        if jump > 5 * max(others) and np.median(abs(np.diff(lines[1]) - steps)) > 0.5 * steps[0]:
            turn = " and snapshots.one_per: column" * (name == "row")
            raise InputError(
                f"snapshots.time: the first {name} of {block.source} rises evenly, unlike the "
                f"others. If it holds the times, set snapshots.time: 1{turn}. If it holds the "
                "grid, make it the first column and set snapshots.space: 1. If it is data, name "
                "or list snapshots.values."
            )
