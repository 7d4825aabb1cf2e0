"""When a result is rebuilt, all that came from it leaves `results/`, whoever asked for it."""

import threading
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from mzlib.inputs.readers.imports import reachable
from mzlib.inputs.settings.study import Study
from mzlib.outputs.files.layout import RESULTS, TRUST_PAGE
from mzlib.outputs.files.receipts import all_receipts
from mzlib.study.driver import shelf
from mzlib.study.planning.goals import every_possible
from mzlib.study.planning.job import Job


class Succession:
    """Knows the results as they were when the run began, and touches only those."""

    def __init__(self, study: Study, jobs: list[Job], faults: dict[Path, str]) -> None:
        """`jobs` are about to run, and `faults` holds `Job.fault` of their faulty outputs."""
        self._turn = threading.Lock()
        self._made_from = _lineage(study, jobs)
        planned = {path for job in jobs for path in job.outputs}
        outdated = self._with_descendants(path for path in planned if faults.get(path) == "")
        self._unsound = {*outdated, *(planned & set(faults))}
        # These are current, and stay in place until their successors are renamed over them.
        self._kept = planned - self._unsound
        derived = {path for paths in self._made_from.values() for path in paths}
        self._old = {path: _identity(path) for path in planned | derived}
        self._shelved: set[Path] = set()

    @property
    def shelved(self) -> int:
        return len(self._shelved)

    def finished(self, job: Job) -> None:
        with self._turn:
            self._retire(set(self._with_descendants(job.outputs)) - set(job.outputs) - self._kept)
            shelf.discard(job.outputs)
            self._shelved -= set(job.outputs)

    def abandon(self) -> None:
        """The run ends early, and what it was to replace must not pass for current."""
        with self._turn:
            self._retire(self._unsound)

    def _retire(self, paths: Iterable[Path]) -> None:
        for path in paths:
            if (old := self._old.pop(path, None)) and old == _identity(path):
                shelf.shelve(path)
                self._shelved.add(path)

    def _with_descendants(self, paths: Iterable[Path]) -> list[Path]:
        return reachable(paths, lambda path: self._made_from.get(path, ()))


def drop_dead_link() -> None:
    if TRUST_PAGE.is_symlink() and not TRUST_PAGE.exists():
        TRUST_PAGE.unlink()


def _lineage(study: Study, jobs: list[Job]) -> dict[Path, set[Path]]:
    """What was made from each result."""
    made_from: dict[Path, set[Path]] = defaultdict(set)
    recorded: set[Path] = set()
    for receipt in all_receipts():
        outputs = {path for path in map(Path, receipt.outputs) if _is_a_result(path)}
        recorded |= outputs
        for source in receipt.inputs:
            made_from[Path(source)] |= outputs
    # The first release left no receipts, and logs may have been deleted.
    if any(path.exists() and path not in recorded for job in jobs for path in job.outputs):
        for job in every_possible(study):
            for path in job.inputs:
                made_from[path] |= set(job.outputs) - recorded
    if not TRUST_PAGE.is_symlink():
        made_from[RESULTS / "report.html"].add(TRUST_PAGE)
    return made_from


def _is_a_result(path: Path) -> bool:
    return path.is_relative_to(RESULTS) and ".." not in path.parts


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns
