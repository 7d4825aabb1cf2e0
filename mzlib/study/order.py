"""What a job is told."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mzlib.outputs.files.layout import RESULTS

if TYPE_CHECKING:
    from mzlib.inputs.settings.case import Case
    from mzlib.stages.table import Table


@cache
def job_module(name: str) -> str:
    """A job lies in `<name>/job.py`, or as `<name>.py` in a stage that has several."""
    stage = next(Path(__file__).parent.glob(f"*/{name}.py"), None)
    return f"mzlib.study.{stage.parent.name}.{name}" if stage else f"mzlib.study.{name}.job"


@dataclass
class Order:
    """Each job module defines `run(order)`."""

    name: str
    """The case or sweep, or empty for a job of the whole study."""
    fingerprint: str
    settings: dict[str, Any]
    """The part of the case's settings that this stage depends on."""
    arguments: dict[str, Any]
    config_folder: Path
    watched: Callable[[], dict[str, str]] = dict
    """Gives the digests of the user's files that the job has come to rest on."""
    started: float = field(default_factory=time.perf_counter)

    @classmethod
    def of(
        cls,
        message: dict[str, Any],
        config_folder: Path,
        watched: Callable[[], dict[str, str]] = dict,
    ) -> "Order":
        """From what `Job.order` wrote."""
        name, fingerprint = message["name"], message["fingerprint"]
        return cls(
            name, fingerprint, message["settings"], message["arguments"], config_folder, watched
        )

    @property
    def folder(self) -> Path:
        return RESULTS / self.name

    @cached_property
    def case(self) -> "Case":
        from mzlib.inputs.settings.checking import check_case

        return check_case(self.settings, self.config_folder)

    def stamped(self, table: "Table", **attributes: Any) -> "Table":
        """The table, marked with what made it and how long that took."""
        seconds = time.perf_counter() - self.started
        table.attributes |= {"fingerprint": self.fingerprint, "seconds": seconds} | attributes
        table.attributes["watched"] = json.dumps(self.watched())
        return table
