"""Compilation by Numba, with a disk cache that is safe to share.

Numba's own cache overlooks edits to a callee in another file, lets two processes overwrite each
other's index, and refuses to start without a writable folder. Here each compiled signature is one
self-checking file, renamed into place, and a cache that cannot be used only costs time.
Jobs that start cold take turns, so that the first compiles and the others load its work.
"""

import fcntl
import hashlib
import os
import pickle
import re
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).resolve().parents[1]
_USES_COMPILER = re.compile(rb"^(from|import) (numba|mzlib\.numerics\.compiled)\b", re.MULTILINE)
# A process that is stopped while it compiles must not hold up the others for good.
_LONGEST_WAIT = 180
_jit: Any = partial(numba.jit, nogil=True, error_model="numpy", no_cfunc_wrapper=True)


def compiled(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk.

    The constants and callees that it uses must live in modules that import Numba or this one.
    """
    dispatcher = _jit(function)
    dispatcher._cache = disk = _DiskCache(f"{function.__module__}.{function.__qualname__}")
    compile_alone = dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        # Numba's lock comes first, or two threads could each wait for the other's.
        with global_compiler_lock, disk.turns():
            return compile_alone(signature)

    dispatcher.compile = compile_in_turn
    return cast(Function, dispatcher)


def compiled_callee(function: Function) -> Function:
    """Compile a function that only compiled code calls. It is cached within its callers."""
    return cast(Function, _jit(function, no_cpython_wrapper=True))


def compiled_loop(function: Function) -> Function:
    """A `compiled_callee` that makes and returns no array, and so need not count references.

    Numba would otherwise spend two atomic instructions on each slice and each array of a tuple.
    """
    return cast(Function, _jit(function, no_cpython_wrapper=True, _nrt=False))


def cache_folders() -> list[Path]:
    """Where compiled code is kept, in order of preference."""
    if chosen := os.environ.get("MZLIB_CACHE_DIR"):
        return [Path(chosen)]
    folders = [_PACKAGE / "__pycache__" / "compiled"]
    # A cluster job may have no home folder.
    with suppress(RuntimeError):
        folders.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mzlib")
    return folders


@cache
def _source_digest() -> bytes:
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        with suppress(OSError):
            if _USES_COMPILER.search(source := path.read_bytes()):
                digest.update(source)
    return digest.digest()


def _seal(payload: bytes) -> bytes:
    """A checksum that fails for a damaged file and for one compiled from other sources."""
    return hashlib.sha256(_source_digest() + payload).digest()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        deadline = time.monotonic() + _LONGEST_WAIT
        while time.monotonic() < deadline:
            with suppress(BlockingIOError):
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            time.sleep(0.05)
        try:
            yield
        finally:
            # Whoever still waits on this file finds the compiled code.
            with suppress(OSError):
                path.unlink()


class _DiskCache(NullCache):
    def __init__(self, name: str) -> None:
        self._name = name
        self._turns: list[ExitStack] = []

    @contextmanager
    def turns(self) -> Iterator[None]:
        """A turn that `load_overload` takes meanwhile lasts until the end."""
        with ExitStack() as turn:
            self._turns.append(turn)
            turn.callback(self._turns.pop)
            yield

    def _paths(self, signature: Any, context: Any) -> list[Path]:
        versions = (sys.version, numba.__version__, llvmlite.__version__, numpy.__version__)
        processor = context.codegen().magic_tuple()

        def path_in(folder: Path) -> Path:
            # Installs that share a folder keep apart. One that is copied keeps its own cache.
            install = "" if folder.is_relative_to(_PACKAGE) else str(_PACKAGE)
            key = repr((install, versions, processor, str(signature)))
            return folder / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"

        return list(map(path_in, cache_folders()))

    def load_overload(self, signature: Any, context: Any) -> Any:
        paths = self._paths(signature, context)
        if (found := self._load(paths, context)) or not self._turns:
            return found
        for path in paths:
            with suppress(OSError):
                self._turns[-1].enter_context(_locked(path.with_name(f"{path.name}.lock")))
                break
        return self._load(paths, context)

    def _load(self, paths: list[Path], context: Any) -> Any:
        for path in paths:
            with suppress(OSError):
                content = path.read_bytes()
                seal, payload = content[:32], content[32:]
                if seal == _seal(payload):
                    # Loading needs Numba's runtime, but not its slow import of every lowering.
                    rtsys.initialize(context)
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        payload = serialize.dumps(result._reduce())
        for path in self._paths(signature, result.target_context):
            draft = path.with_name(f"{path.name}.{uuid.uuid4().hex}")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(_seal(payload) + payload)
                draft.replace(path)
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()
