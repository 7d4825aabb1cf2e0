import numpy as np
import pytest
from scipy.linalg import expm

from mzlib.kernels.tangent.banded.kernels import banded_kernels


def exact_kernel(symbol, coupling, seed, lag_count, lag_step, mean=0.0):
    """From the Jacobian of all modes −n..n, so that it assumes nothing of the band's structure."""
    m, n = len(seed), len(symbol)
    k = np.r_[-n:0, 1 : n + 1]
    u = np.zeros(4 * n + 1, complex)
    u[2 * n - m : 2 * n + m + 1] = np.r_[seed[::-1].conj(), mean, seed]
    symbol, coupling = (np.r_[half[::-1].conj(), half] for half in (symbol, coupling))
    jacobian = np.diag(symbol) + 2 * coupling[:, None] * u[2 * n + k[:, None] - k]
    hidden, shown = np.abs(k) > m, (k > 0) & (k <= m)
    state = (coupling * np.convolve(u, u)[4 * n + k])[hidden]
    step, read = expm(lag_step * jacobian[hidden][:, hidden]), jacobian[shown][:, hidden]
    kernel = np.empty((lag_count, m), complex)
    for lag in range(lag_count):
        kernel[lag], state = read @ state, step @ state
    return kernel


def padded_kernels(symbol, coupling, seeds, lag_counts, lag_step, tolerance, means=None):
    """The kernels in the order of their seeds, with zeros for the lags that were dropped."""
    found = list(banded_kernels(symbol, coupling, seeds, lag_counts, lag_step, tolerance, means))
    assert sorted(index for index, _ in found) == list(range(len(seeds)))
    assert all(len(kernel) >= 1 for _, kernel in found)
    found.sort(key=lambda pair: pair[0])
    return [np.pad(kernel, ((0, lag_counts[i] - len(kernel)), (0, 0))) for i, kernel in found]


@pytest.fixture(scope="session")
def exact():
    return exact_kernel


@pytest.fixture(scope="session")
def fast():
    return padded_kernels
