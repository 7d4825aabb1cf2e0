"""Values on a periodic grid, which may start anywhere, run backwards or repeat its end point."""

from dataclasses import dataclass

import numpy as np

from mzlib.errors import InputError
from mzlib.numerics.arrays import Array

# In grid spacings: the room left for coordinates that were saved with few digits.
_SLACK = 0.05


@dataclass(frozen=True)
class Period:
    """One period of a field, with no point twice."""

    values: Array  # (time, point)
    start: float
    # The length that the grid itself shows, if there is one.
    length: float | None

    def spans(self, length: float) -> bool:
        spacing = length / self.values.shape[1]
        return self.length is None or abs(self.length - length) <= 2 * _SLACK * spacing


def one_period(values: Array, grid: Array | None, length: float, source: str) -> Period:
    """`values` is (time, point), and `length` is the period that the settings state."""
    if grid is None:
        return Period(values[:, :-1] if _repeats_end(values) else values, 0.0, None)
    if grid[0] > grid[-1]:
        values, grid = values[:, ::-1], grid[::-1]
    even, spacing = np.linspace(grid[0], grid[-1], grid.size, retstep=True)
    if (offsets := abs(grid - even)).max() >= _SLACK * spacing:
        raise InputError(
            f"snapshots.space: the grid of {source} is not evenly spaced: point "
            f"{offsets.argmax() + 1} is at {grid[offsets.argmax()]:g}, not "
            f"{even[offsets.argmax()]:g}. Interpolate the snapshots to an even grid."
        )
    whole = Period(values, float(grid[0]), float(grid.size * spacing))
    trimmed = Period(values[:, :-1], float(grid[0]), float(grid[-1] - grid[0]))
    if whole.spans(length):
        return whole
    return trimmed if trimmed.spans(length) or _repeats_end(values) else whole


def starts_smoothly(field: Array) -> bool:
    """False if the field is far smoother without its first value, or with a zero before it."""
    if field.size < 8:
        return True
    if abs(field[-1]) <= 1e-6 * abs(field).max() < abs(field[0]):
        # With that zero it repeats its end point, and without it is the same field, shifted.
        return False
    own, *others = (
        _roughness(one_period(each.real[np.newaxis], None, 1, "").values)
        for each in (field, field[1:], np.r_[0, field])
    )
    return own <= 30 * min(others) + 1e-12 * abs(field).max()


def _repeats_end(values: Array) -> bool:
    """Equal ends do not prove it, since a symmetric field has them too. A smoother field does."""
    if abs(values[:, 0] - values[:, -1]).max() > 1e-6 * abs(values).max():
        return False
    return _roughness(values[:, :-1]) < _roughness(values)


def _roughness(values: Array) -> float:
    spectrum = abs(np.fft.rfft(values, norm="forward"))
    return float(np.linalg.norm(spectrum[:, 2 * spectrum.shape[1] // 3 :]))
