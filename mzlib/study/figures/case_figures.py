"""Draws the standard figures of a case."""

from mzlib.outputs.figures.case_results import CaseResults
from mzlib.outputs.figures.catalogue import figure_files
from mzlib.outputs.figures.standard import standard_figures
from mzlib.study.figures.sharing import save_all
from mzlib.study.order import Order


def run(order: Order) -> None:
    figures = standard_figures(CaseResults(order.folder))
    save_all([(draw, figure_files(order.name, name)) for name, draw in figures.items()])
