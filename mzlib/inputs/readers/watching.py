"""The files that the user's own code reads, seen as it opens them."""

import hashlib
import os
import site
import sys
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache, wraps
from importlib import import_module
from pathlib import Path
from types import FrameType
from typing import Any

# Hashing gigabytes of snapshots whenever the workflow is parsed would make every job slow.
_HASHED_UP_TO = 64 << 20
_SYSTEM_FOLDERS = ("/proc", "/sys", "/etc", "/usr/lib", "/usr/share", "/dev/urandom", "/dev/null")
_CACHE_FOLDERS = {"__pycache__", ".cache", ".config", "site-packages", "dist-packages"}
# These open files in compiled code, unseen by Python. Each follows the words that may lead to it.
_UNAUDITED = {
    ("h5py", "File"): ("h5py", "h5netcdf", "xarray"),
    ("netCDF4", "Dataset"): ("netCDF4", "xarray"),
    ("scipy.io", "mmread"): ("mmread",),
    # A file that the code looks for is an input, even while it is absent.
    ("os", "stat"): ("exists(", "isfile(", "is_file("),
}

_user_code: set[str] = set()
_watches: "weakref.WeakSet[Watch]" = weakref.WeakSet()


class Watch:
    """The digest of each file that the user's code reads while this object lives."""

    def __init__(self) -> None:
        self.files: dict[Path, str] = {}
        self._written: set[Path] = set()
        self._seen_to_differ: set[Path] = set()
        _watches.add(self)

    def expect(self, file: Path, digest: str) -> None:
        if file not in self._written and self.files.setdefault(file, digest) != digest:
            self._seen_to_differ.add(file)

    def ignore(self, file: Path) -> None:
        """What the code writes itself, such as a log or a cache, is no input."""
        self._written.add(file)
        self.files.pop(file, None)

    def retell(self) -> None:
        """Tell later watches of these files, since code that is reused does not read them again."""
        for watch in list(_watches):
            for file, digest in list(self.files.items()):
                watch.expect(file, digest)

    def changed(self) -> list[Path]:
        return [
            file
            for file, digest in list(self.files.items())
            if file in self._seen_to_differ or current_digest(file) != digest
        ]


def current_digest(file: Path) -> str:
    try:
        status = file.stat()
        if status.st_size > _HASHED_UP_TO:
            return f"{status.st_size} bytes at {status.st_mtime_ns}"
        if file.is_file():
            return _hash(file, (status.st_ino, status.st_size, status.st_ctime_ns))
    except (OSError, ValueError):
        pass
    return "unreadable"


@lru_cache(maxsize=4096)
def _hash(file: Path, version: object) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def watch_code(file: Path) -> None:
    """Count this Python file as the user's. Call it before the file is read."""
    _listen()
    _note(file, is_written=False)
    _user_code.add(str(file))
    with suppress(OSError):
        source = file.read_bytes().decode(errors="replace")
        for opener, words in _UNAUDITED.items():
            if any(word in source for word in words):
                _audit_opener(*opener)


def watch_data(file: Path) -> None:
    """Count a file that one of the user's only points to."""
    _note(Path(os.path.normpath(file.absolute())), is_written=False)


def has_run_user_code() -> bool:
    return bool(_user_code)


def is_called_by_user() -> bool:
    """Whether the user's code is running, and not merely waiting for a library to be imported."""
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_code.co_filename not in _user_code:
        if frame.f_code.co_name == "<module>" or frame.f_code is _note.__code__:
            return False
        frame = frame.f_back
    return frame is not None


def is_installed(file: Path) -> bool:
    """Whether a file belongs to Python, a library, a cache or the system."""
    return f"{file}/".startswith(_installations()) or not _CACHE_FOLDERS.isdisjoint(file.parts)


@cache
def _installations() -> tuple[str, ...]:
    folders = [Path(os.__file__).parent, Path(__file__).parents[2], *site.getsitepackages()]
    return tuple(f"{folder}/" for folder in (*folders, *_SYSTEM_FOLDERS))


@cache
def _listen() -> None:
    sys.addaudithook(_on_event)


def _on_event(event: str, details: tuple[Any, ...]) -> None:
    if event not in ("open", "ctypes.dlopen", "os.rename"):
        return
    name = details[1] if event == "os.rename" else details[0]
    if isinstance(name, str | bytes | os.PathLike) and is_called_by_user():
        file = Path(os.path.normpath(Path(os.fsdecode(name)).absolute()))
        writes = event == "os.rename" or (event == "open" and details[2] & os.O_ACCMODE)
        # A search for plugins tries each entry of the path as an archive.
        if not (is_installed(file) or str(file) in map(os.path.abspath, sys.path)):
            _note(file, is_written=bool(writes))


def _note(file: Path, is_written: bool) -> None:
    for watch in list(_watches):
        if is_written:
            watch.ignore(file)
        else:
            watch.expect(file, current_digest(file))


@cache
def _audit_opener(module: str, name: str) -> None:
    def audited(opener: Callable[..., Any], place: int) -> Callable[..., Any]:
        @wraps(opener)
        def call(*words: Any, **options: Any) -> Any:
            given = [*words[place:], None, None]
            named = (options[key] for key in ("name", "filename", "source") if key in options)
            writes = (given[1] or options.get("mode", "r")) != "r"
            _on_event("open", (next(named, given[0]), None, os.O_RDWR if writes else os.O_RDONLY))
            return opener(*words, **options)

        return call

    library = import_module(module)
    opener: Any = getattr(library, name)
    if not isinstance(opener, type):
        setattr(library, name, audited(opener, 0))
        return
    start = audited(vars(opener)["__init__"], 1)
    try:
        opener.__init__ = start  # type: ignore[misc]
    except TypeError:
        setattr(library, name, type(name, (opener,), {"__init__": start, "__slots__": ()}))
