"""The integrand of the memory at times that memory.nc does not hold, gathered from the shards."""

from pathlib import Path

import numpy as np

from mzlib.kernels.block import in_blocks
from mzlib.kernels.seeds import Seeds
from mzlib.memory.history import History
from mzlib.numerics.arrays import Array
from mzlib.outputs.files.full_order import read_run
from mzlib.outputs.files.kernel_store import KernelStore


def read_histories(folder: Path, rows: list[int]) -> Array:
    """K(φ̂(s), t − s) as (row, seed, m), for t the time of each of these seeds."""
    store = KernelStore(folder)
    settings = store.settings["kernel"]
    seeds = Seeds.of(read_run(folder / "full_order.nc"), settings["stride"], settings["max_lag"])
    history = History(seeds, rows)
    for block in in_blocks(store.kernels(range(max(rows) + 1))):
        history.add(block, np.searchsorted(seeds.snapshot, block.snapshot))
    return history.values if seeds.mode_starts is None else seeds.sizes(history.values)
