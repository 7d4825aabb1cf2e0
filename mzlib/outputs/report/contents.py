"""What a section of the report is given, and what it gives back."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from mzlib.outputs.files.layout import RESULTS
from mzlib.outputs.files.outcome import Outcome, read_outcome


class PlannedJob(NamedTuple):
    module: str
    log: Path
    outputs: list[Path]


@dataclass(frozen=True)
class Contents:
    """The study as planned. Any of its results may be missing, since a failed run gets a page."""

    run: list[str]
    cases: dict[str, dict[str, Any]]
    """The settings of each case that is not part of a sweep."""
    sweeps: dict[str, dict[str, Any]]
    """Of each sweep, `members` with their varied settings, and the first one's `first_settings`."""
    jobs: list[PlannedJob]
    """Those after memory and decay."""
    methods: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each case that `trust` compares, the folder of each method's results."""

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        """Of every case, those of sweeps included."""
        members = (name for sweep in self.sweeps.values() for name in sweep["members"])
        return {name: read_outcome(RESULTS / name) for name in (*self.cases, *members)}

    def plans(self, path: Path) -> bool:
        """Whether this run answers for the file. Any other may be left from older settings."""
        return path in self._planned

    def has(self, path: Path) -> bool:
        return self.plans(path) and path.exists()

    @cached_property
    def _planned(self) -> set[Path]:
        return {path for job in self.jobs for path in job.outputs}


@dataclass(frozen=True)
class Section:
    title: str
    template: str
    """A file in `templates/`. It gets `values`, and may import the macros of `parts.html`."""
    values: dict[str, Any] = field(default_factory=dict)


class Picture(NamedTuple):
    """For the macro `figure`."""

    png: Path
    title: str
    caption: str
