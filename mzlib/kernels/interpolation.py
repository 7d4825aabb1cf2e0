"""Solve only the seeds that need it. K is as smooth along the run as the run is.

The seeds that are solved are *nodes*, and those in a gap between two nodes get the polynomial
through the eight nearest. A gap is halved until the next node on each side agrees, and until the
polynomial gives back the seeds' own states, which shows any roughness that lies between nodes.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mzlib.kernels.block import Block, in_blocks, mixed
from mzlib.kernels.method import Method
from mzlib.kernels.pool import Pool
from mzlib.kernels.seeds import SHORTEST_STRETCH, SeedKernel, Seeds
from mzlib.numerics.arrays import Array

Solve = Callable[[Seeds], Iterable[SeedKernel]]

NODES = 8
WIDEST_GAP = 32
# What one more node changes is the error of a smooth kernel, and a part of that of a rough one.
MARGIN = 7
# Each mode is held to this many tolerances of its own peak, whatever its unit.
EACH_MODE = 5
WITNESS_SHARE = 0.3
SINGLE_ROUNDING = 2e-6
CHECKED_LAGS = 48
BATCH_BYTES = 100e6
# Where nodes lie close, several batches make one round, up to about this many seeds.
ROUND_SEEDS = 192
SMALL_BYTES = 200_000


def interpolated(
    method: Method, solve: Solve, seeds: Seeds, stride: int, is_inert: Array
) -> Iterator[Block]:
    """The kernels of all `seeds`, within tolerance. Inert modes have no peak of their own."""
    breaks = np.flatnonzero(np.diff(seeds.snapshot) != stride) + 1
    is_left = np.ones(len(seeds), bool)
    for stretch in np.split(np.arange(len(seeds)), breaks):
        if method.seeds_at_once and len(stretch) >= SHORTEST_STRETCH:
            is_left[stretch] = False
            yield from _Stretch(method, seeds[stretch], is_inert).blocks(solve)
    if is_left.any():
        yield from in_blocks(solve(seeds[is_left]))


class _Gap(NamedTuple):
    """Seeds are counted within the stretch."""

    left: int
    right: int
    stencil: list[int]
    """The eight nodes, and then two more."""
    weights: Array
    """(seed, 8)"""
    check: Array
    """Weights (2, 10) for the most that either of those changes. One alone may agree by chance."""


class _Stretch:
    """Marches through neighbouring seeds, and holds only the nodes near an open gap."""

    def __init__(self, method: Method, seeds: Seeds, is_inert: Array) -> None:
        self._seeds, self._tolerance, self._is_inert = seeds, method.tolerance, is_inert
        self._batch, self._witness = method.seeds_at_once, method.witness(seeds)
        sizes, spans = np.abs(self._witness).max(axis=0), np.abs(self._witness - self._witness[0])
        self._witness_limits = 1e-3 * sizes, spans.max(axis=0), 1e-14 * (10 * sizes + sizes.max())
        self._time = (seeds.time - seeds.time[0]) / (seeds.time[1] - seeds.time[0])
        self._pool, self._slots = (
            Pool(5 * self._batch, seeds.range_lags),
            dict[int, int](),
        )
        self._is_open = np.ones(len(seeds), bool)
        self._front, self._spacing = -1, float(np.clip(len(seeds) // 24, 2, 4))

    def blocks(self, solve: Solve) -> Iterator[Block]:
        halves: list[int] = []
        while self._is_open.any():
            new = self._next_nodes(halves)
            for kernel in solve(self._seeds[np.array(new)]):
                node = int(self._seeds.snapshot.searchsorted(kernel.snapshot))
                self._slots[node] = self._pool.put(kernel)
            self._is_open[new] = False
            gaps, halves = self._gaps()
            errors = self._errors(gaps) if gaps else np.zeros(0)
            passed = []
            for gap, error in zip(gaps, errors, strict=True):
                if error <= 1 and self._is_smooth(gap):
                    passed.append(gap)
                    self._is_open[gap.left : gap.right] = False
                else:
                    halves.append((gap.left + gap.right) // 2)
            self._respace(gaps, errors, halves)
            yield self._block(new, passed)
            self._forget()

    def _next_nodes(self, halves: list[int]) -> list[int]:
        """The middles of gaps that failed, in a batch that is filled up with nodes further on."""
        last, size = (
            len(self._seeds) - 1,
            self._pool.values[:1, : self._pool.lengths.max(initial=0)].nbytes,
        )
        is_large = (
            not size and self._seeds.range_lags * self._seeds.state[0].nbytes > BATCH_BYTES / 8
        )
        batch = 2 if is_large else int(np.clip(BATCH_BYTES // max(size, 1), 2, self._batch))
        if size and 2 * batch * self._spacing < ROUND_SEEDS and size < SMALL_BYTES:
            batch *= int(min(ROUND_SEEDS // (batch * self._spacing), 3))
        new = sorted(halves)
        while self._front < last and (not new or len(new) % batch):
            if new and len(self._slots) > 2 * (batch + NODES):
                break
            # At either end the polynomial is one-sided, and needs closer nodes.
            to_end = min(self._front, last - self._front)
            step = min(int(self._spacing), 1 + to_end // 2) if self._front >= 0 else 1
            self._front = min(self._front + step, last)
            new.append(self._front)
        return new

    def _gaps(self) -> tuple[list[_Gap], list[int]]:
        """The open gaps that have their nodes, and the middles of those that never will."""
        nodes, gaps, halves = sorted(self._slots), [], []
        is_whole = self._front == len(self._seeds) - 1
        for at, (left, right) in enumerate(pairwise(nodes)):
            if not self._is_open[left + 1]:
                continue
            first = max(at - NODES // 2, 0)
            if first + NODES + 2 > len(nodes) and not is_whole:
                break
            ten = nodes[max(min(first, len(nodes) - NODES - 2), 0) :][: NODES + 2]
            if len(ten) < NODES + 2 or self._pool.is_cut[[self._slots[n] for n in ten]].any():
                halves.append((left + right) // 2)
                continue
            skipped = min(max(ten.index(left) + 1 - NODES // 2, 0), 2)
            stencil = ten[skipped:] + ten[:skipped]
            times = self._time[[*stencil, *range(left + 1, right)]] - self._time[left]
            gaps.append(_Gap(left, right, stencil, *_lagrange(times.round(9).tobytes())))
        return gaps, halves

    def _errors(self, gaps: list[_Gap]) -> Array:
        """Each gap's estimated error, as a share of what is allowed."""
        slots = np.array([[self._slots[node] for node in gap.stencil] for gap in gaps])
        ends = np.array([[self._slots[gap.left], self._slots[gap.right]] for gap in gaps])
        lags, each = _checked_lags(int(self._pool.lengths[slots].max())), np.arange(len(gaps))
        values, checks = (
            self._pool.values[:, lags],
            np.zeros((len(gaps), len(self._pool.values), 2)),
        )
        checks[each[:, None], slots] = [gap.check.T for gap in gaps]
        misses = np.maximum(
            *(self._seeds.sizes(mixed(each, values)) for each in checks.transpose(2, 0, 1))
        )
        used, ends = np.unique(ends, return_inverse=True)
        sizes, ends = self._seeds.sizes(values[used]), ends.reshape(-1, 2)
        floor = SINGLE_ROUNDING if values.real.dtype == np.float32 else 0.0

        def share(miss: Array, peaks: Array) -> Array:
            """From the largest miss (gap, mode), and the peaks of its ends (gap, 2, mode)."""
            overall = self._tolerance * peaks.max(axis=2).min(axis=1) * dips
            own = np.where(self._is_inert, np.inf, EACH_MODE * self._tolerance * peaks.max(axis=1))
            allowed = np.minimum(
                overall[:, None], np.maximum(own, floor * peaks.max((1, 2))[:, None])
            )
            with np.errstate(all="ignore"):
                return MARGIN * np.where(miss > 0, miss / allowed, 0).max(axis=1)

        # A kernel may pass through zero between two nodes.
        highest = sizes.max(axis=2)
        tops = values[slots[:, :NODES], highest.argmax(axis=1)[ends[:, :1]]]
        owners = np.repeat(each, [len(gap.weights) for gap in gaps])
        between = (
            np.concatenate([gap.weights for gap in gaps])[:, None].astype(tops.dtype) @ tops[owners]
        )
        firsts = owners.searchsorted(each)
        lowest = np.minimum.reduceat(self._seeds.sizes(between[:, 0]).max(axis=1), firsts)
        dips = np.minimum(lowest / np.maximum(highest.max(axis=1)[ends].min(axis=1), 1e-300), 1)
        errors = share(misses.max(axis=1), sizes.max(axis=1)[ends])
        # If it grows past the end of the run, the lags that the memory needs are judged apart.
        needed = lags < self._seeds.lag_counts[[gap.right for gap in gaps], None]
        if not needed[each[:, None], highest.argmax(axis=1)[ends]].all():
            early = (sizes[ends] * needed[:, None, :, None]).max(axis=2)
            errors = np.maximum(errors, share((misses * needed[..., None]).max(axis=1), early))
        return np.where(np.isnan(errors), np.inf, errors)

    def _is_smooth(self, gap: _Gap) -> bool:
        near, (least, most, rounding) = self._witness[gap.stencil[:NODES]], self._witness_limits
        miss = np.abs(gap.weights @ near - self._witness[gap.left + 1 : gap.right])
        scale = np.minimum(np.maximum(np.abs(near).max(axis=0), least), most)
        return bool((miss <= WITNESS_SHARE * self._tolerance * scale + rounding).all())

    def _respace(self, gaps: list[_Gap], errors: Array, halves: list[int]) -> None:
        """The error grows as the eighth power of the spacing. A failed gap wastes no solve."""
        if gaps:
            latest = slice(-NODES, None)
            widths = np.array(
                [(max(g.stencil) - min(g.stencil)) / (NODES + 1) for g in gaps[latest]]
            )
            ideal = np.median(widths * (0.5 / np.maximum(errors[latest], 1e-9)) ** (1 / NODES))
            failed = sum(half > gaps[latest][0].left for half in halves)
            widest = self._spacing * (0.75 if 2 * failed > len(widths) else 2)
            self._spacing = float(np.clip(ideal + 0.4, 2, max(2, min(widest, WIDEST_GAP))))

    def _block(self, new: list[int], gaps: list[_Gap]) -> Block:
        seeds = np.concatenate([new, *(np.arange(gap.left + 1, gap.right) for gap in gaps)])
        stencils = [[node] * NODES for node in new] + [gap.stencil[:NODES] for gap in gaps]
        slots = np.array([[self._slots[node] for node in stencil] for stencil in stencils])
        slots = np.repeat(slots, [1] * len(new) + [len(gap.weights) for gap in gaps], axis=0)
        weights = np.concatenate([np.eye(1, NODES).repeat(len(new), 0), *(g.weights for g in gaps)])
        order, pool = np.argsort(seeds), self._pool
        slots = slots[order]
        lengths, is_cut = pool.lengths[slots].max(axis=1), pool.is_cut[slots[:, 0]]
        snapshot = self._seeds.snapshot[seeds[order]]
        counts = np.concatenate([np.ones(len(new)), *(_counts(len(gap.weights)) for gap in gaps)])
        kernels = slots, weights[order], pool.values, pool.owners
        return Block(snapshot, *kernels, lengths, is_cut, counts[order])

    def _forget(self) -> None:
        """Of the nodes behind the first open seed, only a stencil's worth can still serve."""
        first_open = int(self._is_open.argmax())
        behind = sorted(node for node in self._slots if node < first_open)
        self._pool.release([self._slots.pop(node) for node in behind[: -NODES - 1]])


