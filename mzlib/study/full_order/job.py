"""Writes full_order.nc."""

import os
from contextlib import nullcontext

from mzlib.inputs import systems
from mzlib.numerics.threads import one_thread
from mzlib.outputs.files.checkpoint import CheckpointFile
from mzlib.outputs.files.full_order import run_table
from mzlib.outputs.files.netcdf import write_table
from mzlib.stages.full_order import run_full_order
from mzlib.study.order import Order


def run(order: Order) -> None:
    checkpoint = CheckpointFile(order.folder / "full_order.checkpoint", order.fingerprint)
    # That is how Snakemake tells a job of its threads, without making them part of its settings.
    threads = os.environ.get("OMP_NUM_THREADS", "")
    count = max(int(threads), 1) if threads.isdecimal() else 1
    problem = systems.build(order.case)
    # BLAS would take those threads too, and its sums depend on their number.
    with one_thread() if count > 1 else nullcontext():
        result = run_full_order(problem, order.arguments["keep_states"], count, checkpoint)
    write_table(order.folder / "full_order.nc", order.stamped(run_table(result)), order.settings)
    checkpoint.path.unlink(missing_ok=True)
