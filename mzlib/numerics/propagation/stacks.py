"""Outputs y(s) = v exp(sA) C of a stack of dense problems, all at once. Vectors are rows."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mzlib.numerics.arrays import Array
from mzlib.numerics.propagation.dense import propagator

SPACES = (16, 24, 32, 42, 54, 68, 84)
_FEWER_VECTORS = 5
# The pole of the rational space, as a share of the geometric mean of the first and the last lag.
_POLE = 0.3


class Stack(NamedTuple):
    generators: Array
    """(problem, n, n)"""
    starts: Array
    """(problem, n)"""
    readers: Array
    """(problem, n, output)"""


def doubled(stack: Stack, step: float, count: int, tolerance: float) -> Array:
    """(problem, lag, output), by squaring. It ends early once all later lags are negligible."""
    # Here vectors are columns, so that NumPy's inner loops run over the many lags.
    vectors, readers = stack.starts[..., np.newaxis], stack.readers.mT
    with np.errstate(all="ignore"):
        leap, outputs = propagator(step * stack.generators).mT, [readers @ vectors]
        peaks = abs(outputs[0][..., 0])
        while (known := vectors.shape[2]) < count:
            if known >= 16 and _is_spent(vectors, leap, readers, tolerance * peaks):
                break
            later = leap @ vectors[..., : count - known]
            outputs.append(readers @ later)
            peaks = np.maximum(peaks, abs(outputs[-1]).max(axis=2))
            if 2 * known >= count:
                break
            vectors, leap = np.concatenate([vectors, later], axis=2), leap @ leap
    return np.ascontiguousarray(np.concatenate(outputs, axis=2).mT)


def _is_spent(vectors: Array, leap: Array, readers: Array, negligible: Array) -> bool:
    """Each later vector is a power of `leap` times one of `vectors`, so a `leap` that contracts
    bounds them all. One small output proves nothing, since outputs cross zero.
    """
    if not (np.einsum("pij,pij->p", leap, leap) <= 1).all():
        return False
    largest = np.sqrt(np.einsum("pnl,pnl->pl", vectors, vectors).max(axis=1, keepdims=True))
    return bool((largest * np.linalg.norm(readers @ leap, axis=2) <= negligible).all())


class Reducer:
    """Shrinks stiff problems onto rational Krylov spaces, and remembers the size that it took."""

    def __init__(self) -> None:
        self._first = 0

    def reduced(self, stack: Stack, step: float, count: int, tolerance: float) -> Stack | None:
        """Small problems with the same outputs, within `tolerance` of each one's own peak."""
        size, shift = stack.starts.shape[1], _POLE * step * np.sqrt(count)
        spaces = [each for each in SPACES[self._first :] if 2 * each <= size]
        norms = np.linalg.norm(stack.starts, axis=1, keepdims=True)
        if not spaces:
            return None
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            inverse = np.linalg.inv(np.eye(size) - shift * stack.generators)
            basis = np.zeros((len(norms), spaces[-1] + 1, size))
            basis[:, 0], known = stack.starts / np.where(norms > 0, norms, 1), 0
            hessenberg = np.zeros((len(norms), spaces[-1], spaces[-1] + 1))
            for space in spaces:
                for row in range(known, space):
                    _arnoldi_step(inverse, basis, hessenberg, row)
                known = space
                fine, coarse = (
                    _projected(hessenberg[:, :each, :each], shift)
                    for each in (space, space - _FEWER_VECTORS)
                )
                readers = basis[:, :space] @ stack.readers
                if _agree(fine, coarse, readers, step, count, tolerance):
                    self._first = SPACES.index(space)
                    return Stack(fine, norms * np.eye(1, space), readers)
        self._first = len(SPACES)
        return None


def _arnoldi_step(inverse: Array, basis: Array, hessenberg: Array, row: int) -> None:
    known, image = basis[:, : row + 1], basis[:, row : row + 1] @ inverse
    length = np.linalg.norm(image[:, 0], axis=1)
    # One pass of Gram-Schmidt loses orthogonality; two do not.
    for _ in range(2):
        overlap = image @ known.swapaxes(1, 2)
        image -= overlap @ known
        hessenberg[:, row, : row + 1] += overlap[:, 0]
    rest = np.linalg.norm(image[:, 0], axis=1)
    # A space that is invariant goes on with vectors of zero, which nothing reaches.
    is_new = rest > 1e-14 * length
    hessenberg[length == 0, row, row] = 0.5
    hessenberg[:, row, row + 1] = rest * is_new
    basis[:, row + 1] = image[:, 0] * (is_new / np.where(is_new, rest, 1))[:, np.newaxis]


def _projected(hessenberg: Array, shift: float) -> Array:
    return (np.eye(hessenberg.shape[1]) - np.linalg.inv(hessenberg)) / shift


def _agree(
    fine: Array, coarse: Array, readers: Array, step: float, count: int, tolerance: float
) -> bool:
    """Of whole states, at lags that double, since what no output shows yet may yet reach one."""
    both = np.stack([fine, np.pad(coarse, ((0, 0), (0, _FEWER_VECTORS), (0, _FEWER_VECTORS)))])
    leap, states = propagator(step * both), np.zeros((2, len(fine), 1, fine.shape[1]))
    states[..., 0], reach = 1, 1
    while reach < count:
        # Each turn adds four lags, spread over the stretch that it has gained.
        latest = states[:, :, np.unique(np.linspace(0, states.shape[2] - 1, 4).astype(int))]
        states, leap, reach = (
            np.concatenate([states, latest @ leap], axis=2),
            leap @ leap,
            2 * reach,
        )
    peaks = abs(states[0] @ readers).max(axis=1, keepdims=True)
    misses = np.linalg.norm(states[0] - states[1], axis=2, keepdims=True)
    gains = np.linalg.norm(readers, axis=1, keepdims=True)
    floor = 1e-6 * gains * np.linalg.norm(states[0], axis=2).max(axis=1)[:, None, None]
    sizes = np.maximum.accumulate(np.linalg.norm(states[0], axis=2, keepdims=True), axis=1)
    is_near = misses * gains <= tolerance * np.maximum(peaks, floor)
    return bool((is_near & (misses <= tolerance * sizes)).all())