@lru_cache(1024)
def _lagrange(times: bytes) -> tuple[Array, Array]:
    """`_Gap.weights` and `_Gap.check`, from the times of the ten nodes and then of the seeds."""
    nodes, places = np.split(np.frombuffer(times), [NODES + 2])
    apart = nodes[:, None] - nodes + np.eye(NODES + 2)
    offsets = places[:, None] - nodes[:NODES]
    product = offsets.prod(axis=1, keepdims=True)
    weights = product / offsets / apart[:NODES, :NODES].prod(axis=1)
    check, order = np.zeros((2, NODES + 2)), np.argsort(nodes)
    for row, nine in zip(check, (order[:-1], order[1:]), strict=True):
        row[nine] = np.abs(product).max() / apart[np.ix_(nine, nine)].prod(axis=1)
    return weights, check


@lru_cache(WIDEST_GAP)
def _counts(seeds: int) -> Array:
    """The midpoint rule, over groups that are short beside the gap."""
    group, counts = 1 + 2 * ((seeds >= 6) + (seeds >= 15)), np.ones(seeds)
    grouped = counts[: seeds - seeds % group].reshape(-1, group)
    grouped[:] = group * (np.arange(group) == group // 2)
    return counts


@lru_cache(16)
def _checked_lags(length: int) -> Array:
    """An estimate needs only a sample: close at first, where kernels change fastest."""
    even = np.linspace(0, length - 1, max(CHECKED_LAGS * 2 // 3, length // 16))
    return np.unique(np.r_[np.geomspace(1, length, CHECKED_LAGS // 3) - 1, even].astype(int))
