"""The kernel of one seed by a dense matrix exponential, in NumPy.

This is the plain twin of the tuned path. Its cost hardly depends on stiffness, so it also takes
the seeds that a polynomial cannot afford, such as those of a strongly dispersive equation.
"""

import numpy as np

from mzlib.errors import BlowUpError
from mzlib.numerics.arrays import Array

_LAGS_PER_BLOCK = 32


def plain_kernel(
    symbol: Array,
    coupling: Array,
    seed: Array,
    mean: float,
    lag_count: int,
    lag_step: float,
    tolerance: float,
) -> Array:
    """K of shape (lag_count, m), from ever more modes until more of them change nothing."""
    m, n = len(seed), len(symbol)
    # However weakly an unstable mode is excited, it comes to matter.
    last_unstable = int(np.flatnonzero(symbol.real > 0).max(initial=0)) + 1
    top = min(n, max(m, last_unstable) + m + 4)
    kernel = dense_kernel(symbol[:top], coupling[:top], seed, mean, lag_count, lag_step)
    while top < n:
        top = min(n, top + max(m, top // 2))
        coarse = kernel
        kernel = dense_kernel(symbol[:top], coupling[:top], seed, mean, lag_count, lag_step)
        if _agree(coarse, kernel, tolerance):
            break
    finite = np.isfinite(kernel).all(axis=1)
    if not finite.all():
        raise overflow_at(int(finite.argmin()) * lag_step)
    return kernel


def overflow_at(lag: float) -> BlowUpError:
    return BlowUpError(
        f"the kernel grows past the range of double precision at lag {lag:.4g}. "
        "Set `kernel.max_lag` below that, or raise `m` until the unresolved modes are stable."
    )


def _agree(coarse: Array, fine: Array, tolerance: float) -> bool:
    """Whether each mode agrees to within `tolerance` of its own peak, or to rounding."""
    finite = np.isfinite(fine).all(axis=1)
    if not finite.any():
        return True
    peaks = np.abs(fine[finite]).max(axis=0)
    allowed = np.maximum(tolerance * peaks, 1e-13 * peaks.max())
    with np.errstate(over="ignore", invalid="ignore"):
        return bool((np.abs(fine[finite] - coarse[finite]) <= allowed).all())


def dense_kernel(
    symbol: Array, coupling: Array, seed: Array, mean: float, lag_count: int, lag_step: float
) -> Array:
    """J₁₂ exp(s J₂₂) R̃ for an equation that ends at mode len(symbol)."""
    # Most runs never come here, and SciPy takes longer to import than they take to finish.
    from scipy.linalg import expm, toeplitz

    m, top = len(seed), len(symbol)
    column = np.concatenate([[mean], seed, np.zeros(top - m - 1)])
    jacobian = np.diag(symbol) + 2 * coupling[:, None] * toeplitz(column, column.conj())
    forcing = (coupling * np.convolve(column, column)[1 : top + 1])[m:]

    kernel = np.empty((lag_count, m), complex)
    with np.errstate(over="ignore", invalid="ignore"):
        propagator = expm(lag_step * jacobian[m:, m:])
        states = forcing[:, None]
        while states.shape[1] < min(_LAGS_PER_BLOCK, lag_count):
            states = np.hstack([states, propagator @ states])
            propagator = propagator @ propagator
        for start in range(0, lag_count, _LAGS_PER_BLOCK):
            block = (jacobian[:m, m : 2 * m] @ states[:m]).T
            kernel[start : start + _LAGS_PER_BLOCK] = block[: lag_count - start]
            states = propagator @ states
    return kernel
