"""One run at a time in a folder.

Snakemake's lock outlives a killed run, and does not say whose it is. So each run also leaves its
host and process here. `flock` alone proves nothing: some disks lack it, and on others it is local
to each host.
"""

import atexit
import fcntl
import json
import os
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from mzlib.errors import MzlibError

_NOTES = Path(".snakemake")


class Owner(NamedTuple):
    host: str
    container: int
    """Process numbers mean nothing outside it."""
    process: int
    started: float

    @classmethod
    def this(cls) -> "Owner":
        namespace = Path("/proc/self/ns/pid")
        container = namespace.stat().st_ino if namespace.exists() else 0
        return cls(socket.gethostname(), container, os.getpid(), _started(os.getpid()) or 0)


def hold(clear_dead_lock: Callable[[], None]) -> None:
    """Hold the current folder until this process ends, or refuse."""
    record = (_NOTES / "mzlib.owner").absolute()
    try:
        has_flock = _flock()
        if record.exists():
            _require_dead(record, has_flock)
            clear_dead_lock()
            record.unlink(missing_ok=True)
        with record.open("x", encoding="utf-8") as file:
            atexit.register(record.unlink, missing_ok=True)
            json.dump(Owner.this()._asdict(), file)
    except (BlockingIOError, FileExistsError):
        raise _alive() from None
    except OSError as error:
        raise MzlibError(
            f"{Path.cwd()}: cannot write here ({error.strerror}). Run from another folder."
        ) from None


def unlock() -> None:
    """On the user's word, forget a run that is not known to be alive."""
    record = _NOTES / "mzlib.owner"
    owner, this = _read(record), Owner.this()
    if owner and owner[:2] == this[:2] and _is_running(owner):
        raise _alive()
    record.unlink(missing_ok=True)


def _flock() -> bool:
    """False if the disk has no such locks. The system releases it however the run ends."""
    _NOTES.mkdir(exist_ok=True)
    descriptor = os.open(_NOTES / "mzlib.lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise
    except OSError:
        return False
    return True


def _require_dead(record: Path, has_flock: bool) -> None:
    owner, this = _read(record), Owner.this()
    if owner and owner[:2] == this[:2]:
        if _is_running(owner):
            raise _alive()
    elif not (owner and owner.host == this.host and has_flock):
        where = f" on {owner.host} (process {owner.process})" if owner else ""
        raise MzlibError(
            f"{Path.cwd()}: another run is alive in this folder, or was killed{where}, which "
            "cannot be seen from here. If it has ended, run once with `--unlock`."
        )


def _read(record: Path) -> Owner | None:
    with suppress(OSError, ValueError, TypeError):
        return Owner(**json.loads(record.read_bytes()))
    return None


def _is_running(owner: Owner) -> bool:
    """The start tells it from a later process with the same number."""
    started = _started(owner.process)
    return started is not None and abs(started - owner.started) < 5


def _started(number: int) -> float | None:
    """In seconds since boot, which setting the clock does not move."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(number)
        if process.status() != psutil.STATUS_ZOMBIE:
            return process.create_time() - psutil.boot_time()
    return None


def _alive() -> MzlibError:
    return MzlibError(
        f"{Path.cwd()}: another run is alive in this folder. Wait for it, or stop it first."
    )
