"""Writes closures/test-*.nc. One job runs the truth and every model, so their times compare."""

from mzlib.errors import MzlibError
from mzlib.numerics.threads import one_thread
from mzlib.outputs.files.closures import (
    coefficients_file,
    comparison_file,
    comparison_table,
    read_coefficients,
)
from mzlib.outputs.files.full_order import read_run
from mzlib.outputs.files.netcdf import read_header, write_table
from mzlib.stages.closures import compare
from mzlib.study.order import Order


def run(order: Order) -> None:
    test, title, models = (order.arguments[key] for key in ("test", "title", "models"))
    measured = read_run(order.folder / "full_order.nc")
    known = read_coefficients(coefficients_file(order.folder))
    is_chaotic = bool(read_header(coefficients_file(order.folder))["is_chaotic"])
    try:
        with one_thread():
            found = compare(order.case, measured, known, models, is_chaotic)
    except MzlibError as error:
        raise MzlibError(f"test run with {title}: {error}") from None
    for warning in found.warnings:
        print(f"mzlib: warning: {order.name}: test run with {title}: {warning}")
    table = order.stamped(comparison_table(found))
    write_table(comparison_file(order.folder, test), table, order.settings)
