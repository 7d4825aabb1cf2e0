"""Snakemake's log, cut down to a line for each job."""

import logging
import sys
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

_ROUTINE = (
    "Assuming unrestricted",
    "Building DAG",
    "Select jobs",
    "Using shell",
    "host: ",
    "Complete log",
    "Shutting down",
    "Exiting because a job",
    "Nothing to be done",
    # A job that fails has said why, and the run ends with a list of them.
    "RuleException:\nCalledProcessError",
    "WorkflowError:\nAt least one job",
)
_ROUTINE_EVENTS = (
    LogEvent.JOB_STARTED,
    LogEvent.RESOURCES_INFO,
    LogEvent.RUN_INFO,
    LogEvent.WORKFLOW_STARTED,
)


class Narration(logging.Filter):
    """Passes on whatever it does not know, so no warning is lost."""

    def __init__(self) -> None:
        super().__init__()
        self.had_nothing_to_do = False
        self._outputs: dict[int, list[str]] = {}
        self._finished: list[str] = []

    def filter(self, record: Any) -> bool:
        event, text = getattr(record, "event", None), str(record.msg).strip()
        if event == LogEvent.JOB_INFO:
            self._outputs[record.jobid] = list(record.output)
        elif event == LogEvent.JOB_FINISHED:
            self._finished = self._outputs.get(record.job_id, [])
        elif event == LogEvent.PROGRESS:
            more = f" and {len(self._finished) - 1} more" if len(self._finished) > 1 else ""
            done = f"{self._finished[0]}{more}" if self._finished else "done"
            print(f"[{record.done}/{record.total}] {done}", file=sys.stderr)
        elif event == LogEvent.JOB_ERROR:
            # A cluster says here why it ended a job.
            return "SLURM" in text
        else:
            self.had_nothing_to_do |= text.startswith("Nothing to be done")
            return not (event in _ROUTINE_EVENTS or text.startswith(_ROUTINE))
        return False
