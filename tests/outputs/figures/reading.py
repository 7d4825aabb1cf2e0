"""Reads back what a figure shows."""

import numpy as np


def panels(figure):
    return [panel for panel in figure.axes if panel.get_label() != "<colorbar>"]


def titles(figure):
    return [panel.get_title("left") for panel in panels(figure)]


def legend(figure):
    """Its entries, each on one line."""
    texts = (text.get_text() for legend in figure.legends for text in legend.get_texts())
    return [text.replace("\n", " ") for text in texts]


def line(panel, label):
    """The x and y of the one line whose label starts so."""
    (found,) = [line for line in panel.lines if line.get_label().startswith(label)]
    return np.asarray(found.get_xdata()), np.asarray(found.get_ydata())


def shaded_area(panel):
    """By the shoelace formula, so what lies below zero counts against the rest."""
    x, y = panel.collections[0].get_paths()[0].vertices.T
    x = x - x[0]
    return float(np.sum(y * np.roll(x, -1) - x * np.roll(y, -1)) / 2)


def cut_off_text(figure):
    """Titles, labels and legends that pass the edge of the page."""
    figure.draw_without_rendering()
    parts = [*figure.legends]
    for panel in figure.axes:
        parts += [panel.xaxis.label, panel.yaxis.label, *filter(None, [panel.get_legend()])]
    page = figure.bbox.padded(1)
    boxes = ((part, part.get_window_extent()) for part in parts)
    return [
        part
        for part, box in boxes
        if box.width and not (page.contains(*box.min) and page.contains(*box.max))
    ]
