"""Compilation by Numba, with a disk cache that is safe to share.

Numba's own cache overlooks edits to a callee in another file, lets two processes overwrite each
other's index, and refuses to start without a writable folder. Here each compiled signature is one
self-checking file, renamed into place, and a cache that cannot be used only costs time.
"""

import hashlib
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).resolve().parents[1]
_USES_COMPILER = re.compile(rb"^(from|import) (numba|mzlib\.numerics\.compiled)\b", re.MULTILINE)
_jit: Any = partial(numba.jit, nogil=True, error_model="numpy", no_cfunc_wrapper=True)


def compiled(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk.

    The constants and callees that it uses must live in modules that import Numba or this one.
    """
    dispatcher = _jit(function)
    dispatcher._cache = _DiskCache(f"{function.__module__}.{function.__qualname__}")
    return cast(Function, dispatcher)


def compiled_callee(function: Function) -> Function:
    """Compile a function that only compiled code calls. It is cached within its callers."""
    return cast(Function, _jit(function, no_cpython_wrapper=True))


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


class _DiskCache(NullCache):
    def __init__(self, name: str) -> None:
        self._name = name

    def _paths(self, signature: Any, context: Any) -> list[Path]:
        versions = (sys.version, numba.__version__, llvmlite.__version__, numpy.__version__)
        processor = context.codegen().magic_tuple()
        key = repr((str(_PACKAGE), versions, processor, str(signature)))
        name = f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"
        return [folder / name for folder in cache_folders()]

    def load_overload(self, signature: Any, context: Any) -> Any:
        for path in self._paths(signature, context):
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
