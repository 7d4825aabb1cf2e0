"""What happens before the first job and after the last."""

import os
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from mzlib.errors import ResultError
from mzlib.outputs.answer import answer
from mzlib.outputs.files import logs
from mzlib.outputs.files.layout import RESULTS, TRUST_PAGE
from mzlib.outputs.files.outcome import read_outcome
from mzlib.outputs.files.receipts import receipt_beside
from mzlib.study.closures import plan as closures
from mzlib.study.driver.refusing import refusing
from mzlib.study.driver.rules import Plan, job_command
from mzlib.study.driver.shelf import SHELF
from mzlib.study.driver.succession import Succession, drop_dead_link
from mzlib.study.planning.job import Job, with_needs
from mzlib.study.planning.preflight import disk_warning, require_room, try_system

# These jobs can do without a case that failed.
_GATHERING = ("scaling", "sweep_figures", "claims", "methods", "summary", "report")
_COMPUTING = ("full_order", "kernel", "assembly")
_MOST_SHOWN = 20
_MOST_ANSWERED = 5
_KILLED = "its job was ended from outside, perhaps for lack of memory or time. Run again."


class Hooks:
    _succession: Succession

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def start(self) -> None:
        """Refuse a user's bad file before any job spends time."""
        workflow, study, jobs = self._plan.workflow, self._plan.study, self._unfinished()
        # One failed case must not cost the others, with or without --keep-going.
        workflow.scheduler.keepgoing = True
        with refusing():
            for name in dict.fromkeys(job.name for job in jobs if job.module in _COMPUTING):
                if workflow.local_exec:
                    require_room(study, name)
            for job in jobs:
                if job.module == "full_order" and study.case(job.name).files():
                    try_system(study, job.name)
            for name in dict.fromkeys(job.name for job in jobs if job.module == "closure_test"):
                closures.try_inputs(study, name)
            self._succession = Succession(study, jobs, self._plan.faults)
            self._tell_of_other_configs(jobs)
        if warning := disk_warning(jobs):
            _say([f"warning: {warning}"])
        if not workflow.touch:
            self._follow(workflow.scheduler)

    def success(self) -> None:
        self._tidy()
        self._tell_outcomes()
        is_trust = "trust" in self._plan.workflow.dag_settings.targets
        say_where(page=TRUST_PAGE.name if is_trust else "report.html")

    def error(self) -> None:
        """Leave nothing stale, and gather the cases that did finish."""
        unfinished = self._unfinished()
        failures = [
            f"{job.name or job.module} failed: {logs.failure(job.log) or _KILLED} (log: {job.log})"
            for job in self._planned(self._plan.workflow.scheduler.failed)
        ]
        self._succession.abandon()
        if not failures:
            self._tidy()
            _say(["the run stopped early. The same command finishes it."])
            return
        for job in with_needs(unfinished):
            if job in unfinished and job.module in _GATHERING:
                self._gather(job)
        self._tidy()
        self._tell_outcomes()
        _say(failures)
        _say([f"what did finish is in {RESULTS.absolute()}"])

    def _follow(self, scheduler: Any) -> None:
        """Hear of each job that finishes, before Snakemake starts any that waits for it."""
        proceed = scheduler.finish_callback

        def finished(scheduled: Any) -> None:
            for job in self._planned(scheduled.jobs if scheduled.is_group() else [scheduled]):
                self._succession.finished(job)
            proceed(scheduled)

        scheduler.finish_callback = finished

    def _gather(self, job: Job) -> None:
        command = job_command(self._plan.config)
        done = subprocess.run(command, shell=True, input=job.order(), text=True, check=False)
        if done.returncode == 0 and (receipt := job.receipt()):
            # Without its fingerprint, an incomplete table is built again by the next run.
            replace(receipt, fingerprint="").write(receipt_beside(job.log))

    def _tell_of_other_configs(self, jobs: list[Job]) -> None:
        replaced: dict[str, dict[str, None]] = {}
        for job in jobs:
            is_faulty = any(path in self._plan.faults for path in job.outputs)
            receipt = job.receipt() if is_faulty else None
            if receipt and receipt.config != os.path.relpath(self._plan.config):
                replaced.setdefault(receipt.config, {})[job.name or job.outputs[0].name] = None
        for config, names in replaced.items():
            shown = ", ".join(list(names)[:_MOST_SHOWN])
            _say([f"this run replaces results of another config, {config}: {shown}"])

    def _tidy(self) -> None:
        drop_dead_link()
        if count := self._succession.shelved:
            _say([f"outdated files were moved to {SHELF} ({count})"])

    def _unfinished(self) -> list[Job]:
        return self._planned(self._plan.workflow.dag.needrun_jobs())

    def _planned(self, scheduled: Iterable[Any]) -> list[Job]:
        """Our jobs behind Snakemake's."""
        outputs = sorted(str(job.output[0]) for job in scheduled if job.output)
        return [self._plan.jobs[path] for path in outputs if path in self._plan.jobs]

    def _tell_outcomes(self) -> None:
        """Each case's warnings, and in a small study its answer."""
        jobs, lines, answers = self._plan.jobs.values(), [], []
        names = dict.fromkeys(job.name for job in jobs if job.module == "assembly")
        for name in names:
            try:
                outcome = read_outcome(RESULTS / name)
            except ResultError as error:
                lines.append(str(error))
                continue
            lines += [f"warning: {name}: {text}" for text in outcome.warnings]
            if len(names) <= _MOST_ANSWERED and not outcome.failure:
                answers.append(f"{name}: {answer(outcome)}")
        _say(lines)
        _say(answers)


def say_where(folder: Path = Path(), page: str = "report.html") -> None:
    results = (folder / RESULTS).absolute()
    has_report = (results / page).exists()
    _say([f"results are in {results}" + (f"; start with {page}" if has_report else "")])


def _say(lines: list[str]) -> None:
    for line in lines[:_MOST_SHOWN]:
        print(f"mzlib: {line}", file=sys.stderr)
    if len(lines) > _MOST_SHOWN:
        print(f"mzlib: and {len(lines) - _MOST_SHOWN} more; see summary.csv", file=sys.stderr)
