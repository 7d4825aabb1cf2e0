"""What the rules need to know, taken from the plan."""

import logging
import os
import re
import shlex
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

from mzlib.inputs.settings.document import read_document
from mzlib.inputs.settings.layers import command_line_layer, layered
from mzlib.inputs.settings.study import Study, check_study
from mzlib.outputs.figures.catalogue import CASE_FIGURES
from mzlib.study.driver import bundle, server, shelf, takeover
from mzlib.study.driver.refusing import refusing
from mzlib.study.planning import goals
from mzlib.study.planning.extras import entries_shown
from mzlib.study.planning.job import Job
from mzlib.study.witness import record_code

Planner = Callable[..., Job]
"""Takes the study, the case or sweep of a rule, and its other wildcards by name."""


def study_of(workflow: Any) -> Study:
    """The config of this run, with Snakemake's `--configfile` and `--config` laid over it."""
    with refusing():
        document = reduce(layered, map(read_document, _config_files(workflow)))
        if workflow.config_settings.config:
            document = layered(document, command_line_layer(workflow.config_settings.config_args))
        return check_study(document)


def _config_files(workflow: Any) -> list[Path]:
    first = os.environ.get(bundle.CONFIG_VARIABLE, bundle.PAPER_CONFIG)
    return [Path(path).absolute() for path in (first, *workflow.config_settings.configfiles)]


def one_of(names: Iterable[str]) -> str:
    """A wildcard's constraint. Without names it matches nothing."""
    return "|".join(map(re.escape, names)) or "(?!)"


def job_command(config: Path) -> str:
    """The command that reads an order. It imports the very mzlib that made the plan."""
    # Some disks have no locks, and a job needs none: it writes only drafts that no other sees.
    words = ["env", "HDF5_USE_FILE_LOCKING=FALSE"]
    if not bundle.IS_INSTALLED:
        paths = filter(None, [str(bundle.ROOT), os.environ.get("PYTHONPATH")])
        words += [f"PYTHONPATH={os.pathsep.join(paths)}"]
    if server.address:
        client = Path(server.__file__).with_name("client.py")
        words += [sys.executable, "-I", "-S", str(client), server.address]
    return shlex.join([*words, sys.executable, "-P", "-m", "mzlib.study", str(config)])


class Plan:
    """Turns a planner into the functions of wildcards that a rule's directives take."""

    def __init__(self, workflow: Any, study: Study) -> None:
        self.workflow, self._configured = workflow, study
        self.config = _config_files(workflow)[-1]
        self.jobs: dict[str, Job] = {}
        """The jobs that Snakemake has asked about, by each of their outputs."""
        self.faults: dict[Path, str] = {}
        """`Job.fault` of each of their outputs that has one."""
        takeover.keep_outputs()
        # On a full disk, Snakemake's own log would bury the message under tracebacks.
        logging.raiseExceptions = False
        if workflow.is_main_process:
            record_code()

    @cached_property
    def study(self) -> Study:
        """With `shown` as the targets make it. They are not known while the rules are read.

        Its first use is also the first moment at which Snakemake's locks can be reached.
        """
        if self.workflow.is_main_process and takeover.take_folder(self.workflow):
            shelf.restore(self._configured)
            self.workflow.iocache.clear()
        shown = entries_shown(self._configured, self.workflow.dag_settings.targets)
        return replace(self._configured, shown=shown)

    def targets(self, goal: str | None = None) -> Callable[[Any], list[str]]:
        def outputs(wildcards: Any) -> list[str]:
            with refusing():
                jobs = goals.jobs_for(self.study, goal) if goal else goals.everything(self.study)
            return [str(path) for job in jobs for path in job.outputs]

        return outputs

    def inputs(self, planner: Planner) -> Callable[[Any], list[str]]:
        def paths(wildcards: Any) -> list[str]:
            with refusing():
                job = self._job(planner, wildcards)
                if str(job.outputs[0]) not in self.jobs:
                    self.jobs |= dict.fromkeys(map(str, job.outputs), job)
                    self._rebuild_if_faulty(job)
            return [str(path) for path in job.inputs]

        return paths

    def order(self, planner: Planner) -> Callable[[Any], str]:
        return lambda wildcards: self._job(planner, wildcards).order()

    def drawing_cores(self, wildcards: Any) -> int:
        """Spare cores of this machine, which a lone case's figures can share."""
        if not self.workflow.local_exec or not self.workflow.is_main_process:
            return 1
        spare = (self.workflow.resource_settings.cores or 1) // len(self.study.run)
        return max(1, min(spare, len(CASE_FIGURES)))

    def mem_mb(self, planner: Planner) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: self._job(planner, wildcards).cost.mem_mb(attempt)

    def runtime(self, planner: Planner) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: self._job(planner, wildcards).cost.minutes(attempt)

    def _job(self, planner: Planner, wildcards: Any) -> Job:
        values = dict(wildcards.items())
        name = [values.pop(key) for key in ("case", "sweep") if key in values]
        return planner(self.study, *name, **values)

    def _rebuild_if_faulty(self, job: Job) -> None:
        if not self.workflow.is_main_process:
            return
        for path in job.outputs:
            if (fault := job.fault(path, self.study.folder)) is not None:
                self.faults[path] = fault
                self.workflow.dag.forcefiles.add(str(path))
                if fault:
                    print(f"mzlib: {fault}, so it will be rebuilt.", file=sys.stderr)
