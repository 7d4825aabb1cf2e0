"""The compiled form of the two additions that `Sums` makes for each kernel."""

import math

import numpy as np

from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled


def accumulate(values: Array, later: Array, weight: float, memory: Array, magnitude: Array) -> None:
    """Add weight × later to the first rows of `memory`, and |values| to those of `magnitude`.

    The kernel is complex64, so its squares are safe in double precision. The sums must be
    in C order.
    """
    _add(_parts(values), _parts(later), weight, memory.ravel().view(float), magnitude.ravel())


def _parts(values: Array) -> Array:
    """Real and imaginary parts in turn. Loops over flat real arrays vectorise best."""
    return values.ravel().view(np.float32)


@compiled
def _add(values: Array, later: Array, weight: float, memory: Array, magnitude: Array) -> None:
    if len(later) > len(memory) or len(values) > 2 * len(magnitude):
        raise ValueError("a kernel has more lags than its seed")
    for i in range(len(later)):
        memory[i] += weight * later[i]
    for i in range(len(values) // 2):
        real, imaginary = np.float64(values[2 * i]), np.float64(values[2 * i + 1])
        magnitude[i] += math.sqrt(real * real + imaginary * imaginary)
