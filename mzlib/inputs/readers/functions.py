"""Functions in the user's own Python files, such as `model.py:rhs`."""

import hashlib
import linecache
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from mzlib.errors import InputError
from mzlib.inputs.readers.imports import source_files
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.readers.text import read_text
from mzlib.inputs.readers.watching import Watch, is_called_by_user, is_installed, watch_code

# For each file: what it has read since it was run, itself included, and the module that this gave.
_loaded: dict[Path, tuple[Watch, ModuleType]] = {}
_folders: set[str] = set()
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
    if path not in _loaded or _loaded[path][0].changed():
        watch = Watch()
        for source in source_files(path):
            watch_code(source)
        digest = hashlib.sha256(repr(watch.files).encode()).hexdigest()
        _loaded[path] = watch, _run(path, f"{path.stem}_{digest[:12]}", setting)
    watch, module = _loaded[path]
    watch.retell()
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
    _folders.add(folder)
    sys.path_importer_cache.pop(folder, None)
    if _UsersModules not in sys.meta_path:
        sys.meta_path.insert(sys.meta_path.index(PathFinder), _UsersModules)
    sys.path.insert(0, folder)
    try:
        yield
    finally:
        # Last in the path, it still serves imports inside functions, and hides no library.
        sys.path[:] = [*(entry for entry in sys.path if entry != folder), folder]


class _UsersModules:
    """Finds what the user's code imports, unless it is an installed library."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if is_called_by_user() else None
        if not (spec and spec.origin and isinstance(spec.loader, SourceFileLoader)):
            return None
        if is_installed(Path(spec.origin)) or name.partition(".")[0] == "mzlib":
            return None
        watch_code(Path(spec.origin))
        if any(Path(spec.origin).is_relative_to(folder) for folder in _folders):
            _imported_siblings.add(name)
        spec.loader = _FromSource(name, spec.origin)
        return spec


class _FromSource(SourceFileLoader):
    """Cached bytecode misses an edit that keeps the file's size and time."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)
