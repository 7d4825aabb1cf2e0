"""Any real fields, to a shuffled grid and back by the compiled transforms."""

from typing import Any, NamedTuple

import numpy as np

from mzlib.dynamics.navier_stokes import loops
from mzlib.dynamics.navier_stokes.shells import shells_up_to
from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled
from mzlib.numerics.simd import ball as steps
from mzlib.numerics.simd.ball import Ball
from mzlib.numerics.simd.fourier import Transform, plan_transform
from mzlib.numerics.simd.lanes import lane_count, load, store, zero_packs


class _Room(NamedTuple):
    modes: Array
    line: Array
    slab: Array
    blocks: Array


class Grid:
    """For the shells up to `top`, with at least 3 top + 1 points a side. It serves one thread."""

    def __init__(self, dimension: int, top: int) -> None:
        self.points, self._dimension = steps.grid_points(3 * top + 1), dimension
        lanes, k = lane_count(float), shells_up_to(dimension, top).wavevectors
        ball, columns = steps.plan_ball(dimension, top, self.points, lanes)
        row, lane = steps.places_in(ball, columns, k, lanes)
        self._ball, self._slots = ball, 2 * lanes * row + lane
        self._plan = plan_transform(self.points, float)
        # Two real lines share a transform: those of two blocks in a plane, of two y in space.
        pairs = -(-ball.blocks // 2)
        self._rows = self.points * (pairs if dimension == 2 else ball.blocks * self.points // 2)
        rows = ball.centres[-1] + ball.heights[-1] + 1, ball.pitch, (top + 1) * ball.pitch
        # One for each direction, so that the padding of the way out stays zero.
        self._out, self._back = (
            _Room(*(zero_packs(each, float) for each in (*rows, 2 * pairs * ball.width)))
            for _ in range(2)
        )

    def values(self, modes: Array) -> Array:
        """(field, point), of the modes (field, wavevector). Zeros pad the grid."""
        packs, room = zero_packs(len(modes) * self._rows, float), self._out
        for field, grid in zip(modes, np.split(packs, len(modes)), strict=True):
            loops.pack(field, self._slots, room.modes.reshape(-1), packs.shape[2])
            _to_grid(grid, self._dimension, self._ball, room, self._plan)
        return packs.reshape(len(modes), -1)

    def modes(self, values: Array) -> Array:
        """(field, wavevector), of `values`, which are overwritten."""
        found, room = np.empty((len(values), len(self._slots)), complex), self._back
        for field, grid in zip(found, values.reshape(len(values), self._rows, 2, -1), strict=True):
            _to_modes(grid, self._dimension, self._ball, room, self._plan)
            loops.unpack(field, self._slots, room.modes.reshape(-1), grid.shape[2])
        return found.conj() * (0.5 / self.points**self._dimension)


@compiled
def _to_grid(grid: Array, dimension: int, ball: Ball, room: _Room, plan: Transform) -> None:
    modes, line, slab, blocks = room
    points, width = ball.points, ball.width
    for group, height in enumerate(ball.heights):
        for kx in range(-height, height + 1):
            store(line, kx + points if kx < 0 else kx, load(modes, ball.centres[group] + kx))
        steps.clear(line, height + 1, points - height)
        steps.to_blocks(line, blocks, group * line.shape[2], width, ball.blocks, plan)
    if dimension == 2:
        gap: Any = np.intp(1)
        for block in range(0, ball.blocks, 2):
            at = block * width
            steps.to_pair(grid[block // 2 * points :], blocks, at, at + width, gap, ball.top, plan)
        return
    for block in range(ball.blocks):
        steps.to_slab(slab, blocks, block * width, ball, plan)
        for y in range(0, points, 2):
            lines = grid[(block * points + y) // 2 * points :]
            steps.to_pair(lines, slab, y, y + 1, ball.pitch, ball.top, plan)


@compiled
def _to_modes(grid: Array, dimension: int, ball: Ball, room: _Room, plan: Transform) -> None:
    modes, line, slab, blocks = room
    points, width = ball.points, ball.width
    if dimension == 2:
        gap: Any = np.intp(1)
        for block in range(0, ball.blocks, 2):
            lines, at = grid[block // 2 * points :], block * width
            steps.from_pair(lines, blocks, at, at + width, gap, ball.top, plan)
    else:
        for block in range(ball.blocks):
            for y in range(0, points, 2):
                lines = grid[(block * points + y) // 2 * points :]
                steps.from_pair(lines, slab, y, y + 1, ball.pitch, ball.top, plan)
            steps.from_slab(slab, blocks, block * width, ball, plan)
    for group, height in enumerate(ball.heights):
        steps.from_blocks(line, blocks, group * line.shape[2], width, ball.blocks, plan)
        for kx in range(-height, height + 1):
            store(modes, ball.centres[group] + kx, load(line, kx + points if kx < 0 else kx))
