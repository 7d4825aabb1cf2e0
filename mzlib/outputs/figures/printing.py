"""A figure as a PNG or a PDF. It looks as `savefig` makes it, at a fraction of the cost."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from fontTools import subset
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from mzlib.outputs.files.atomic import replacing

# A PDF places each glyph itself. Cutting these tables down is most of the cost of its fonts.
_UNUSED_FONT_TABLES = ["GSUB", "GPOS", "GDEF", "MATH", "kern"]


def print_figure(figure: Figure, *paths: Path) -> None:
    """Lays the figure out once, and writes it in the format of each path's suffix."""
    canvas = FigureCanvasAgg(figure)
    with _shortcuts():
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            # "none" would leave a placeholder, for which `savefig` draws everything twice.
            figure.set_layout_engine(None)
        for path in paths:
            kind = path.suffix.removeprefix(".")
            with replacing(path) as draft:
                if kind == "png":
                    _print_png(canvas, draft)
                else:
                    # Without a date, the same results give the same bytes.
                    metadata = {"CreationDate": None} if kind == "pdf" else None
                    figure.savefig(draft, format=kind, metadata=metadata)


def _print_png(canvas: FigureCanvasAgg, path: Path) -> None:
    canvas.draw()
    pixels = canvas.buffer_rgba()
    size, dpi = (pixels.shape[1], pixels.shape[0]), canvas.figure.dpi
    image = Image.frombytes("RGB", size, pixels, "raw", "RGBX")
    image.save(path, "png", dpi=(dpi, dpi), compress_level=3)


@contextmanager
def _shortcuts() -> Iterator[None]:
    """Matplotlib works out the same ticks and measures the same text dozens of times over.

    Two of these names are private to it. Where one is gone, the figure only takes longer.
    """
    with ExitStack() as undo:
        for owner, name, change in (
            (Axis, "_update_ticks", lambda plain: _remembering(plain, _state_of_axis)),
            (Text, "_get_layout", lambda plain: _remembering(plain, _state_of_text)),
            (subset, "load_font", lambda plain: partial(_bare_font, plain)),
        ):
            if plain := getattr(owner, name, None):
                undo.callback(setattr, owner, name, plain)
                setattr(owner, name, change(plain))
        yield


def _bare_font(load: Callable[..., Any], *given: Any, **named: Any) -> Any:
    font = load(*given, **named)
    for table in _UNUSED_FONT_TABLES:
        if table in font:
            del font[table]
    return font


def _remembering(method: Callable[..., Any], state: Callable[..., Hashable]) -> Callable[..., Any]:
    """The method, called again on an artist only once that is in another state."""
    last: dict[Any, tuple[Hashable, Any]] = {}

    def call(artist: Any, *given: Any) -> Any:
        now = state(artist, *given)
        if artist not in last or last[artist][0] != now:
            last[artist] = now, method(artist, *given)
        return last[artist][1]

    return call


def _state_of_axis(axis: Axis) -> Hashable:
    return *axis.get_view_interval(), *axis.axes.get_position(original=True).size


def _state_of_text(text: Text, renderer: Any) -> Hashable:
    if text.get_wrap():
        return object()  # Its lines depend on where it stands.
    turn = text.get_rotation(), text.get_rotation_mode()
    place = text.get_horizontalalignment(), text.get_verticalalignment()
    return text.get_text(), *turn, *place, renderer, renderer.points_to_pixels(1)
