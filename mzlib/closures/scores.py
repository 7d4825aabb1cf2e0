"""How a closed model is compared with the truth. States are (time, m)."""

import numpy as np

from mzlib.kernels.seeds import mode_sums
from mzlib.memory.metrics import relative_error
from mzlib.numerics.arrays import Array

TRAJECTORY_ERRORS = ("energy_error", "state_error")
STATISTICAL_ERRORS = ("mean_energy_error", "spectrum_error")


def energy(u: Array) -> Array:
    """½ Σ |u_k|² at each time"""
    return (np.abs(u) ** 2).sum(axis=-1) / 2


def spectrum(u: Array, starts: Array | None = None) -> Array:
    """The mean of ½ |u_k|² over the run. With `starts`, a mode has several coordinates."""
    return mode_sums((np.abs(u) ** 2).mean(axis=0), starts) / 2


def errors(u: Array, truth: Array, starts: Array | None = None) -> dict[str, float]:
    return {
        "energy_error": relative_error(energy(u), energy(truth)),
        "state_error": relative_error(u, truth),
        "mean_energy_error": relative_error(energy(u).mean(), energy(truth).mean()),
        "spectrum_error": relative_error(spectrum(u, starts), spectrum(truth, starts)),
    }
