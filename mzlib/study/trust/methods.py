"""Tabulates and draws one case by each kernel method."""

from mzlib.outputs.figures.catalogue import methods_files
from mzlib.outputs.figures.style import save
from mzlib.outputs.figures.trust import MethodResult, methods_figure
from mzlib.outputs.files.layout import RESULTS
from mzlib.outputs.files.loading import load, load_kernel
from mzlib.outputs.files.outcome import read_outcome
from mzlib.outputs.files.spreadsheet import write_csv
from mzlib.study.order import Order

CONVERGED = 0.01
COLUMNS = ["mode", "mode_error", "error_assumption", "size_ratio"]
COLUMNS += ["length", "length_low", "length_high"]


def run(order: Order) -> None:
    table, *pictures = methods_files(order.arguments["case"])
    found, rows = {}, []
    for method, name in order.arguments["methods"].items():
        folder = RESULTS / name
        if read_outcome(folder).failure:
            continue
        both = load(folder / "memory.nc").merge(load(folder / "decay.nc"))
        kernel = load_kernel(folder, float(both.time[0]))
        columns = {column: both[column].values for column in COLUMNS}
        is_converged = both.attrs.get("kernel_error", 0) <= CONVERGED
        found[method] = MethodResult(kernel.lag.values, kernel.values[:, -1], columns, is_converged)
        rows += [
            {"method": method} | {column: values[row].item() for column, values in columns.items()}
            for row in range(both.sizes["mode"])
        ]
    write_csv(table, rows, ["method", *COLUMNS])
    if found:
        save(methods_figure(found), *pictures)
