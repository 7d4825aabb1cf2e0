"""Writes memory.nc and decay.nc, from one pass over the shards."""

from mzlib.errors import ResultError
from mzlib.kernels.seeds import Seeds
from mzlib.memory.slope import Slopes
from mzlib.memory.sums import Sums
from mzlib.outputs.files.full_order import read_run, run_id
from mzlib.outputs.files.netcdf import opened, read, read_header, write_table
from mzlib.outputs.files.shards import ShardSet, read_kernels
from mzlib.stages.assembly import decay_table, memory_table
from mzlib.study.order import Order


def run(order: Order) -> None:
    case, count = order.case, order.arguments["shards"]
    kernel_fingerprint = order.arguments["kernel_fingerprint"]
    full = read_run(order.folder / "full_order.nc")
    shards = ShardSet.checked(order.folder, count, run_id(full), kernel_fingerprint)
    seeds = Seeds.of(full, case.kernel.stride, case.kernel.max_lag)
    sums = Sums(seeds, case.quadrature)
    for index, path in enumerate(shards.paths):
        found = []
        for kernel in read_kernels(path):
            sums.add(kernel)
            found.append(kernel.snapshot)
        if sorted(found) != seeds.shard(index, count).snapshot.tolist():
            raise ResultError(f"{path}: seeds are missing. Delete it and run again to rebuild it.")
    with opened(shards.paths[0]) as file:
        noise = read(file["noise"])
        slopes = Slopes(read(file["slope_time"]), read(file["slopes"]))
    memory = order.stamped(
        memory_table(full, sums, noise, slopes),
        shards=count,
        kernel_fingerprint=kernel_fingerprint,
        full_order_seconds=read_header(order.folder / "full_order.nc")["seconds"],
        kernel_seconds=sum(header["seconds"] for header in shards.headers),
    )
    decay = order.stamped(decay_table(full, sums))
    write_table(order.folder / "memory.nc", memory, order.settings)
    write_table(order.folder / "decay.nc", decay, order.settings)
