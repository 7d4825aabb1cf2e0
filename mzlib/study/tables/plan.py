"""The jobs that gather several cases into CSV files."""

from functools import cache

from mzlib.inputs.settings.study import Study
from mzlib.outputs.files.layout import RESULTS
from mzlib.study.assembly.plan import assembly
from mzlib.study.planning.job import Job


@cache
def scaling(study: Study, name: str) -> Job:
    members = study.sweeps[name].members
    return Job(
        "scaling",
        name,
        [RESULTS / name / file for file in ("scaling.csv", "spread.csv", "fit.csv")],
        [assembly(study, member) for member in members],
        arguments={"members": members},
        depends_on=list(members),
    )


@cache
def summary(study: Study) -> Job:
    cases = {name: study.cases[name] for name in study.case_names(study.shown)}
    rows = {
        name: {"system": case.system, "method": case.kernel.method} for name, case in cases.items()
    }
    return Job(
        "summary",
        "",
        [RESULTS / "summary.csv"],
        [assembly(study, name) for name in cases],
        arguments={"cases": rows},
        depends_on=list(rows),
    )
