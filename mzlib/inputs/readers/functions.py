"""Functions in the user's own Python files, such as `model.py:rhs`."""

import hashlib
import linecache
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from mzlib.errors import InputError
from mzlib.inputs.readers.imports import source_files
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.text import read_text

# For each file: a digest of its sources when it was run, and the module that this gave.
_loaded: dict[Path, tuple[str, ModuleType]] = {}
_imported_siblings: set[str] = set()


def load_function(reference: Reference, setting: str) -> Callable[..., Any]:
    """Run the file, unless it has been run as it is now, and take the function from it.

    Without a name in the reference, the function is named after the setting.
    """
    path = reference.path.absolute()
    if not path.is_file():
        raise InputError(
            f"{setting}: there is no file {reference.path}. Write it as model.py:function; "
            "paths start from the config's folder."
        )
    sources = b"".join(source.read_bytes() for source in source_files(path))
    digest = hashlib.sha256(bytes(path) + sources).hexdigest()
    if path not in _loaded or _loaded[path][0] != digest:
        _loaded[path] = digest, _run(path, f"{path.stem}_{digest[:12]}", setting)
    module = _loaded[path][1]
    name = reference.name or setting.rpartition(".")[2]
    if not callable(function := getattr(module, name, None)):
        present = [
            key
            for key, value in vars(module).items()
            if callable(value) and getattr(value, "__module__", None) == module.__name__
        ]
        raise InputError(
            f"{setting}: {path} has no function {name!r}. "
            f"It defines {', '.join(present) or 'none'}."
        )
    return function


def user_failure(error: BaseException, setting: str, path: Path | None) -> InputError:
    """The error as one message, with the last line of the user's code that it passed through."""
    reason = f"{type(error).__name__}: {error}".rstrip(": ")
    if isinstance(error, SyntaxError) and error.filename:
        file, line, reason = error.filename, error.lineno or 1, f"SyntaxError: {error.msg}"
    else:
        own = {str(source) for source in source_files(path)} if path else set()
        frames = traceback.extract_tb(error.__traceback__)
        frames_of_user = [frame for frame in frames if frame.filename in own]
        if not frames_of_user:
            return InputError(f"{setting}: {path or 'the function'} failed with {reason}")
        file, line = frames_of_user[-1].filename, frames_of_user[-1].lineno or 1
    linecache.checkcache(file)
    code = linecache.getline(file, line).strip()
    return InputError(f"{setting}: {file}, line {line}: {reason}" + (code and f"\n    {code}"))


def _run(path: Path, name: str, setting: str) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    source = read_text(path)
    try:
        with _siblings_importable(path):
            exec(compile(source, str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise user_failure(error, setting, path) from None
    return module


@contextmanager
def _siblings_importable(path: Path) -> Iterator[None]:
    """Siblings are imported afresh: they may have been edited, or share a name with another's."""
    while _imported_siblings:
        sys.modules.pop(_imported_siblings.pop(), None)
    folder = str(path.parent)
    sys.path_importer_cache.pop(folder, None)
    before, wrote_bytecode = set(sys.modules), sys.dont_write_bytecode
    # Cached bytecode misses an edit that keeps the size and falls in the same second.
    sys.dont_write_bytecode = True
    sys.path.insert(0, folder)
    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        # Last in the path, it still serves imports inside functions, and hides no library.
        sys.path[:] = [*(entry for entry in sys.path if entry != folder), folder]
        siblings = {str(source) for source in source_files(path)}
        for name in set(sys.modules) - before:
            if getattr(sys.modules[name], "__file__", None) in siblings:
                _imported_siblings.add(name)
