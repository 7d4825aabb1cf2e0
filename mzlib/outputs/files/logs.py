"""A job's log, whose last entry says how the job ended."""

import re
from contextlib import suppress
from pathlib import Path

DONE = "done: "
FAILED = "failed: "


def append(log: Path, text: str) -> None:
    # A full disk must not hide the message that it is full.
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8") as file:
            print(text, file=file)


def seconds(log: Path) -> float:
    """How long the job took, or 0 if it did not finish."""
    done = re.search(rf"^{DONE}\w+ in ([\d.]+) s$", _text(log), re.MULTILINE)
    return float(done[1]) if done else 0.0


def failure(log: Path) -> str:
    """Why the job failed, or nothing."""
    return _text(log).partition(f"\n{FAILED}")[2].strip()


def case_failure(folder: Path) -> str:
    """Why the case in `folder` has no result, as far as its latest logs tell."""
    logs = sorted(folder.glob("logs/*.log"), key=lambda log: log.stat().st_mtime, reverse=True)
    return next(filter(None, map(failure, logs)), "it did not finish.")


def _text(log: Path) -> str:
    try:
        return log.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
