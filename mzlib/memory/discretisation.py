"""What the sum over seeds misses of the memory integral, found by a better rule beside it.

The better rule integrates a cubic through each four seeds. Where seeds lie several lags apart, the
kernel may fall steeply within the latest gap, so there it uses every lag of the two seeds around.
"""

from functools import lru_cache

import numpy as np

from mzlib.kernels.block import Block
from mzlib.kernels.seeds import Seeds
from mzlib.numerics.arrays import Array

# In both rules a seed's weight settles once this many seeds have followed it.
NEAR = 4


class Discretisation:
    """Two running sums (time, m): rectangle less trapezoid, and that less the better rule."""

    def __init__(self, seeds: Seeds, rule: tuple[Array, Array], trapezoid: tuple[Array, Array]):
        self.sums = np.zeros((2, *seeds.state.shape), seeds.state.dtype)
        self._lag_step = seeds.lag_step
        self._gaps = np.round(np.diff(seeds.time) / seeds.lag_step, 4)
        self._uses_lags = bool(np.median(self._gaps) >= 2)
        self.checked = slice(-1 if self._uses_lags else None)
        """The times at which the sums hold. The last seed has no lags to lend to its gap."""
        ruled, halved = (np.stack([own, *[later] * NEAR], 1) for own, later in (rule, trapezoid))
        cubic = cubic_weights(seeds.time)
        # With the latest gap left to the lags, the cubics end one seed earlier.
        cubic = np.pad(cubic, ((0, 0), (1, 0))) if self._uses_lags else cubic[:, [0, 1, 2, 3, 3]]
        self._weights = np.stack([ruled - halved, halved - cubic], axis=1)[..., np.newaxis]
        far = np.abs(self._weights[:, :, NEAR]).max(axis=(1, 2))
        # Between even seeds the rules agree, which spares the long part of the sum.
        self.differs_far = far > 1e-7 * np.abs(halved[:, 1])

    def add(self, block: Block, seeds: Array, near: Array) -> None:
        """`near` (seed, NEAR, m) is each kernel at its own time and at those of the next seeds."""
        for step in range(NEAR):
            fits = seeds + step < self.sums.shape[1]
            terms = self._weights[seeds[fits], :, step] * near[fits, step, np.newaxis]
            self.sums[:, seeds[fits] + step] += terms.swapaxes(0, 1)
        if not self._uses_lags:
            return
        widest = self._gaps[max(seeds.min() - 1, 0) : seeds.max() + 1].max()
        for seed, values in zip(seeds, block.at(slice(int(widest) + 2)), strict=True):
            for side in (0, 1):
                if 0 < seed + side <= len(self._gaps):
                    shares = _lag_weights(self._gaps[seed + side - 1])[side, : len(values)]
                    self.sums[1, seed + side] -= self._lag_step * shares @ values[: len(shares)]

    def add_far(self, seed: int, later: Array) -> None:
        """For a seed that `differs_far`, from its kernel at the times of all later seeds."""
        weights = self._weights[seed, :, NEAR:]
        self.sums[:, seed + NEAR : seed + 1 + len(later)] += weights * later[NEAR - 1 :]

    def errors(self, rule: str, stride: int) -> tuple[Array, Array]:
        """The rule's error if every snapshot were a seed, and what `stride` adds to that."""
        first_order, second_order = self.sums[0] * (rule == "rectangle"), self.sums[1]
        quadrature = first_order / stride + second_order / stride**2
        return quadrature, first_order + second_order - quadrature


def cubic_weights(time: Array) -> Array:
    """[n, j] is the weight of node n in an integral that ends j nodes later, or more for j = 3.

    Each gap gets the cubic through its end and the three nodes before, as in Adams and Moulton's
    scheme. The first three gaps share one polynomial, through as many nodes as there are.
    """
    count = len(time)
    # Row e holds what reaching node e adds to the weights of nodes e, e − 1, ...
    added = np.zeros((count + 3, 4))
    for end in range(1, min(4, count)):
        added[end, : end + 1] = _integrating(time[np.newaxis, end::-1], time[:1])[0]
    added[2 : min(4, count), 1:] -= added[1 : min(4, count) - 1, :3].copy()
    ends = np.arange(4, count)
    added[ends] = _integrating(time[ends[:, np.newaxis] - np.arange(4)], time[ends - 1])
    return np.cumsum([added[j : j + count, j] for j in range(4)], axis=0).T


def _integrating(nodes: Array, starts: Array) -> Array:
    """The weights that integrate the polynomial through each row of nodes, up to its first."""
    span, powers = (nodes[:, 0] - starts)[:, np.newaxis], np.arange(nodes.shape[1])[:, np.newaxis]
    back = (nodes[:, :1] - nodes) / span
    return (
        span * np.linalg.solve(back[:, np.newaxis] ** powers, 1 / (powers + 1)[np.newaxis])[..., 0]
    )


@lru_cache(64)
def _lag_weights(gap: float) -> Array:
    """(2, lag): over a gap of so many lags, K blends from the later seed's to the earlier one's."""
    whole, part = int(gap), gap % 1
    weights = np.zeros(whole + 2)
    weights[:whole] += 0.5
    weights[1 : whole + 1] += 0.5
    if whole >= 2:
        gregory = np.array([-3, 4, -1]) / 24
        weights[:3] += gregory
        weights[whole - 2 : whole + 1] += gregory[::-1]
    weights[whole:] += part - part**2 / 2, part**2 / 2
    earlier = np.arange(whole + 2) / max(gap, 1e-4)
    return weights * np.stack([1 - earlier, earlier])
