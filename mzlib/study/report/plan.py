"""The job that writes the report."""

from typing import Any

from mzlib.inputs.settings.study import Study
from mzlib.inputs.systems import file_notes
from mzlib.outputs.files.layout import RESULTS
from mzlib.study.planning.job import Job, with_needs

# The report gets the times of these from each case's results, however many shards there are.
_STAGES = ("full_order", "kernel", "assembly")


def report(study: Study, needs: list[Job]) -> Job:
    """The page that shows what these jobs, and all before them, have built."""
    parts = study.parts(study.shown)
    jobs = [job for job in with_needs(needs) if job.module not in _STAGES]
    arguments = {
        "run": study.shown,
        "cases": {name: _settings(study, name) for name in parts if name in study.cases},
        "sweeps": {name: _sweep(study, name) for name in parts if name in study.sweeps},
        "jobs": [[job.module, str(job.log), list(map(str, job.outputs))] for job in jobs],
        "read": files_read(study, parts),
        "methods": {
            job.arguments["case"]: job.arguments["methods"]
            for job in jobs
            if job.module == "methods"
        },
    }
    return Job("report", "", [RESULTS / "report.html"], jobs, arguments=arguments)


def files_read(study: Study, parts: list[str]) -> list[list[str]]:
    """A row for each case or sweep, setting and note. What a sweep's cases share stands once."""
    rows = (
        (part, setting, note)
        for part in parts
        for name in study.case_names([part])
        for setting, note in file_notes(study.cases[name]).items()
    )
    return list(map(list, dict.fromkeys(rows)))


def _settings(study: Study, name: str) -> dict[str, Any]:
    return study.cases[name].model_dump(mode="json")


def _sweep(study: Study, name: str) -> dict[str, Any]:
    members = study.sweeps[name].members
    return {"members": members, "first_settings": _settings(study, next(iter(members)))}
