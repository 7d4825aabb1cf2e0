"""The terms of w = memory + noise, and how they are seen mode by mode."""

from dataclasses import dataclass

import numpy as np

from mzlib.kernels.seeds import Seeds
from mzlib.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Terms:
    """Each term is (seed, m)."""

    seeds: Seeds
    modes: Array
    subgrid: Array
    memory: Array
    noise: Array
    is_inert: Array
    """Whether a mode's w is only rounding."""

    def sizes(self, values: Array) -> Array:
        """|values| (..., mode), without rounding."""
        return np.where(self.is_inert, 0, self.seeds.sizes(values))

    def by_mode(self, values: Array) -> Array:
        """As results hold them: a mode of several coordinates has only a size."""
        return values if self.seeds.mode_starts is None else self.seeds.sizes(values)

    def listed(self, which: Array) -> str:
        return listed(self.modes[which])


def listed(modes: Array) -> str:
    """mode 3, or modes 1-4, 7"""
    runs = np.split(modes, np.flatnonzero(np.diff(modes) != 1) + 1)
    spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    more = ", ..." if len(spans) > 8 else ""
    return f"mode{'s' if len(modes) > 1 else ''} {', '.join(spans[:8])}{more}"
