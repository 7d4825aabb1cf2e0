"""Writes one kernel shard. The first also holds the noise and the slope check."""

from mzlib.errors import ResultError
from mzlib.inputs import systems
from mzlib.kernels import method_named
from mzlib.kernels.seeds import Seeds
from mzlib.memory.slope import kernel_slopes
from mzlib.numerics import progress
from mzlib.outputs.files.full_order import read_run, run_id
from mzlib.outputs.files.layout import shard_file, shards_of_other_counts
from mzlib.outputs.files.netcdf import read_header
from mzlib.outputs.files.shards import write_shard
from mzlib.stages.kernel import kernels_of, method_for, noise_of
from mzlib.stages.table import Table, Variable
from mzlib.study.order import Order


def run(order: Order) -> None:
    index, count, settings = order.arguments["index"], order.arguments["count"], order.case.kernel
    source = order.folder / "full_order.nc"
    # A cluster job reads the config anew, and so may be told of settings that the run lacks.
    if read_header(source).get("fingerprint") != order.arguments["run_fingerprint"]:
        raise ResultError(f"{source}: the settings or the code have changed since. Run again.")
    for path in shards_of_other_counts(order.folder, count):
        path.unlink(missing_ok=True)
    system = systems.build(order.case).system
    full = read_run(source, method_named(settings.method).NEEDS_STATES)
    method = method_for(system, full, settings)
    seeds = Seeds.of(full, settings.stride, settings.max_lag).shard(index, count)

    def finish() -> Table:
        variables = {"mode": Variable(("mode",), full.split.modes, "resolved mode")}
        if index == 0:
            noise = noise_of(method, settings.stride)
            variables["noise"] = Variable(("time", "mode"), noise, "F at all seeds' times")
            time, terms = kernel_slopes(method.system, full)
            variables["slope_time"] = Variable(("slope_time",), time, "seeds of the slope check")
            variables["slopes"] = Variable(("term", "slope_time", "mode"), terms, "terms of ∂K/∂s")
        return order.stamped(Table(variables), run_id=run_id(full), shard=index + 1, shards=count)

    label, unsteady = f"{order.name}: shard {index + 1}", method.SHARES_WORK
    with progress.shown(label, len(seeds), "seed", unsteady=unsteady) as advance:
        write_shard(
            shard_file(order.folder, index, count),
            seeds,
            lambda: kernels_of(method, seeds, advance),
            settings.tolerance,
            finish,
            order.settings,
        )
