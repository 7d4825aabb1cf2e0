"""The compiled loops of −∇·(U v + v U) − ∇p: to the grid, the stress there, and back.

The pressure takes any multiple of the identity, so the stress's last diagonal entry is subtracted
from the others (Basdevant, J. Comput. Phys. 50, 1983). That leaves 2 + 2 real transforms in two
dimensions, and 3 + 5 in three. The stresses are (xx − last) / 2, xy, (yy − zz) / 2, xz and yz.
"""

from typing import Any, NamedTuple

import numpy as np

from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled, compiled_callee
from mzlib.numerics.simd.ball import (
    Ball,
    clear,
    from_blocks,
    from_pair,
    from_slab,
    to_blocks,
    to_pair,
    to_slab,
)
from mzlib.numerics.simd.fourier import Transform
from mzlib.numerics.simd.lanes import (
    add_scaled,
    conjugate,
    load,
    store,
    times_i,
    times_imaginary_part,
    times_parts,
    times_real_part,
)

# The stages. Threads may share one, but must all finish it before the next.
SPREAD, STRESS, GATHER = 1, 2, 4
# What the middle stage does with v: take it for U as well, pair it with U, or keep it as U.
SQUARE, PAIR, FREEZE = 0, 1, 2


class Geometry(NamedTuple):
    dimension: int
    stresses: int
    radii: Array
    """|(ky, kz)| of each group's columns."""
    outward: Array
    """Their direction, as y + iz."""
    weights: Array
    """1/|k| + i in each row, or zero where a lane holds no wavevector."""


class Scratch(NamedTuple):
    """One thread's own arrays, and the two that all share."""

    lines: Array
    slabs: Array
    blocks: Array
    frozen: Array


@compiled
def advect(
    stages: int,
    action: int,
    part: int,
    parts: int,
    state: Array,
    out: Array,
    factor: float,
    ball: Ball,
    geometry: Geometry,
    scratch: Scratch,
    plan: Transform,
) -> None:
    """One of `parts` shares of these stages, from the packs `state` to the packs `out`."""
    if stages & SPREAD:
        for group in range(part, len(ball.heights), parts):
            _spread(group, state, ball, geometry, scratch, plan)
    if stages & STRESS:
        for block in range(part, ball.blocks, parts):
            if geometry.dimension == 2:
                _stress_in_plane(block, action, ball, scratch, plan)
            else:
                _stress_in_space(block, action, ball, scratch, plan)
    if stages & GATHER:
        for group in range(part, len(ball.heights), parts):
            _gather(group, out, factor, ball, geometry, scratch, plan)


@compiled_callee
def _spread(
    group: int, state: Array, ball: Ball, geometry: Geometry, scratch: Scratch, plan: Transform
) -> None:
    lines, pitch, height = scratch.lines, ball.pitch, ball.heights[group]
    radius, outward = load(geometry.radii, group), load(geometry.outward, group)
    for kx in range(-height, height + 1):
        row, at = ball.centres[group] + kx, kx + ball.points if kx < 0 else kx
        along = load(state, row * (geometry.dimension - 1))
        along = times_real_part(along, load(geometry.weights, row))
        store(lines, at, times_real_part(along, radius))
        radial = along * float(-kx)
        if geometry.dimension == 2:
            store(lines, pitch + at, radial)
        else:
            across = load(state, 2 * row + 1)
            y = times_real_part(radial, outward) - times_imaginary_part(across, outward)
            z = times_imaginary_part(radial, outward) + times_real_part(across, outward)
            store(lines, pitch + at, y)
            store(lines, 2 * pitch + at, z)
    gap = geometry.stresses * ball.width
    for field in range(geometry.dimension):
        line, at = lines[field * pitch :], field * ball.width + group * lines.shape[2]
        clear(line, height + 1, ball.points - height)
        to_blocks(line, scratch.blocks, at, gap, ball.blocks, plan)


@compiled_callee
def _stress_in_plane(
    block: int, action: int, ball: Ball, scratch: Scratch, plan: Transform
) -> None:
    """With velocities as x + iy, the two stresses are the parts of one complex product."""
    line, first, kept = scratch.lines, 2 * block * ball.width, block * ball.points
    gap: Any = np.intp(1)
    to_pair(line, scratch.blocks, first, first + ball.width, gap, ball.top, plan)
    if action == FREEZE:
        for row in range(ball.points):
            store(scratch.frozen, kept + row, load(line, row))
        return
    for row in range(ball.points):
        v = load(line, row)
        store(line, row, v * (v if action == SQUARE else load(scratch.frozen, kept + row)))
    from_pair(line, scratch.blocks, first, first + ball.width, gap, ball.top, plan)


