"""Outdated results wait in a hidden folder, until their successors are whole."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from mzlib.errors import MzlibError
from mzlib.inputs.settings.study import Study
from mzlib.outputs.files.layout import RESULTS, SHARD, shards_of_other_counts
from mzlib.study.planning.goals import every_possible
from mzlib.study.planning.job import Job

SHELF = RESULTS / ".outdated"


def shelve(path: Path) -> None:
    place = _place_of(path)
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
    except OSError:
        # A full disk may have no room for a folder, and the file must not pass for current.
        place = path.with_name(f".{place.name}")
    path.replace(place)


def discard(paths: Iterable[Path]) -> None:
    """Drop what these new results succeed."""
    for place in map(_place_of, paths):
        place.unlink(missing_ok=True)
        if shard := SHARD.match(place.name):
            for other in shards_of_other_counts(place.parents[1], int(shard[2])):
                other.unlink()
        with suppress(OSError):
            for folder in place.parents[: -len(SHELF.parts)]:
                folder.rmdir()


def restore(study: Study) -> None:
    """Bring back the numbers that are current again, as when an edit has been undone."""
    if not any(SHELF.rglob("*.nc.old")):
        return
    for job in every_possible(study):
        for path in job.outputs:
            with suppress(MzlibError, OSError):
                if path.suffix == ".nc" and not path.exists() and _is_current(study, job, path):
                    _place_of(path).replace(path)
                    discard([path])


def _is_current(study: Study, job: Job, path: Path) -> bool:
    place = _place_of(path)
    written = place.stat().st_mtime_ns
    has_its_inputs = all(
        source.stat().st_mtime_ns <= written and need.fault(source, study.folder) is None
        for need in job.needs
        for source in need.outputs
    )
    return has_its_inputs and job.fault(path, study.folder, place) is None


def _place_of(path: Path) -> Path:
    return SHELF / path.relative_to(RESULTS).with_name(f"{path.name}.old")
