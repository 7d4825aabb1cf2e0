"""The page: its sections in order, with every picture inside it."""

import base64
import json
import math
import struct
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2

from mzlib.outputs.files.layout import RESULTS
from mzlib.outputs.report import closures, files, gallery, provenance, summary, trust
from mzlib.outputs.report.contents import Contents, Section

SECTIONS: list[Callable[[Contents], Iterable[Section]]] = [
    summary.failure_sections,
    summary.answer_sections,
    summary.summary_sections,
    summary.warning_sections,
    trust.budget_sections,
    gallery.paper_sections,
    trust.claims_sections,
    trust.methods_sections,
    gallery.case_sections,
    gallery.sweep_sections,
    closures.closure_sections,
    provenance.settings_sections,
    provenance.timing_sections,
    provenance.version_sections,
]
"""Each yields no section, one or several."""


def render(contents: Contents, read: Sequence[list[str]] = ()) -> str:
    """`read` says what was taken from the user's files, which closes the page."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "spelt": spelt,
        "embedded": _embedded,
        "link": _link,
    }
    found = [section for sections_of in SECTIONS for section in sections_of(contents)]
    sections = [
        (section.title, environment.get_template(section.template).render(section.values))
        for section in [*found, *files.file_sections(read)]
    ]
    return environment.get_template("page.html").render(sections=sections, contents=contents)


def spelt(value: Any, digits: int = 4) -> str:
    """A cell of a table. Text stays as it is, and a measured number is rounded."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _embedded(png: Path) -> dict[str, Any] | None:
    """The attributes of an image. With its size known, the page does not jump as it loads."""
    if not png.exists():
        return None
    data = png.read_bytes()
    width, height = struct.unpack(">II", data[16:24])
    source = f"data:image/png;base64,{base64.b64encode(data).decode()}"
    return {"width": width, "height": height, "src": source}


def _link(path: Path) -> str:
    return quote(path.relative_to(RESULTS).as_posix())
