"""Writes memory.nc and decay.nc, by adding the shards' sums."""

import numpy as np

from mzlib.errors import ResultError
from mzlib.kernels.seeds import Seeds
from mzlib.memory.sums import Sums
from mzlib.outputs.files.full_order import read_run, run_id
from mzlib.outputs.files.netcdf import opened, read, read_header, write_table
from mzlib.outputs.files.shards import ShardSet, add_shard
from mzlib.stages.assembly import ONCE, assemble
from mzlib.study.order import Order


def run(order: Order) -> None:
    case, count = order.case, order.arguments["shards"]
    kernel_fingerprint = order.arguments["kernel_fingerprint"]
    full = read_run(order.folder / "full_order.nc")
    shards = ShardSet.checked(order.folder, count, run_id(full), kernel_fingerprint)
    seeds = Seeds.of(full, case.kernel.stride, case.kernel.max_lag)
    sums = Sums(seeds)
    for index, path in enumerate(shards.paths):
        with opened(path) as file:
            if not np.array_equal(read(file["snapshot"]), seeds.shard(index, count).snapshot):
                raise ResultError(f"{path}: seeds are missing. Delete it and run again.")
            add_shard(sums, file)
            if index == 0:
                once = {name: read(file[name]) for name in ONCE}
    memory, decay = assemble(case, full, sums, once)
    order.stamped(
        memory,
        shards=count,
        kernel_fingerprint=kernel_fingerprint,
        full_order_seconds=read_header(order.folder / "full_order.nc")["seconds"],
        kernel_seconds=sum(header["seconds"] for header in shards.headers),
    )
    order.stamped(decay)
    write_table(order.folder / "memory.nc", memory, order.settings)
    write_table(order.folder / "decay.nc", decay, order.settings)
