"""A mixed-radix fast Fourier transform of packs, in place, and circular convolution by it.

Passes that split lead to the transform in digit-reversed order. The same passes run backwards,
joining, transform an input that is in that order. A pointwise product does not mind the order,
so nothing is ever sorted.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled_loop
from mzlib.numerics.simd.lanes import add_scaled, conjugate, load, store, times_i, times_real_part

# The passes within a block of this many rows follow each other, while it is in the nearest cache.
_BLOCK = 160
# Lengths are one of these times a power of two from 4 up.
_FACTORS = (8, 9, 10, 12, 15)

_SIN_60 = math.sin(math.pi / 3)
_COS_72, _SIN_72 = math.cos(0.4 * math.pi), math.sin(0.4 * math.pi)
_COS_144, _SIN_144 = math.cos(0.8 * math.pi), math.sin(0.8 * math.pi)


class Transform(NamedTuple):
    roots: Array
    schedule: Array
    """Rows of (radix, span, first row, last row + 1, splits), in the order that they run.

    Radix 0 stands for the middle: the last split, the pointwise product and the first join.
    """


def next_length(least: int) -> int:
    """The shortest length, from `least` up, of those that are quick to transform."""
    power = 4
    while _FACTORS[-1] * power < least:
        power *= 2
    return next(factor * power for factor in _FACTORS if factor * power >= least)


@cache
def plan_transform(length: int, real: type) -> Transform:
    roots = np.exp(-2j * np.pi * np.arange(length) / length)
    number = np.result_type(real, np.complex64)
    return Transform(roots.astype(number), np.array(_schedule(length, 0, length)))


def _schedule(span: int, start: int, stop: int) -> list[tuple[int, ...]]:
    if span == 4:
        return [(0, 4, start, stop, 0)]
    radix = next(radix for radix in (5, 3, 4, 2) if span % (4 * radix) == 0)
    part = span // radix
    block = part if span > _BLOCK else stop - start
    inner = [row for at in range(start, stop, block) for row in _schedule(part, at, at + block)]
    return [(radix, span, start, stop, 1), *inner, (radix, span, start, stop, 0)]


@compiled_loop
def split(x: Array, transform: Transform) -> None:
    """Replace x by its transform, in digit-reversed order."""
    _run(x, x, transform, np.bool_(True), np.bool_(False))


@compiled_loop
def join(x: Array, transform: Transform) -> None:
    """Replace x, which is in digit-reversed order, by its transform."""
    _run(x, x, transform, np.bool_(False), np.bool_(True))


@compiled_loop
def convolve(x: Array, field: Array, transform: Transform) -> None:
    """Replace x by its length times the conjugate of its convolution with a real function u.

    `field` is what `split` makes of the modes of u. The conjugate lets the forward transform
    serve as the inverse.
    """
    _run(x, field, transform, np.bool_(True), np.bool_(True))


# Flags are NumPy booleans, since Numba would compile this again for each literal.
@compiled_loop
def _run(x: Array, field: Array, transform: Transform, splitting: Any, joining: Any) -> None:
    roots, schedule = transform
    for index in range(len(schedule)):
        radix, span = schedule[index, 0], schedule[index, 1]
        start, stop, splits = schedule[index, 2], schedule[index, 3], schedule[index, 4] == 1
        if radix == 0:
            _middle(x, field, start, stop, splitting and joining)
        elif splitting if splits else joining:
            gap, stride = span // radix, len(roots) // span
            if radix == 4:
                _pass_4(x, roots, start, stop, gap, stride, splits)
            elif radix == 2:
                _pass_2(x, roots, start, stop, gap, stride, splits)
            elif radix == 3:
                _pass_3(x, roots, start, stop, gap, stride, splits)
            else:
                _pass_5(x, roots, start, stop, gap, stride, splits)


@compiled_loop
def _four(a: Any, b: Any, c: Any, d: Any) -> Any:
    odd = times_i(b - d)
    return (a + c) + (b + d), (a - c) - odd, (a + c) - (b + d), (a - c) + odd


@compiled_loop
def _middle(x: Array, field: Array, start: int, stop: int, convolving: bool) -> None:
    for row in range(start, stop, 4):
        a, b, c, d = _four(load(x, row), load(x, row + 1), load(x, row + 2), load(x, row + 3))
        if convolving:
            a, b, c, d = _four(
                conjugate(times_real_part(a, load(field, row))),
                conjugate(times_real_part(b, load(field, row + 1))),
                conjugate(times_real_part(c, load(field, row + 2))),
                conjugate(times_real_part(d, load(field, row + 3))),
            )
        store(x, row, a)
        store(x, row + 1, b)
        store(x, row + 2, c)
        store(x, row + 3, d)


# In each pass, a butterfly takes rows that are `gap` apart. The twiddles w follow it to split, and
# precede it to join. The inner loops count by hand, because a range with a step costs a division.


@compiled_loop
def _pass_2(x: Array, w: Array, start: int, stop: int, gap: int, stride: int, splits: bool) -> None:
    for offset in range(gap):
        row, w1 = start + offset, w[np.uintp(offset * stride)]
        while row < stop:
            a, b = load(x, row), load(x, row + gap)
            if splits:
                a, b = a + b, (a - b) * w1
            else:
                a, b = a + b * w1, a - b * w1
            store(x, row, a)
            store(x, row + gap, b)
            row += 2 * gap


@compiled_loop
def _pass_3(x: Array, w: Array, start: int, stop: int, gap: int, stride: int, splits: bool) -> None:
    for offset in range(gap):
        row, turn = start + offset, np.uintp(offset * stride)
        w1, w2 = w[turn], w[turn + turn]
        while row < stop:
            a, b, c = load(x, row), load(x, row + gap), load(x, row + 2 * gap)
            if not splits:
                b, c = b * w1, c * w2
            even, odd = add_scaled(a, b + c, -0.5), times_i(b - c)
            a, b, c = a + (b + c), add_scaled(even, odd, -_SIN_60), add_scaled(even, odd, _SIN_60)
            if splits:
                b, c = b * w1, c * w2
            store(x, row, a)
            store(x, row + gap, b)
            store(x, row + 2 * gap, c)
            row += 3 * gap


@compiled_loop
def _pass_4(x: Array, w: Array, start: int, stop: int, gap: int, stride: int, splits: bool) -> None:
    for offset in range(gap):
        row, turn = start + offset, np.uintp(offset * stride)
        w1, w2, w3 = w[turn], w[turn + turn], w[turn + turn + turn]
        while row < stop:
            a, b = load(x, row), load(x, row + gap)
            c, d = load(x, row + 2 * gap), load(x, row + 3 * gap)
            if splits:
                a, b, c, d = _four(a, b, c, d)
                b, c, d = b * w1, c * w2, d * w3
            else:
                a, b, c, d = _four(a, b * w1, c * w2, d * w3)
            store(x, row, a)
            store(x, row + gap, b)
            store(x, row + 2 * gap, c)
            store(x, row + 3 * gap, d)
            row += 4 * gap


@compiled_loop
def _pass_5(x: Array, w: Array, start: int, stop: int, gap: int, stride: int, splits: bool) -> None:
    for offset in range(gap):
        row, turn = start + offset, np.uintp(offset * stride)
        w1, w2, w3, w4 = (
            w[turn],
            w[turn + turn],
            w[turn + turn + turn],
            w[turn + turn + turn + turn],
        )
        while row < stop:
            a, b, c = load(x, row), load(x, row + gap), load(x, row + 2 * gap)
            d, e = load(x, row + 3 * gap), load(x, row + 4 * gap)
            if not splits:
                b, c, d, e = b * w1, c * w2, d * w3, e * w4
            even_1 = add_scaled(add_scaled(a, b + e, _COS_72), c + d, _COS_144)
            even_2 = add_scaled(add_scaled(a, b + e, _COS_144), c + d, _COS_72)
            odd_1 = times_i(add_scaled((b - e) * _SIN_72, c - d, _SIN_144))
            odd_2 = times_i(add_scaled((b - e) * _SIN_144, c - d, -_SIN_72))
            a = a + (b + e) + (c + d)
            b, c, d, e = even_1 - odd_1, even_2 - odd_2, even_2 + odd_2, even_1 + odd_1
            if splits:
                b, c, d, e = b * w1, c * w2, d * w3, e * w4
            store(x, row, a)
            store(x, row + gap, b)
            store(x, row + 2 * gap, c)
            store(x, row + 3 * gap, d)
            store(x, row + 4 * gap, e)
            row += 5 * gap
