"""Writes closures/coefficients.nc. It reads the case's own results, and nothing of a test run."""

import os

from mzlib.closures.catalogue import calibrate
from mzlib.inputs import systems
from mzlib.inputs.settings.trials import built_in_models
from mzlib.numerics.arrays import Array
from mzlib.outputs.files.closures import coefficients_file, coefficients_table
from mzlib.outputs.files.full_order import read_run, run_id
from mzlib.outputs.files.netcdf import opened, read, write_table
from mzlib.stages.closures import measured_run
from mzlib.study.order import Order


def run(order: Order) -> None:
    problem, full = systems.build(order.case), read_run(order.folder / "full_order.nc")

    def result(name: str) -> Array:
        with opened(order.folder / ("decay.nc" if name == "length" else "memory.nc")) as file:
            return read(file[name])

    measured = measured_run(order.case, problem, full, result)
    known = calibrate(measured, built_in_models(order.case).values())
    table = order.stamped(
        coefficients_table(known, measured.reduced.modes),
        run_id=run_id(full),
        is_chaotic=int(measured.is_chaotic),
        # The loader finds the user's files from here.
        config_folder=os.path.relpath(order.config_folder.resolve(), order.folder.resolve()),
    )
    write_table(coefficients_file(order.folder), table, order.settings)
