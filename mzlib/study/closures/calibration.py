"""Writes closures/coefficients.nc. It reads the case's own results, and nothing of a test run."""

import os

from mzlib.closures.calibration import calibrate
from mzlib.dynamics.full_order import sized_like
from mzlib.inputs import systems
from mzlib.outputs.files.closures import coefficients_file, coefficients_table
from mzlib.outputs.files.full_order import read_run, run_id
from mzlib.outputs.files.netcdf import opened, read, write_table
from mzlib.stages.closures import is_chaotic
from mzlib.study.order import Order


def run(order: Order) -> None:
    problem, full = systems.build(order.case), read_run(order.folder / "full_order.nc")
    with opened(order.folder / "decay.nc") as decay:
        length = read(decay["length"])
    system = sized_like(problem.system, full)
    known, is_measured = calibrate(system, full, length, order.case.kernel.max_lag)
    table = order.stamped(
        coefficients_table(known, full.split.modes),
        run_id=run_id(full),
        exponent_is_measured=int(is_measured),
        is_chaotic=int(is_chaotic(problem, full)),
        # The loader finds the user's files from here.
        config_folder=os.path.relpath(order.config_folder.resolve(), order.folder.resolve()),
    )
    write_table(coefficients_file(order.folder), table, order.settings)
