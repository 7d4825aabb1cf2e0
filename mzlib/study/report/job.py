"""Writes report.html."""

from pathlib import Path

from mzlib.outputs.files.atomic import replacing
from mzlib.outputs.files.layout import RESULTS
from mzlib.outputs.report.contents import Contents, PlannedJob
from mzlib.outputs.report.page import render
from mzlib.study.order import Order


def run(order: Order) -> None:
    plan = order.arguments
    jobs = [
        PlannedJob(name, Path(log), list(map(Path, files))) for name, log, files in plan["jobs"]
    ]
    contents = Contents(plan["run"], plan["cases"], plan["sweeps"], jobs, plan["methods"])
    page = render(contents, plan["read"])
    with replacing(RESULTS / "report.html") as draft:
        draft.write_text(page, encoding="utf-8", errors="xmlcharrefreplace")
