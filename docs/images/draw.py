"""Redraws the pictures of the README and the manual: `python docs/images/draw.py [RESULTS]`.

RESULTS are those of the paper, or for the vorticity those of the example `kolmogorov-study`.
"""

import io
import sys
from pathlib import Path

import numpy as np
from matplotlib.colors import AsinhNorm
from matplotlib.figure import Figure
from PIL import Image

from mzlib.numerics.arrays import Array
from mzlib.outputs.figures import style
from mzlib.outputs.figures.case_results import CaseResults
from mzlib.outputs.figures.panels import draw_map, symbol
from mzlib.outputs.figures.terms import draw_terms
from mzlib.outputs.figures.ticks import number, tidy_ticks
from mzlib.outputs.files.kernel_store import KernelStore

HERE = Path(__file__).parent
END_TIME = 1.2
TICKS = [-10, -1, 0, 1, 10]


def banner(case: CaseResults) -> Figure:
    """The cut-off mode's kernel at every time and lag, and what it sums to."""
    figure, (kernel, term) = style.new_figure(
        2, height=3.9, width=8, sharex=True, height_ratios=[2, 1]
    )
    terms, mode = case.terms.of_mode(-1, "Im"), case.modes[-1]
    lag = case.decay.lag[case.decay.lag <= 1.5 * case.decay.length[-1]]
    values = _integrand(case, len(lag))
    peak = np.abs(values).max()
    image = draw_map(kernel, terms.time, lag, values, style.SIGNED, AsinhNorm(0.1, -peak, peak))
    bar = figure.colorbar(image, label=symbol("K", mode, "Im"), pad=0.01)
    bar.set_ticks(TICKS, labels=[number(tick) for tick in TICKS])
    bar.minorticks_off()
    title = "Burgers turbulence: how the past acts on the last resolved mode"
    kernel.set(title=title, ylabel="lag")

    draw_terms(term, terms, symbol("w", mode, "Im"))
    title = "Summed over the lags, this kernel gives what the reduced model lacks"
    term.set(title=title, xlabel="time t", xlim=(0, END_TIME))
    term.legend(loc="lower right", ncols=2)
    figure.align_ylabels()
    return figure


def _integrand(case: CaseResults, lags: int) -> Array:
    """Im K(φ̂(t − lag), lag) of the cut-off mode, as (t, lag). Every snapshot must be a seed."""
    values = np.zeros((len(case.terms.time), lags))
    for seed in KernelStore(case.folder).kernels(range(len(values))):
        lag = np.arange(min(lags, len(seed.values)))
        values[seed.snapshot + lag, lag] = seed.values[lag, -1].imag
    return values


def vorticity(case: CaseResults) -> Figure:
    """A flow's last frame, without axes."""
    [frames] = case.variables("vorticity")
    figure, peak = Figure((4, 4)), np.quantile(np.abs(frames[-1]), 0.995)
    panel = figure.add_axes((0, 0, 1, 1), frame_on=False, xticks=[], yticks=[])
    panel.imshow(
        frames[-1].T, style.SIGNED, vmin=-peak, vmax=peak, origin="lower", interpolation="bicubic"
    )
    return figure


def shrink(source: Path | io.BytesIO, name: str, width: int, colours: int) -> None:
    """Few colours keep the repository small."""
    image = Image.open(source).convert("RGB")
    image.thumbnail((width, image.height), Image.Resampling.LANCZOS)
    palette = image.quantize(colours, Image.Quantize.MAXCOVERAGE, kmeans=1)
    palette.save(HERE / name, optimize=True)


def main(results: Path) -> None:
    for file in sorted(results.glob("figures/figure-??.png")):
        shrink(file, file.name, width=840, colours=64)
    for file in results.glob("burgers/figures/closure-cost.png"):
        shrink(file, file.name, width=1260, colours=128)
    for file in results.glob("trust/figures/brusselator-kernels.png"):
        shrink(file, file.name, width=1260, colours=64)
    for file in results.glob("trust/burgers/figures/methods.png"):
        shrink(file, "burgers-methods.png", width=1260, colours=128)
    for file in results.glob("burgers/memory.nc"):
        shrink(_png(banner(CaseResults(file.parent))), "memory.png", width=1600, colours=256)
    for file in sorted(results.glob("large/*/memory.nc"))[:1]:
        shrink(_png(vorticity(CaseResults(file.parent))), "vorticity.png", width=600, colours=96)


def _png(figure: Figure) -> io.BytesIO:
    tidy_ticks(figure)
    figure.savefig(png := io.BytesIO(), dpi=200)
    return png


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "results"))
