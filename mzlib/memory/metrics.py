"""How the memory is compared with the subgrid term. Terms are (time, m)."""

import numpy as np

from mzlib.numerics.arrays import Array


def mean_real(term: Array) -> Array:
    """The paper's first metric: the real part of the mean over the resolved modes."""
    return term.real.mean(axis=-1)


def energy_fed(u: Array, term: Array) -> Array:
    """Re(u_k* term_k), the energy that a term feeds into each mode."""
    return (u.conj() * term).real


def energy_transfer(u: Array, term: Array) -> Array:
    """The paper's second metric: Ξ = −Σ Re(u_k* w_k), the energy that the term drains."""
    return -energy_fed(u, term).sum(axis=-1)


def relative_error(estimate: Array, exact: Array) -> float:
    """‖estimate − exact‖ / ‖exact‖ over all values. Against zero it is 0 or infinite."""
    return share_of(estimate - exact, exact)


def share_of(part: Array, whole: Array) -> float:
    miss, size = _norm(part), _norm(whole)
    if not size:
        return np.inf if miss else 0.0
    return miss / size


def mode_shares(part: Array, whole: Array) -> Array:
    """‖part‖ / ‖whole‖ for each mode. It is 0 where both are zero."""
    top = mode_norms(part)
    with np.errstate(all="ignore"):
        return np.where(top == 0, 0, top / mode_norms(whole))


def whole_share(shares: Array, sizes: Array) -> float:
    """From each mode's share of its own w, to the share of the whole w."""
    weights = sizes / (sizes.max() or 1)
    with np.errstate(all="ignore"):
        return float(
            np.hypot.reduce((shares * weights)[weights > 0]) / (np.hypot.reduce(weights) or 1)
        )


def mode_norms(values: Array) -> Array:
    sizes = np.abs(values)
    peaks = sizes.max(axis=0)
    sizes /= np.where(peaks > 0, peaks, 1)
    return peaks * np.sqrt(np.einsum("tm,tm->m", sizes, sizes))


def _norm(values: Array) -> float:
    # A kernel that grows gives values whose squares would overflow.
    peak = float(np.abs(values).max(initial=0))
    return peak * float(np.linalg.norm(values / peak)) if peak else 0.0