@compiled_callee
def _stress_in_space(
    block: int, action: int, ball: Ball, scratch: Scratch, plan: Transform
) -> None:
    lines, slabs, blocks, frozen = scratch
    pitch, size = ball.pitch, (ball.top + 1) * ball.pitch
    for field in range(3):
        to_slab(slabs[field * size :], blocks, (5 * block + field) * ball.width, ball, plan)
    for y in range(0, ball.points, 2):
        for field in range(3):
            at = field * size + y
            to_pair(lines[field * pitch :], slabs, at, at + 1, pitch, ball.top, plan)
        kept = 3 * ball.points * ((block * ball.points + y) // 2)
        if action == FREEZE:
            for row in range(ball.points):
                for field in range(3):
                    store(frozen, kept + 3 * row + field, load(lines, field * pitch + row))
            continue
        for row in range(ball.points):
            u, v, w = load(lines, row), load(lines, pitch + row), load(lines, 2 * pitch + row)
            a, b, c = u, v, w
            if action == PAIR:
                at = kept + 3 * row
                a, b, c = load(frozen, at), load(frozen, at + 1), load(frozen, at + 2)
            store(lines, row, times_parts(a, u) - times_parts(c, w))
            store(lines, pitch + row, times_parts(a, v) + times_parts(b, u))
            store(lines, 2 * pitch + row, times_parts(b, v) - times_parts(c, w))
            store(lines, 3 * pitch + row, times_parts(a, w) + times_parts(c, u))
            store(lines, 4 * pitch + row, times_parts(b, w) + times_parts(c, v))
        for field in range(5):
            at = field * size + y
            from_pair(lines[field * pitch :], slabs, at, at + 1, pitch, ball.top, plan)
    if action != FREEZE:
        for field in range(5):
            from_slab(slabs[field * size :], blocks, (5 * block + field) * ball.width, ball, plan)


@compiled_callee
def _gather(
    group: int,
    out: Array,
    factor: float,
    ball: Ball,
    geometry: Geometry,
    scratch: Scratch,
    plan: Transform,
) -> None:
    lines, pitch, height = scratch.lines, ball.pitch, ball.heights[group]
    gap = geometry.stresses * ball.width
    for field in range(geometry.stresses):
        at = field * ball.width + group * lines.shape[2]
        from_blocks(lines[field * pitch :], scratch.blocks, at, gap, ball.blocks, plan)
    radius, outward = load(geometry.radii, group), load(geometry.outward, group)
    k = times_real_part(outward, radius)
    for kx in range(-height, height + 1):
        row, at = ball.centres[group] + kx, kx + ball.points if kx < 0 else kx
        weights, xy = load(geometry.weights, row) * factor, load(lines, pitch + at)
        # The divergence of the stress, along x and outward from that axis.
        x, radial = add_scaled(times_real_part(xy, k), load(lines, at), 2.0 * kx), xy * float(kx)
        if geometry.dimension == 3:
            yy, xz = load(lines, 2 * pitch + at), load(lines, 3 * pitch + at)
            yz = load(lines, 4 * pitch + at)
            x = x + times_imaginary_part(xz, k)
            y = radial + times_real_part(yy + yy, k) + times_imaginary_part(yz, k)
            z = add_scaled(times_real_part(yz, k), xz, float(kx))
            radial = times_real_part(y, outward) + times_imaginary_part(z, outward)
            across = times_real_part(z, outward) - times_imaginary_part(y, outward)
            store(out, 2 * row + 1, conjugate(times_i(times_imaginary_part(across, weights))))
        along = times_real_part(add_scaled(times_real_part(x, radius), radial, float(-kx)), weights)
        store(out, row * (geometry.dimension - 1), conjugate(times_i(along)))


@compiled
def pack(state: Array, slots: Array, flat: Array, lanes: int) -> None:
    for index in range(len(state)):
        flat[slots[index]], flat[slots[index] + lanes] = state[index].real, state[index].imag


@compiled
def unpack(state: Array, slots: Array, flat: Array, lanes: int) -> None:
    for index in range(len(state)):
        state[index] = complex(flat[slots[index]], flat[slots[index] + lanes])
