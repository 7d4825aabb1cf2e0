"""Digests of what a stage depends on. Snakemake does not see an edit to imported code."""

import ast
import hashlib
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from mzlib.inputs.readers.imports import imported_names, module_files, reachable, source_files
from mzlib.inputs.readers.watching import current_digest

PACKAGE = Path(__file__).parents[2]
# These hold no numerics, and a release should not rerun a study by its number alone.
_INERT = {PACKAGE / "__init__.py", PACKAGE / "version.py"}
_OWN_IMPORT = re.compile(r"^ *(import mzlib.*|from mzlib\S* import (?:\([^)]*\)|.*))", re.MULTILINE)


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


@cache
def code_digest(*modules: str) -> str:
    """Of these modules of mzlib, all of mzlib that they import, and the templates beside them."""
    files = sources(modules)
    folders = {file.parent for file in files}
    files |= {file for folder in folders for file in _templates(folder)}
    return digest([file_digest(file) for file in sorted(files)])


def sources(modules: Iterable[str]) -> set[Path]:
    first = {file for module in modules for file in _module_files(module)}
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
    # Parsing these statements alone is many times quicker than parsing each module.
    statements = _OWN_IMPORT.findall(file.read_text(encoding="utf-8"))
    found = (
        each
        for node in ast.parse("\n".join(statements)).body
        for name in imported_names(node)
        for each in _module_files(name)
    )
    return [each for each in dict.fromkeys(found) if each not in _INERT]


@cache
def _templates(folder: Path) -> list[Path]:
    return list(folder.glob("templates/*"))


@cache
def _module_files(name: str) -> list[Path]:
    return list(module_files(name, PACKAGE.parent))
