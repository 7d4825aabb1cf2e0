"""The files that a Python file imports, found by reading it. None is run."""

import ast
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from mzlib.errors import InputError
from mzlib.inputs.readers.text import read_text


def source_files(path: Path) -> list[Path]:
    """The file, and those in its folder that it imports, however indirectly."""
    return reachable([path], lambda source: imported_files(source, path.parent))


def reachable(first: Iterable[Path], imports: Callable[[Path], Iterable[Path]]) -> list[Path]:
    found = list(dict.fromkeys(first))
    seen = set(found)
    for source in found:
        new = [file for file in dict.fromkeys(imports(source)) if file not in seen]
        found += new
        seen.update(new)
    return found


def imported_files(source: Path, root: Path) -> Iterator[Path]:
    """The files under `root` that the import statements of `source` name."""
    try:
        tree = ast.parse(read_text(source))
    except (InputError, SyntaxError, ValueError, RecursionError):
        return  # Running the file reports this.
    for node in _statements(tree):
        level = node.level if isinstance(node, ast.ImportFrom) else 0
        start = source.parents[min(level, len(source.parents)) - 1] if level else root
        for name in imported_names(node):
            yield from module_files(name, start)


def imported_names(node: ast.AST) -> list[str]:
    """The dotted names that a statement imports, each of which may end in a module or not."""
    if isinstance(node, ast.ImportFrom):
        return [f"{node.module or ''}.{alias.name}" for alias in node.names]
    return [alias.name for alias in node.names] if isinstance(node, ast.Import) else []


def module_files(name: str, root: Path) -> Iterator[Path]:
    """The files under `root` that importing this dotted name runs."""
    for part in filter(None, name.split(".")):
        root = root / part
        yield from filter(Path.is_file, (root / "__init__.py", root.with_suffix(".py")))


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but several times quicker for leaving out expressions."""
    for part in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, part, ()):
            yield child
            yield from _statements(child)
