"""One job of the workflow, as a rule sees it."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from mzlib.errors import ResultError
from mzlib.outputs.files.atomic import UnreadableError
from mzlib.outputs.files.layout import RESULTS
from mzlib.outputs.files.netcdf import read_header
from mzlib.outputs.files.receipts import Receipt, receipt_beside, seal
from mzlib.study.order import job_module
from mzlib.study.planning.cost import Cost
from mzlib.study.planning.fingerprint import code_digest, digest, file_digest
from mzlib.study.witness import located


@dataclass(eq=False)
class Job:
    module: str
    """Names the module that does the work; see `job_module`."""
    name: str
    """The case or sweep, or empty."""
    outputs: list[Path]
    needs: Sequence["Job"] = ()
    settings: dict[str, Any] = field(default_factory=dict)
    arguments: dict[str, Any] = field(default_factory=dict)
    depends_on: Any = None
    """What else decides the result, beyond the settings, arguments, needs and imported code."""
    cost: Cost = field(default_factory=Cost)
    label: str = ""
    """Names the log, where the module's name is not enough."""
    files: dict[str, str] = field(default_factory=dict)
    """The user's files within `depends_on`, by `portable` name, for the job to check."""

    @property
    def inputs(self) -> list[Path]:
        return [path for job in self.needs for path in job.outputs]

    @property
    def log(self) -> Path:
        return RESULTS / self.name / "logs" / f"{self.label or self.module}.log"

    @cached_property
    def fingerprint(self) -> str:
        code = code_digest(job_module(self.module))
        needs = list(dict.fromkeys(job.fingerprint for job in self.needs))
        return digest(code, self.settings, self._deciding_arguments(), self.depends_on, needs)

    def _deciding_arguments(self) -> Any:
        return self.arguments

    def order(self) -> str:
        """All that the job's process is told, so that an edit to the config cannot reach it."""
        fields = ("module", "name", "fingerprint", "settings", "arguments", "files")
        # A job without settings of its own gathers, and can do without a case that failed.
        needs = self.needs if self.settings else ()
        return json.dumps(
            {key: getattr(self, key) for key in fields}
            | {
                "log": str(self.log),
                "inputs": list(map(str, self.inputs)),
                "outputs": list(map(str, self.outputs)),
                "rests_on": {
                    str(job.outputs[0]): job.fingerprint
                    for job in needs
                    if job.outputs[0].suffix == ".nc"
                },
            }
        )

    def receipt(self) -> Receipt | None:
        """Of the last time that the job finished, whatever its settings were then."""
        return Receipt.read(receipt_beside(self.log))

    def fault(self, path: Path, config_folder: Path, place: Path | None = None) -> str | None:
        """None if this output is absent or current, "" if it is outdated, or else what is wrong.

        Snakemake's own records are lost when results are copied or `.snakemake` is deleted, so
        the evidence is in the results: a netCDF file's header, or else the job's receipt. The
        file may lie in another `place`. One that cannot be read raises an `UnreadableError`.
        """
        place = place or path
        if not os.path.lexists(place):
            return None
        if path.suffix != ".nc":
            receipt = self.receipt()
            if not receipt or receipt.fingerprint != self.fingerprint:
                return ""
            is_whole = receipt.outputs.get(str(path)) == seal(place)
            return None if is_whole else f"{path} is cut off or was changed"
        try:
            header = read_header(place)
        except UnreadableError:
            raise
        except ResultError:
            return f"{path} is truncated, damaged or not a result of mzlib"
        watched = json.loads(header.get("watched", "{}"))
        if any(file_digest(located(name, config_folder)) != was for name, was in watched.items()):
            return ""
        return self._fault_in(path, header)

    def _fault_in(self, path: Path, header: dict[str, Any]) -> str | None:
        if header.get("fingerprint") == self.fingerprint:
            return None
        was_current = (receipt := self.receipt()) and receipt.fingerprint == self.fingerprint
        return f"{path} is foreign: it comes from other settings" if was_current else ""


def with_needs(jobs: Sequence[Job]) -> list[Job]:
    """These jobs and all that they rest on, each once, needs first."""
    found: dict[Job, None] = {}

    def visit(job: Job) -> None:
        if job not in found:
            for need in job.needs:
                visit(need)
            found[job] = None

    for job in jobs:
        visit(job)
    return list(found)
