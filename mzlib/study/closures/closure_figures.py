"""Draws the figures that compare a case's closed models."""

from mzlib.outputs.figures.catalogue import CLOSURE_FIGURES, figure_files
from mzlib.outputs.figures.closures import cost_figure, energy_figure, spectrum_figure
from mzlib.outputs.figures.style import save
from mzlib.outputs.files.closures import coefficients_file, comparison_file, read_comparison
from mzlib.outputs.files.netcdf import read_header
from mzlib.study.order import Order


def run(order: Order) -> None:
    tests = {
        title: read_comparison(comparison_file(order.folder, test))
        for test, title in order.arguments["titles"].items()
    }
    is_chaotic = read_header(coefficients_file(order.folder))["is_chaotic"]
    figures = (
        energy_figure(tests, is_chaotic),
        spectrum_figure(tests, order.arguments["is_field"]),
        cost_figure(tests, is_chaotic),
    )
    for name, figure in zip(CLOSURE_FIGURES, figures, strict=True):
        save(figure, *figure_files(order.name, name))
