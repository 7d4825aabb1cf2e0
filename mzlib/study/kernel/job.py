"""Writes one kernel shard. The first also holds the noise and the slope check."""

import os

from mzlib.inputs import systems
from mzlib.kernels import method_named
from mzlib.kernels.seeds import Seeds
from mzlib.memory.summing import summing
from mzlib.memory.sums import Sums
from mzlib.numerics import progress
from mzlib.outputs.files.full_order import read_run, run_id
from mzlib.outputs.files.layout import shard_file, shards_of_other_counts
from mzlib.outputs.files.netcdf import write_table
from mzlib.outputs.files.shards import Keeper, sums_table
from mzlib.stages.kernel import method_for, whole_run
from mzlib.stages.table import Table, Variable
from mzlib.study.order import Order


def run(order: Order) -> None:
    index, count, settings = order.arguments["index"], order.arguments["count"], order.case.kernel
    source = order.folder / "full_order.nc"
    system = systems.build(order.case).system
    full = read_run(source, method_named(settings.method).NEEDS_STATES)
    method = method_for(system, full, settings)
    seeds = Seeds.of(full, settings.stride, settings.max_lag)
    sums, shard = Sums(seeds), seeds.shard(index, count)
    keeper = Keeper(shard, settings.tolerance, 1e6 * settings.keep_mb * len(shard) / len(seeds))
    label = f"{order.name}: shard {index + 1}"
    with progress.shown(label, len(shard), "seed", unsteady=method.SHARES_WORK) as advance:
        for block in summing(method, sums, shard, keeper.keep):
            keeper.note(block)
            advance(len(block.snapshot))
    table = Table({"mode": Variable(("mode",), full.split.modes, "resolved mode")})
    table |= keeper.table() | sums_table(sums)
    if index == 0:
        table |= whole_run(method, settings, sums)
    marks = {"run_id": run_id(full), "shard": index + 1, "shards": count}
    # `load_kernel` finds the user's files from here.
    home = os.path.relpath(order.config_folder.resolve(), order.folder.resolve())
    path = shard_file(order.folder, index, count)
    write_table(path, order.stamped(table, config_folder=home, **marks), order.settings)
    for other in shards_of_other_counts(order.folder, count):
        other.unlink(missing_ok=True)
