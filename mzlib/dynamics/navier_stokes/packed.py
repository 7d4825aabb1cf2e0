"""Advection by compiled transforms, of states that are packed for them."""

from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mzlib.dynamics.navier_stokes import loops
from mzlib.dynamics.navier_stokes.shells import polar, shells_up_to
from mzlib.numerics.arrays import Array
from mzlib.numerics.simd.ball import Ball, grid_points, places_in, plan_ball
from mzlib.numerics.simd.fourier import Transform, plan_transform
from mzlib.numerics.simd.lanes import lane_count, to_packs, zero_packs
from mzlib.numerics.threads import POINTS_PER_THREAD


class _Layout(NamedTuple):
    ball: Ball
    geometry: loops.Geometry
    slots: Array
    """Where the real part of each coordinate lies among the numbers of a packed state."""


class Advection:
    """Products in the shells up to `top`, in a box of side 2π. It serves one caller at a time.

    They are free of aliasing if `points` exceeds `top` plus the last shells of both factors.
    """

    def __init__(self, dimension: int, top: int, points: int, real: type, threads: int = 1) -> None:
        self.real, self.points = real, grid_points(max(points, 2 * top + 1))
        self.ball, self._geometry, self.slots = _layout(dimension, top, self.points, real)
        ball, stresses, in_space = self.ball, self._geometry.stresses, dimension == 3
        threads = max(1, min(threads, ball.blocks, self.points**dimension // POINTS_PER_THREAD))
        blocks = zero_packs(ball.blocks * stresses * ball.width, real)
        # Pages that are never written take no memory, so a run does not pay for this.
        frozen = zero_packs(ball.blocks * ball.points * (3 * ball.points // 2) ** in_space, real)
        slab_rows = stresses * (top + 1) * ball.pitch if in_space else 1
        self._scratches = [
            loops.Scratch(
                zero_packs(stresses * ball.pitch, real), zero_packs(slab_rows, real), blocks, frozen
            )
            for _ in range(threads)
        ]
        # With copies, threads do not fight over one count of references.
        roots, schedule = plan_transform(self.points, real)
        self._plans = [Transform(roots.copy(), schedule.copy()) for _ in range(threads)]
        self._pool = ThreadPoolExecutor(threads - 1) if threads > 1 else None
        # Each factor and the result carry a √2, and the transforms 2 points^d.
        self._scale = np.sqrt(2) / (4 * self.points**dimension)

    def zeros(self) -> Array:
        return zero_packs(len(self._geometry.weights) * (self._geometry.dimension - 1), self.real)

    def pack(self, state: Array, packs: Array | None = None) -> Array:
        """Shells beyond `top` are dropped. Those that the state lacks stay as in `packs`."""
        packs = self.zeros() if packs is None else packs
        kept = np.ascontiguousarray(state[: len(self.slots)], complex)
        loops.pack(kept, self.slots, packs.reshape(-1), packs.shape[2])
        return packs

    def unpack(self, packs: Array) -> Array:
        state = np.empty(len(self.slots), complex)
        loops.unpack(state, self.slots, packs.reshape(-1), packs.shape[2])
        return state

    def square(self, u: Array, out: Array, factor: float) -> None:
        """out = factor (−∇·(u u) − ∇p)"""
        self._run(loops.SQUARE, u, out, factor / 2)

    def freeze(self, u: Array) -> None:
        """Keep U for `pair`."""
        self._run(loops.FREEZE, u, u, 1.0)

    def pair(self, v: Array, out: Array, factor: float) -> None:
        """out = factor (−∇·(U v + v U) − ∇p)"""
        self._run(loops.PAIR, v, out, factor)

    def _run(self, action: int, state: Array, out: Array, factor: float) -> None:
        stages = [loops.SPREAD, loops.STRESS, loops.GATHER][: 2 if action == loops.FREEZE else 3]
        parts = len(self._scratches)
        shared = parts, state, out, factor * self._scale, self.ball, self._geometry

        def share(stage: int, part: int) -> None:
            loops.advect(stage, action, part, *shared, self._scratches[part], self._plans[part])

        if self._pool is None:
            share(sum(stages), 0)
            return
        for stage in stages:
            others = [self._pool.submit(share, stage, part) for part in range(1, parts)]
            share(stage, 0)
            for other in others:
                other.result()


@lru_cache(16)
def _layout(dimension: int, top: int, points: int, real: type) -> _Layout:
    lanes, k = lane_count(real), shells_up_to(dimension, top).wavevectors
    ball, columns = plan_ball(dimension, top, points, lanes)
    row, lane = places_in(ball, columns, k, lanes)
    weights = zero_packs(ball.centres[-1] + ball.heights[-1] + 1, real)
    weights[row, 0, lane], weights[row, 1, lane] = 1 / np.linalg.norm(k, axis=1), 1
    radius, outward = polar(np.pad(columns, ((0, ball.width - len(columns)), (0, 0))))
    radii, directions = (
        to_packs(each.reshape(-1, lanes), real) for each in (radius, outward @ [1, 1j])
    )
    rows = (dimension - 1) * row[:, None] + np.arange(dimension - 1)
    geometry = loops.Geometry(dimension, 3 * dimension - 4, radii, directions, weights)
    return _Layout(ball, geometry, (2 * lanes * rows + lane[:, None]).ravel())
