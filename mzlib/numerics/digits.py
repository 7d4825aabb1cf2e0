"""How coarsely some values were rounded when they were saved."""

import numpy as np

from mzlib.numerics.arrays import Array

# Values of fewer digits were typed, and are taken as exact.
DIGITS = range(4, 14)
_SAMPLE = 2000


def quantum(values: Array) -> float:
    """The step between the numbers that could be stored near the largest one; 0 if it is exact."""
    sample = np.abs(values.ravel()[:: max(1, values.size // _SAMPLE) | 1])
    sample, peak = sample[sample > 0], float(np.abs(values).max())
    if not sample.size or not 1e-30 < peak < 1e30:
        return 0.0
    if (sample.astype(np.float32) == sample).all():
        return float(np.spacing(np.float32(peak)))
    places = 10.0 ** np.floor(np.log10(sample))
    for digits in (DIGITS[0] - 1, *DIGITS):
        steps = sample / places * 10.0 ** (digits - 1)
        if (np.abs(steps - steps.round()) <= 1e-15 * steps).all():
            return 10.0 ** (np.floor(np.log10(peak)) + 1 - digits) if digits in DIGITS else 0.0
    return 0.0
