"""Draws the figures of a sweep, from those of its cases that finished."""

from mzlib.outputs.figures.catalogue import figure_files
from mzlib.outputs.figures.style import save
from mzlib.outputs.figures.sweep import error_figure, scaling_figure
from mzlib.outputs.figures.sweep_results import read_sweep
from mzlib.outputs.files.layout import RESULTS
from mzlib.study.order import Order


def run(order: Order) -> None:
    sweep = read_sweep(RESULTS, order.name, order.arguments["members"])
    save(scaling_figure(sweep), *figure_files(order.name, "scaling"))
    save(error_figure(sweep), *figure_files(order.name, "error"))
