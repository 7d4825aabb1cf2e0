"""Solve only the seeds that need it. K is as smooth along the run as the run is.

The seeds that are solved are *nodes*, and those in a gap between two nodes get the polynomial
through the eight nearest. A gap is halved until the next node on each side agrees, and until the
polynomial gives back the seeds' own states, which shows any roughness that lies between nodes.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

import numpy as np

from mzlib.kernels.block import Block, in_blocks, mixed
from mzlib.kernels.gaps import NODES, STENCIL, Gaps, first_nodes, stencils_of
from mzlib.kernels.method import Method
from mzlib.kernels.pool import Pool
from mzlib.kernels.seeds import SHORTEST_STRETCH, SeedKernel, Seeds
from mzlib.numerics.arrays import Array

Solve = Callable[[Seeds], Iterable[SeedKernel]]

WIDEST_GAP = 32
# What one more node changes is the error of a smooth kernel, and a part of that of a rough one.
MARGIN = 7
# Each mode is held to this many tolerances of its own peak, whatever its unit.
EACH_MODE = 5
WITNESS_SHARE = 0.3
SINGLE_ROUNDING = 2e-6
CHECKED_LAGS = 48
BATCH_BYTES = 100e6
# A round has a fixed cost. So for kernels below so many bytes, it takes several batches where
# nodes lie close, up to about so many seeds.
ROUND_SEEDS = {25_000: 900, 200_000: 192}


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


class _Stretch:
    """Marches through neighbouring seeds, and holds only the nodes near an open gap."""

    def __init__(self, method: Method, seeds: Seeds, is_inert: Array) -> None:
        self._seeds, self._tolerance, self._is_inert = seeds, method.tolerance, is_inert
        self._batch, self._witness = method.seeds_at_once, method.witness(seeds)
        sizes, spans = np.abs(self._witness).max(axis=0), np.abs(self._witness - self._witness[0])
        self._witness_limits = 1e-3 * sizes, spans.max(axis=0), 1e-14 * (10 * sizes + sizes.max())
        self._time = (seeds.time - seeds.time[0]) / (seeds.time[1] - seeds.time[0])
        self._pool, self._slots = Pool(8 * self._batch, seeds.range_lags), dict[int, int]()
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
            slots, passed = self._slots_of(gaps.nodes), np.zeros(0, bool)
            if len(gaps):
                errors = self._errors(gaps, slots)
                passed = (errors <= 1) & self._are_smooth(gaps)
                halves += _middles(gaps.nodes, gaps.ends[~passed, 0])
                self._respace(gaps, errors, halves)
            is_filled = passed[gaps.owners]
            self._is_open[gaps.seeds[is_filled]] = False
            yield self._block(np.array(new), gaps, slots, is_filled)
            self._forget()

    def _next_nodes(self, halves: list[int]) -> list[int]:
        """The middles of gaps that failed, in a batch that is filled up with nodes further on."""
        last, pool = len(self._seeds) - 1, self._pool
        size = pool.values[:1, : pool.lengths.max(initial=0)].nbytes
        is_large = (
            not size and self._seeds.range_lags * self._seeds.state[0].nbytes > BATCH_BYTES / 8
        )
        batch = 2 if is_large else int(np.clip(BATCH_BYTES // max(size, 1), 2, self._batch))
        reach = next((seeds for most, seeds in ROUND_SEEDS.items() if 0 < size < most), 0)
        batch *= int(np.clip(reach // (batch * self._spacing), 1, 3))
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

    def _slots_of(self, nodes: Array) -> Array:
        return np.array([self._slots[node] for node in nodes.tolist()], int)

    def _gaps(self) -> tuple[Gaps, list[int]]:
        """The open gaps that have their nodes, and the middles of those that never will."""
        nodes = np.array(sorted(self._slots))
        lefts = np.flatnonzero(self._is_open[nodes[:-1] + 1])
        if self._front < len(self._seeds) - 1:
            lefts = lefts[first_nodes(lefts) + STENCIL <= len(nodes)]
        lacks: Array = np.ones(len(lefts), bool)
        if len(nodes) >= STENCIL:
            is_cut = self._pool.is_cut[self._slots_of(nodes)]
            lacks = np.count_nonzero(is_cut[stencils_of(lefts, len(nodes))], axis=1) > 0
        return Gaps(self._time, nodes, lefts[~lacks]), _middles(nodes, lefts[lacks])

    def _errors(self, gaps: Gaps, slots: Array) -> Array:
        """Each gap's estimated error, as a share of what is allowed."""
        lags = _checked_lags(int(self._pool.lengths[slots[gaps.stencils]].max()))
        values, each = self._pool.values[slots[:, None], lags], np.arange(len(gaps))
        checks = (gaps.on_all_nodes(check, each) for check in gaps.checks)
        misses = np.maximum(*(self._seeds.sizes(mixed(check, values)) for check in checks))
        used, ends = np.unique(gaps.ends, return_inverse=True)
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
        tops = values[gaps.stencils[:, :NODES], highest.argmax(axis=1)[ends[:, :1]]]
        between = gaps.weights[:, None].astype(tops.dtype) @ tops[gaps.owners]
        lowest = -gaps.largest(-self._seeds.sizes(between[:, 0]).max(axis=1))
        dips = np.minimum(lowest / np.maximum(highest.max(axis=1)[ends].min(axis=1), 1e-300), 1)
        errors = share(misses.max(axis=1), sizes.max(axis=1)[ends])
        # If it grows past the end of the run, the lags that the memory needs are judged apart.
        needed = lags < self._seeds.lag_counts[gaps.nodes[gaps.ends[:, 1:]]]
        if not needed[each[:, None], highest.argmax(axis=1)[ends]].all():
            early = (sizes[ends] * needed[:, None, :, None]).max(axis=2)
            errors = np.maximum(errors, share((misses * needed[..., None]).max(axis=1), early))
        return np.where(np.isnan(errors), np.inf, errors)

    def _are_smooth(self, gaps: Gaps) -> Array:
        near, (least, most, rounding) = self._witness[gaps.nodes], self._witness_limits
        near = near.astype(np.result_type(near, float), copy=False)
        found = mixed(gaps.on_all_nodes(gaps.weights, gaps.owners), near)
        miss = gaps.largest(np.abs(found - self._witness[gaps.seeds]))
        sizes = np.abs(near)[gaps.stencils.T[:NODES]].max(axis=0)
        scale = np.minimum(np.maximum(sizes, least), most)
        return np.all(miss <= WITNESS_SHARE * self._tolerance * scale + rounding, axis=1)

    def _respace(self, gaps: Gaps, errors: Array, halves: list[int]) -> None:
        """The error grows as the eighth power of the spacing. A failed gap wastes no solve."""
        latest = slice(-NODES, None)
        widths = np.ptp(gaps.nodes[gaps.stencils[latest]], axis=1) / (NODES + 1)
        ideal = np.median(widths * (0.5 / np.maximum(errors[latest], 1e-9)) ** (1 / NODES))
        failed = np.count_nonzero(halves > gaps.nodes[gaps.ends[latest][0, 0]])
        widest = self._spacing * (0.75 if 2 * failed > len(widths) else 2)
        self._spacing = float(np.clip(ideal + 0.4, 2, max(2, min(widest, WIDEST_GAP))))

    def _block(self, new: Array, gaps: Gaps, slots: Array, is_filled: Array) -> Block:
        """Of the new nodes, and of these seeds in the gaps."""
        seeds, pool = np.concatenate([new, gaps.seeds[is_filled]]), self._pool
        order = np.argsort(seeds)

        def merged(own: Array, between: Array) -> Array:
            own = np.broadcast_to(own, (len(new), *between.shape[1:]))
            return np.concatenate([own, between[is_filled]])[order]

        sources = merged(self._slots_of(new)[:, None], slots[gaps.stencils[gaps.owners, :NODES]])
        kernels = sources, merged(np.eye(1, NODES), gaps.weights), pool.values, pool.owners
        lengths, is_cut = pool.lengths[sources].max(axis=1), pool.is_cut[sources[:, 0]]
        counts = merged(np.ones(1), gaps.counts)
        return Block(self._seeds.snapshot[seeds[order]], *kernels, lengths, is_cut, counts)

    def _forget(self) -> None:
        """Of the nodes behind the first open seed, only a stencil's worth can still serve."""
        first_open = int(self._is_open.argmax())
        behind = sorted(node for node in self._slots if node < first_open)
        self._pool.release([self._slots.pop(node) for node in behind[: -NODES - 1]])


def _middles(nodes: Array, lefts: Array) -> list[int]:
    return ((nodes[lefts] + nodes[lefts + 1]) // 2).tolist()


@lru_cache(16)
def _checked_lags(length: int) -> Array:
    """An estimate needs only a sample: close at first, where kernels change fastest."""
    even = np.linspace(0, length - 1, max(CHECKED_LAGS * 2 // 3, length // 16))
    return np.unique(np.r_[np.geomspace(1, length, CHECKED_LAGS // 3) - 1, even].astype(int))
