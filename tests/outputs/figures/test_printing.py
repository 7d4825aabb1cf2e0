"""The quick way to a file gives the picture that matplotlib's own way gives."""

import numpy as np
from matplotlib.colors import LogNorm
from PIL import Image

from mzlib.outputs.figures import style
from mzlib.outputs.figures.ticks import tidy_ticks


def crowded_figure():
    figure, (left, right) = style.new_figure(columns=2, height=1.6, width=3.5)
    time = np.linspace(0, 3, 30)
    left.plot(time, 1e7 * np.sin(time), label="K(φ̂, s)")
    left.set(title="(a) AVATAR", xlabel="time t", ylabel="w₁₂")
    image = right.pcolorfast(np.exp(np.outer(time, time)), norm=LogNorm())
    right.locator_params(nbins="auto", integer=True)
    figure.colorbar(image, ax=right, label="size")
    style.legend_above(figure, left)
    return figure


def test_the_png_is_the_same_to_the_pixel_and_the_pdf_embeds_its_font(tmp_path):
    style.save(crowded_figure(), tmp_path / "ours.png", tmp_path / "ours.pdf")
    tidy_ticks(plain := crowded_figure())
    plain.savefig(tmp_path / "plain.png")
    with Image.open(tmp_path / "ours.png") as ours, Image.open(tmp_path / "plain.png") as theirs:
        np.testing.assert_array_equal(ours, theirs.convert("RGB"))
        assert ours.info["dpi"] == theirs.info["dpi"]
    content = (tmp_path / "ours.pdf").read_bytes()
    assert b"/FontFile2" in content
    assert b"/Type3" not in content
