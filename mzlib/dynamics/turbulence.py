"""The initial condition of the paper's two PDEs."""

import numpy as np

from mzlib.numerics.arrays import Array


def random_phases(m: int, n: int, phase_seed: int) -> Array:
    """u = Σ √(2E(k)) sin(kx + β_k) over k ≤ m, with E flat up to k = 5 and k^(−5/3) beyond."""
    energy = np.maximum(np.arange(1, m + 1), 5) ** (-5 / 3)
    phases = np.random.default_rng(phase_seed).uniform(-np.pi, np.pi, m)
    state = np.zeros(n, complex)
    state[:m] = np.sqrt(2 * energy) * np.exp(1j * phases) / 2j
    return state
