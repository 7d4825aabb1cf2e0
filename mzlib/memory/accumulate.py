"""The compiled twin of `Sums._add_plainly`. It forms each seed's kernel and never stores it."""

import math

import numpy as np

from mzlib.kernels.block import Block
from mzlib.memory.magnitudes import Magnitudes
from mzlib.numerics.arrays import Array
from mzlib.numerics.compiled import compiled, compiled_loop

# The sources' parts in one chunk of lags stay in the cache while every seed uses them.
CHUNK_VALUES = 512


def accumulate(
    block: Block,
    seeds: Array,
    weights: Array,
    apart: int,
    memory: Array,
    sizes: Magnitudes,
    counts: Array,
) -> None:
    """Add `weights` × K to the `memory` of later seeds, and `counts` × |K| to `sizes`.

    The kernels are complex64 with eight sources, so their squares are safe in double precision.
    A node is all eight of its own sources.
    """
    sums, bins = sizes.sums, sizes.block[seeds]
    sizes.used = max(sizes.used, int(block.lengths.max()))
    needed = np.minimum(block.lengths, (len(memory) - seeds) * apart)
    lengths = np.where(counts > 0, block.lengths, needed)
    pool, mix = block.pool.view(np.float32), block.weights.astype(np.float32)
    flat = pool.reshape(len(pool), -1), memory.reshape(-1).view(float), sums.reshape(len(sums), -1)
    parts = block.sources, mix, lengths, seeds, weights, counts, bins
    _add(flat, parts, pool.shape[2], apart)


@compiled
def _add(arrays: tuple, parts: tuple, width: int, apart: int) -> None:
    chunk = max(CHUNK_VALUES // width, 1)
    room = np.empty(chunk * width, np.float32)
    for first in range(0, parts[2].max(), chunk):
        _add_chunk(arrays, parts, width, apart, first, room)


@compiled_loop
def _add_chunk(
    arrays: tuple, parts: tuple, width: int, apart: int, first: int, room: Array
) -> None:
    """As many lags from `first` on as there is `room` for."""
    pool, memory, sums = arrays
    sources, mix, lengths, seeds, weights, counts, bins = parts
    chunk = len(room) // width
    for i in range(len(seeds)):
        start, stop = first * width, min(first + chunk, lengths[i]) * width
        if stop <= start:
            continue
        s = sources[i]
        values = pool[s[0], start:stop]
        if s[0] != s[1]:
            a, b, values = values, pool[s[1], start:stop], room[: stop - start]
            c, d = pool[s[2], start:stop], pool[s[3], start:stop]
            e, f = pool[s[4], start:stop], pool[s[5], start:stop]
            g, h = pool[s[6], start:stop], pool[s[7], start:stop]
            wa, wb, wc, wd = mix[i, 0], mix[i, 1], mix[i, 2], mix[i, 3]
            we, wf, wg, wh = mix[i, 4], mix[i, 5], mix[i, 6], mix[i, 7]
            for j in range(len(values)):
                values[j] = wa * a[j] + wb * b[j] + wc * c[j] + wd * d[j]
            for j in range(len(values)):
                values[j] += we * e[j] + wf * f[j] + wg * g[j] + wh * h[j]
        sizes = sums[bins[i], start // 2 : stop // 2]
        count = counts[i]
        for j in range(len(sizes) if count else 0):
            real, imaginary = np.float64(values[2 * j]), np.float64(values[2 * j + 1])
            sizes[j] += count * math.sqrt(real * real + imaginary * imaginary)
        # Where seeds lie a lag apart, the rows of the memory follow each other as the lags do.
        later, end = max(-(-first // apart), 1), -(-stop // (width * apart))
        weight, rows = weights[i], max(end - later, 1) if apart == 1 else 1
        while later < end:
            row = memory[(seeds[i] + later) * width : (seeds[i] + later + rows) * width]
            kernel = values[(later * apart - first) * width :]
            for j in range(len(row)):
                row[j] += weight * kernel[j]
            later += rows
