"""Pruned transforms between half a ball of wavevectors and a grid, in two or three dimensions.

A *column* holds the wavevectors that differ only in kx. Columns of like height fill the lanes of a
*group*, and are transformed along x. One transposition then puts x in the lanes, and each *block*
of x is transformed along the other axes by itself. No line that is all zero is ever transformed,
and two real lines share one complex transform.

Every transform has the same sign and nothing is sorted. So the grid is mirrored and shuffled,
which a pointwise product does not mind, and the way back gives conjugates, times 2 points^d.
"""

from typing import NamedTuple

import numpy as np

from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled_callee
from mzlib.numerics.simd.fourier import Transform, join, split
from mzlib.numerics.simd.lanes import conjugate, load, store, times_i, transpose, zero


class Ball(NamedTuple):
    """Where the wavevectors with round(|k|) ≤ top lie in arrays of packs."""

    top: int
    points: int
    blocks: int
    pitch: int
    """The rows from one line of the grid to the next. It is odd, to spread them over the cache."""
    width: int
    """The rows of one field in one block: the columns, padded to whole groups."""
    heights: Array
    """The largest kx of each group."""
    centres: Array
    """The row of each group's kx = 0."""
    places: Array
    """The row of each column in a slab, which has a line along y for each kz."""


def grid_points(least: int) -> int:
    """The shortest length, from `least` up, that can be transformed."""
    points = max(least + -least % 4, 8)
    # Only a product of twos, threes and fives divides a power of thirty.
    while 30**20 % points:
        points += 4
    return points


def plan_ball(dimension: int, top: int, points: int, lanes: int) -> tuple[Ball, Array]:
    """The layout, and the (ky, kz) of its columns: those with kz > 0, or kz = 0 and ky ≥ 0."""
    columns = np.mgrid[-top : top + 1, : top + 1 if dimension == 3 else 1].reshape(2, -1).T
    room = top * (top + 1) - (columns**2).sum(axis=1)
    order = np.argsort(-room, kind="stable")
    order = order[((room >= 0) & ((columns[:, 1] > 0) | (columns[:, 0] >= 0)))[order]]
    columns, heights = columns[order], np.sqrt(room[order][::lanes]).astype(int)
    centres = np.cumsum(2 * heights + 1) - heights - 1
    blocks = -(-points // lanes)
    pitch = blocks * lanes + 1
    places = columns[:, 1] * pitch + columns[:, 0] % points
    return Ball(top, points, blocks, pitch, len(heights) * lanes, heights, centres, places), columns


def places_in(ball: Ball, columns: Array, k: Array, lanes: int) -> tuple[Array, Array]:
    """The row and the lane of each of the wavevectors k (wavevector, dimension)."""
    numbers = np.zeros((2 * ball.top + 1, ball.top + 1), int)
    numbers[tuple(columns.T)] = np.arange(len(columns))
    group, lane = np.divmod(numbers[k[:, 1], k[:, 2] if k.shape[1] == 3 else 0], lanes)
    return ball.centres[group] + k[:, 0], lane


@compiled_callee
def clear(packs: Array, start: int | np.intp, stop: int) -> None:
    for row in range(start, stop):
        store(packs, row, zero(packs))


@compiled_callee
def to_blocks(line: Array, blocks: Array, at: int, gap: int, count: int, plan: Transform) -> None:
    """Transform a group's line along x, and deal it to `count` blocks that lie `gap` rows apart."""
    split(line, plan)
    for block in range(count):
        transpose(line, block * line.shape[2], blocks, at + block * gap)


@compiled_callee
def from_blocks(line: Array, blocks: Array, at: int, gap: int, count: int, plan: Transform) -> None:
    for block in range(count):
        transpose(blocks, at + block * gap, line, block * line.shape[2])
    join(line, plan)


@compiled_callee
def to_slab(slab: Array, blocks: Array, at: int, ball: Ball, plan: Transform) -> None:
    """Transform one field of a block along y."""
    clear(slab, np.intp(0), (ball.top + 1) * ball.pitch)
    for column in range(len(ball.places)):
        store(slab, ball.places[column], load(blocks, at + column))
    for kz in range(ball.top + 1):
        split(slab[kz * ball.pitch :], plan)


@compiled_callee
def from_slab(slab: Array, blocks: Array, at: int, ball: Ball, plan: Transform) -> None:
    for kz in range(ball.top + 1):
        join(slab[kz * ball.pitch :], plan)
    for column in range(len(ball.places)):
        store(blocks, at + column, load(slab, ball.places[column]))


@compiled_callee
def to_pair(
    line: Array, halves: Array, first: int, second: int, gap: int, top: int, plan: Transform
) -> None:
    """Set a line's two parts to two real functions, from their modes 0..top, `gap` rows apart."""
    points = len(plan.roots)
    a, b = load(halves, first), load(halves, second)
    store(line, 0, a + conjugate(a) + times_i(b + conjugate(b)))
    for k in range(1, top + 1):
        a, b = load(halves, first + k * gap), times_i(load(halves, second + k * gap))
        store(line, k, a + b)
        store(line, points - k, conjugate(a - b))
    clear(line, top + 1, points - top)
    split(line, plan)


@compiled_callee
def from_pair(
    line: Array, halves: Array, first: int, second: int, gap: int, top: int, plan: Transform
) -> None:
    join(line, plan)
    points = len(plan.roots)
    for k in range(top + 1):
        a, b = load(line, k), conjugate(load(line, points - k if k else 0))
        store(halves, first + k * gap, a + b)
        store(halves, second + k * gap, times_i(b - a))
