"""Draws some of the paper's figures."""

from mzlib.outputs.figures.catalogue import paper_files
from mzlib.outputs.figures.paper import paper_figures
from mzlib.outputs.figures.style import save
from mzlib.outputs.files.layout import RESULTS
from mzlib.study.order import Order


def run(order: Order) -> None:
    figures = paper_figures(RESULTS, order.arguments.get("members", {}))
    for number in order.arguments["numbers"]:
        save(figures[number](), *paper_files(number))
