"""Digests of what a stage depends on. Snakemake does not see an edit to imported code."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from mzlib.inputs.readers.imports import imported_files, module_files, reachable, source_files

PACKAGE = Path(__file__).parents[2]
# These hold no numerics, and a release should not rerun a study by its number alone.
_INERT = {PACKAGE / "__init__.py", PACKAGE / "version.py"}
# Hashing gigabytes of snapshots whenever the workflow is parsed would make every job slow.
_HASHED_UP_TO = 64 << 20


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


@cache
def code_digest(*modules: str) -> str:
    """Of these modules of mzlib, all of mzlib that they import, and the templates beside them."""
    files = sources(modules)
    folders = {file.parent for file in files}
    files |= {file for folder in folders for file in folder.glob("templates/*")}
    return digest([file_digest(file) for file in sorted(files)])


def sources(modules: Iterable[str]) -> set[Path]:
    first = {file for module in modules for file in module_files(module, PACKAGE.parent)}
    return set(reachable(first - _INERT, _imported_by))


def user_digest(files: Iterable[Path]) -> str:
    """Of the user's files, and of the modules that a Python file imports from its own folder."""
    found = set(files)
    for file in [file for file in found if file.suffix == ".py" and file.is_file()]:
        found.update(source_files(file))
    return digest([file_digest(file) for file in sorted(found)])


@cache
def file_digest(file: Path) -> str:
    try:
        status = file.stat()
        if status.st_size > _HASHED_UP_TO:
            return f"{status.st_size} bytes at {status.st_mtime_ns}"
        return hashlib.sha256(file.read_bytes()).hexdigest()
    except OSError:
        return "unreadable"


@cache
def _imported_by(file: Path) -> list[Path]:
    # Installed, the package lies beside every library that it imports.
    found = imported_files(file, PACKAGE.parent)
    return [each for each in found if each.is_relative_to(PACKAGE) and each not in _INERT]
