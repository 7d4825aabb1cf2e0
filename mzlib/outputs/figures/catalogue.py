"""Which figures there are, and where they lie. The plan reads this without loading matplotlib."""

from pathlib import Path

from mzlib.outputs.files.layout import RESULTS

CASE_FIGURES = ("solution", "memory", "modes", "kernel", "decay")
SWEEP_FIGURES = ("scaling", "error")
CLOSURE_FIGURES = ("closure-energy", "closure-spectra", "closure-cost")

PAPER_GROUPS = {
    "odes": range(1, 6),
    "burgers": range(6, 11),
    "scaling": range(11, 12),
    "ks": range(12, 19),
}
"""The numbers of the paper's figures, by the job that draws them."""

ODE_CASES = ("linear", "brusselator-stable", "brusselator-cycle")


def figure_files(owner: str, figure: str) -> tuple[Path, Path]:
    """The PNG and the PDF of a figure of this case or sweep."""
    folder = RESULTS / owner / "figures"
    return folder / f"{figure}.png", folder / f"{figure}.pdf"


def paper_files(number: int) -> tuple[Path, Path]:
    return figure_files("", f"figure-{number:02}")


KERNEL_PAIR_FILES = figure_files("trust", "brusselator-kernels")


def methods_files(case: str) -> tuple[Path, Path, Path]:
    """The table and the figure that compare the kernel methods on a case."""
    return RESULTS / "trust" / case / "methods.csv", *figure_files(f"trust/{case}", "methods")
