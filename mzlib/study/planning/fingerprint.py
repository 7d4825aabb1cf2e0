"""Digests of what a stage depends on. Snakemake does not see an edit to imported code."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from mzlib.inputs.readers.imports import imported_files, module_files, reachable, source_files
from mzlib.inputs.readers.watching import current_digest

PACKAGE = Path(__file__).parents[2]
# These hold no numerics, and a release should not rerun a study by its number alone.
_INERT = {PACKAGE / "__init__.py", PACKAGE / "version.py"}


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
    return digest(list(user_files(files).values()))


def user_files(files: Iterable[Path]) -> dict[Path, str]:
    """The digests of these, and of the modules that a Python file imports from its own folder."""
    found = set(files)
    for file in [file for file in found if file.suffix == ".py" and file.is_file()]:
        found.update(source_files(file))
    return {file: file_digest(file) for file in sorted(found)}


@cache
def file_digest(file: Path) -> str:
    """As the plan first saw it."""
    return current_digest(file)


@cache
def _imported_by(file: Path) -> list[Path]:
    # Installed, the package lies beside every library that it imports.
    found = imported_files(file, PACKAGE.parent)
    return [each for each in found if each.is_relative_to(PACKAGE) and each not in _INERT]
