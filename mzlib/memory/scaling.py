"""The power law of memory length against m."""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np
import scipy

from mzlib.numerics.arrays import Array


def ensemble_key(varied: Container[str]) -> str:
    """The setting whose values a sweep takes as runs of one ensemble."""
    return "snapshots.run" if "snapshots.run" in varied else "phase_seed"


@dataclass(frozen=True)
class PowerLaw:
    """length = prefactor · m^exponent. Two values of m leave the uncertainty NaN."""

    exponent: float
    standard_error: float
    exponent_low: float
    exponent_high: float
    """The ends of a 95% interval."""
    prefactor: float
    points: int
    """How many lengths went into the fit."""


def fit_power_law(m: Array, length: Array, member: Array | None = None) -> PowerLaw | None:
    """Least squares on logarithms, without lengths that are NaN or zero. None if too few remain.

    `member` labels the runs of an ensemble. One member's lengths are not independent of each
    other, so the uncertainty then comes from leaving out one member at a time (the jackknife).
    """
    usable = np.isfinite(length) & (length > 0)
    x, y = np.log(m[usable].astype(float)), np.log(length[usable])
    if np.unique(x).size < 2:
        return None
    slope, intercept = np.polyfit(x, y, 1)
    labels = np.zeros(len(x)) if member is None else member[usable]
    rests = [labels != label for label in np.unique(labels)]
    if all(np.unique(x[rest]).size >= 2 for rest in rests):
        freedom = len(rests) - 1
        variance = freedom * np.var([np.polyfit(x[rest], y[rest], 1)[0] for rest in rests])
    else:
        freedom = len(x) - 2
        scatter = np.sum((y - slope * x - intercept) ** 2) / freedom if freedom else np.nan
        variance = scatter / np.sum((x - x.mean()) ** 2)
    error = float(np.sqrt(variance))
    margin = float(scipy.special.stdtrit(freedom, 0.975)) * error
    exponent = float(slope)
    return PowerLaw(
        exponent, error, exponent - margin, exponent + margin, float(np.exp(intercept)), len(x)
    )
