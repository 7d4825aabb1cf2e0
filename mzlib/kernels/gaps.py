"""Gaps between nodes, and the polynomial that fills each."""

import numpy as np

from mzlib.numerics.arrays import Array

NODES = 8
STENCIL = NODES + 2


def first_nodes(lefts: Array) -> Array:
    """Where the stencil of the gap after each of these nodes begins, if enough nodes follow."""
    return np.maximum(lefts - NODES // 2, 0)


def stencils_of(lefts: Array, count: int) -> Array:
    """(gap, 10) among `count` nodes: the eight nearest, and then two more."""
    first = np.minimum(first_nodes(lefts), count - STENCIL)[:, np.newaxis]
    skipped = np.clip(lefts[:, np.newaxis] - first + 1 - NODES // 2, 0, 2)
    return first + (np.arange(STENCIL) + skipped) % STENCIL


class Gaps:
    """Those after the nodes `lefts`. A node is an index of `nodes`, and a seed one of `time`."""

    def __init__(self, time: Array, nodes: Array, lefts: Array) -> None:
        stencils = stencils_of(lefts, len(nodes))
        first = stencils.min(initial=len(nodes))
        self.nodes = nodes[first : stencils.max(initial=0) + 1]
        """The seeds that are the nodes of any stencil."""
        self.stencils, self.ends = stencils - first, lefts[:, np.newaxis] + [0, 1] - first
        left, right = self.nodes[self.ends].T
        widths = right - left - 1
        self.owners, self.firsts = np.arange(len(lefts)).repeat(widths), widths.cumsum() - widths
        """The gap of each of `seeds`, and where each gap begins among those."""
        place, width = np.arange(len(self.owners)) - self.firsts[self.owners], widths[self.owners]
        self.seeds = left[self.owners] + 1 + place
        # The midpoint rule, over groups that are short beside the gap.
        group = 1 + 2 * (width >= 6) + 2 * (width >= 15)
        is_grouped = place < width - width % group
        self.counts = np.where(is_grouped, group * (place % group == group // 2), 1.0)
        """As `Block.counts`."""

        times = (time[self.nodes[self.stencils]] - time[left, np.newaxis]).round(9)
        places = (time[self.seeds] - time[left][self.owners]).round(9)
        apart = times[:, :, np.newaxis] - times[:, np.newaxis] + np.eye(STENCIL)
        offsets = places[:, np.newaxis] - times[self.owners, :NODES]
        product = offsets.prod(axis=1, keepdims=True)
        self.weights = product / offsets / apart[:, :NODES, :NODES].prod(axis=2)[self.owners]
        """(seed, 8)"""
        left_out = np.array([times.max(axis=1), times.min(axis=1)])[..., np.newaxis]
        self.checks = self.largest(abs(product)) * (times - left_out) / apart.prod(axis=2)
        """Weights (2, gap, 10) for the most that one more node changes, on either side.

        One alone may agree by chance.
        """

    def __len__(self) -> int:
        return len(self.ends)

    def largest(self, values: Array) -> Array:
        """(seed, ...) → (gap, ...)"""
        return np.maximum.reduceat(values, self.firsts)

    def on_all_nodes(self, weights: Array, gaps: Array) -> Array:
        """Weights (row, node), from those (row, 8 or 10) on the stencil of each row's gap."""
        spread = np.zeros((len(gaps), len(self.nodes)))
        spread[np.arange(len(gaps))[:, np.newaxis], self.stencils[gaps, : weights.shape[1]]] = (
            weights
        )
        return spread
