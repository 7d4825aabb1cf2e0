"""From a kernel method to the sums over one shard's seeds."""

from collections.abc import Callable, Iterator

import numpy as np

from mzlib.kernels.block import Block
from mzlib.kernels.continuation import Continuation
from mzlib.kernels.interpolation import interpolated
from mzlib.kernels.method import Method
from mzlib.kernels.rounding import inert_modes
from mzlib.kernels.seeds import SeedKernel, Seeds
from mzlib.memory.sums import Sums


def summing(
    method: Method, sums: Sums, shard: Seeds, keep: Callable[[SeedKernel], object] = id
) -> Iterator[Block]:
    """Adds the shard to `sums`, and yields each block once it is in. `keep` sees what is solved."""
    continuation, seeds = Continuation(method), sums.seeds
    sampled, lags = seeds.snapshot[sums.sampled], sums.sample.sums.shape[1]
    # Within the run, a kernel that ends in the first half of the range confirms itself.
    covers_run = seeds.range_lags >= (seeds.time[-1] - seeds.time[0]) / seeds.lag_step
    short = seeds.range_lags // 2 if covers_run else 0

    def solve(some: Seeds) -> Iterator[SeedKernel]:
        for kernel in continuation.over_the_range(some):
            sums.note(kernel)
            keep(kernel)
            yield kernel

    is_inert, longer = inert_modes(method.run, method.rounding), []
    stride = int(seeds.snapshot[1] - seeds.snapshot[0])
    for block in interpolated(method, solve, shard, stride, is_inert):
        sums.add(block)
        for index in np.flatnonzero((block.snapshot[:, None] == sampled).any(axis=1)).tolist():
            if block.lengths[index] <= short and not block.is_cut[index]:
                sums.add_to_sample(block.snapshot[index], block.whole(index), lags)
            else:
                longer.append(block.snapshot[index])
        yield block
    asked, kernels = continuation.further(shard[np.isin(shard.snapshot, longer)], lags)
    known = dict.fromkeys(longer, 1) | dict(zip(asked.snapshot, asked.lag_counts, strict=True))
    found = {kernel.snapshot: kernel.values for kernel in kernels}
    for snapshot, count in known.items():
        sums.add_to_sample(snapshot, found.get(snapshot, 0 * seeds.state[:1]), count)
    sums.overflowed |= continuation.overflowed


def summed(method: Method, seeds: Seeds) -> Sums:
    sums = Sums(seeds)
    for _ in summing(method, sums, seeds):
        pass
    return sums
