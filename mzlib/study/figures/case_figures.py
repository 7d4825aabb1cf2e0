"""Draws the standard figures of a case."""

from mzlib.outputs.figures.case_results import CaseResults
from mzlib.outputs.figures.catalogue import figure_files
from mzlib.outputs.figures.standard import standard_figures
from mzlib.outputs.figures.style import save
from mzlib.study.order import Order


def run(order: Order) -> None:
    for name, draw in standard_figures(CaseResults(order.folder)).items():
        save(draw(), *figure_files(order.name, name))
