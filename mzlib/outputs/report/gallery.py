"""The sections that show figures."""

from collections.abc import Iterator

from mzlib.outputs.figures.catalogue import (
    CASE_FIGURES,
    ODE_CASES,
    SWEEP_FIGURES,
    figure_files,
    paper_files,
)
from mzlib.outputs.report import captions
from mzlib.outputs.report.contents import Contents, Picture, Section

LEADING_FIGURE = "decay"
"""It stands beside a case's answer, at the top of the page."""
_LEADING_IN_PAPER = dict(zip(ODE_CASES, (1, 4, 5), strict=True)) | {"burgers": 10, "ks": 18}


def paper_sections(contents: Contents) -> Iterator[Section]:
    for title, texts in captions.PAPER.items():
        pictures = [
            Picture(paper_files(number)[0], f"Figure {number}", text)
            for number, text in texts.items()
        ]
        yield from _section(contents, title, pictures)


def case_sections(contents: Contents) -> Iterator[Section]:
    for name in contents.cases:
        pictures = [case_picture(contents, name, f) for f in CASE_FIGURES if f != LEADING_FIGURE]
        if not contents.outcomes[name].failure:
            yield from _section(contents, f"Case {name}", pictures)


def leading_picture(contents: Contents, name: str) -> Picture | None:
    """The paper's cases are drawn only as its figures, so one of those stands in."""
    pictures = [case_picture(contents, name, LEADING_FIGURE)]
    number = _LEADING_IN_PAPER.get(name, 0)
    for texts in captions.PAPER.values():
        if number in texts:
            pictures.append(Picture(paper_files(number)[0], f"Figure {number}", texts[number]))
    return next((picture for picture in pictures if contents.plans(picture.png)), None)


def case_picture(contents: Contents, name: str, figure: str) -> Picture:
    texts = captions.FLOW if "measures" in contents.outcomes[name].header else captions.CASE
    return Picture(figure_files(name, figure)[0], *texts[figure])


def sweep_sections(contents: Contents) -> Iterator[Section]:
    for name in contents.sweeps:
        pictures = [Picture(figure_files(name, f)[0], *captions.SWEEP[f]) for f in SWEEP_FIGURES]
        yield from _section(contents, f"Sweep {name}", pictures)


def _section(contents: Contents, title: str, pictures: list[Picture]) -> Iterator[Section]:
    if planned := [picture for picture in pictures if contents.plans(picture.png)]:
        yield Section(title, "gallery.html", {"pictures": planned})
