"""Writes full_order.nc."""

from mzlib.inputs import systems
from mzlib.outputs.files.full_order import run_table
from mzlib.outputs.files.netcdf import write_table
from mzlib.stages.full_order import run_full_order
from mzlib.study.order import Order


def run(order: Order) -> None:
    result = run_full_order(systems.build(order.case), order.arguments["keep_states"])
    write_table(order.folder / "full_order.nc", order.stamped(run_table(result)), order.settings)
