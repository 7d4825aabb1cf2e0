"""One run at a time in a folder.

Snakemake's lock is a file, which outlives a killed run. This one is held by the process, so the
operating system releases it however the run ends.
"""

import fcntl
import os
import shutil
from functools import cache
from pathlib import Path

from mzlib.errors import MzlibError


@cache
def hold(folder: Path) -> bool:
    """Hold the folder until this process ends. False if its file system has no such locks."""
    try:
        (folder / ".snakemake").mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder / ".snakemake" / "mzlib.lock", os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        raise MzlibError(
            f"{folder}: cannot write here ({error.strerror}). Run from another folder."
        ) from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise MzlibError(
            f"{folder}: another run is alive in this folder. Wait for it, or stop it first."
        ) from None
    except OSError:
        return False
    return True


def take_over(folder: Path) -> None:
    """Hold the folder, and clear what a dead run left.

    Results appear whole or not at all, so none is incomplete, whatever Snakemake last noted.
    """
    if hold(folder):
        for notes in ("locks", "incomplete"):
            shutil.rmtree(folder / ".snakemake" / notes, ignore_errors=True)
            (folder / ".snakemake" / notes).mkdir(exist_ok=True)
