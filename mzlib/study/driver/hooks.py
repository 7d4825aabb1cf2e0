"""What happens before the first job and after the last."""

import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mzlib.errors import ResultError
from mzlib.outputs.files import logs
from mzlib.outputs.files.layout import RESULTS, TRUST_PAGE
from mzlib.outputs.files.outcome import read_outcome
from mzlib.study.closures import plan as closures
from mzlib.study.driver import lock
from mzlib.study.driver.rules import Plan, job_command, refusing
from mzlib.study.planning.job import Job, with_needs
from mzlib.study.planning.preflight import disk_warning, try_system

# These jobs can do without a case that failed.
_GATHERING = ("scaling", "sweep_figures", "claims", "methods", "summary", "report")
_MOST_SHOWN = 20
_KILLED = "its job was ended from outside, perhaps for lack of memory or time. Run again."


class Hooks:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def start(self) -> None:
        """Refuse a user's bad file before any job spends time."""
        # One failed case must not cost the others, with or without --keep-going.
        self._plan.workflow.scheduler.keepgoing = True
        jobs, study = self._unfinished(), self._plan.study
        with refusing():
            lock.hold(Path.cwd())
            for job in jobs:
                if job.module == "full_order" and study.case(job.name).files():
                    try_system(study, job.name)
            for name in dict.fromkeys(job.name for job in jobs if job.module == "closure_test"):
                closures.try_inputs(study, name)
        if warning := disk_warning(jobs):
            _say([f"warning: {warning}"])

    def success(self) -> None:
        self._warn()
        is_trust = "trust" in self._plan.workflow.dag_settings.targets
        say_where(page=TRUST_PAGE.name if is_trust else "report.html")

    def error(self) -> None:
        """Leave nothing stale, and gather the cases that did finish."""
        unfinished = self._unfinished()
        failures = [
            f"{job.name or job.module} failed: {logs.failure(job.log) or _KILLED} (log: {job.log})"
            for job in self._planned(self._plan.workflow.scheduler.failed)
        ]
        for job in unfinished:
            for path in job.outputs:
                if job.fault(path) is not None:
                    path.unlink(missing_ok=True)
        if not failures:
            _say(["the run stopped early. The same command finishes it."])
            return
        for job in with_needs(unfinished):
            if job in unfinished and job.module in _GATHERING:
                command = job_command(self._plan.study)
                subprocess.run(command, shell=True, input=job.order(), text=True, check=False)
                # Without its log, an incomplete table is built again by the next run.
                job.log.unlink(missing_ok=True)
        self._warn()
        _say(failures)
        _say([f"what did finish is in {RESULTS.absolute()}"])

    def _unfinished(self) -> list[Job]:
        return self._planned(self._plan.workflow.dag.needrun_jobs())

    def _planned(self, scheduled: Iterable[Any]) -> list[Job]:
        """Our jobs behind Snakemake's."""
        outputs = sorted(str(job.output[0]) for job in scheduled if job.output)
        return [self._plan.jobs[path] for path in outputs if path in self._plan.jobs]

    def _warn(self) -> None:
        lines = []
        for name in dict.fromkeys(
            job.name for job in self._plan.jobs.values() if job.module == "assembly"
        ):
            try:
                lines += [
                    f"warning: {name}: {text}" for text in read_outcome(RESULTS / name).warnings
                ]
            except ResultError as error:
                lines.append(str(error))
        _say(lines)


def say_where(folder: Path = Path(), page: str = "report.html") -> None:
    results = (folder / RESULTS).absolute()
    has_report = (results / page).exists()
    _say([f"results are in {results}" + (f"; start with {page}" if has_report else "")])


def _say(lines: list[str]) -> None:
    for line in lines[:_MOST_SHOWN]:
        print(f"mzlib: {line}", file=sys.stderr)
    if len(lines) > _MOST_SHOWN:
        print(f"mzlib: and {len(lines) - _MOST_SHOWN} more; see summary.csv", file=sys.stderr)
