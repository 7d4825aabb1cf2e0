"""How many shells a step needs."""

import numpy as np

from mzlib.kernels.tangent.flow.seed import Seed
from mzlib.numerics.arrays import Array
from mzlib.numerics.simd.ball import grid_points

# A new grid must save this share of the shells to be worth the risk of a step done twice.
_SAVING = 0.2


def ladder(seed: Seed) -> list[int]:
    """The last shells that a step may keep, from n down. Each is the most that its grid holds."""
    tops = [seed.flow.n]
    while True:
        points = grid_points(int(2 * (1 - _SAVING) * tops[-1]) + seed.m + 1)
        top = min((points - seed.m - 1) // 2, tops[-1] - 1)
        if top <= seed.m + 1:
            return tops
        tops.append(top)


def spill(seed: Seed, states: Array, tops: list[int]) -> Array:
    """For each top, the most that any of these states (sample, unknown) would put beyond it.

    Shell q of the seed moves a wave by q shells. So each tail beyond top − q counts by that shell's
    share of the seed's energy. Only a part of what spills would ever come back to the kernel.
    """
    squares = np.zeros((len(states), seed.flow.n))
    norms = seed.flow.shells.norms(states)
    squares[:, : norms.shape[1]] = norms**2
    tails = np.cumsum(squares[:, ::-1], axis=1)[:, ::-1].max(axis=0)
    shares = (seed.spectrum / np.linalg.norm(seed.spectrum)) ** 2
    spilt = np.sqrt(tails[np.array(tops)[:, None] - np.arange(1, seed.m + 1)] @ shares)
    return np.where(np.array(tops) < seed.flow.n, spilt, 0)
