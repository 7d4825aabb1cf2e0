"""Systems are found by the names of their files."""

import difflib
from collections.abc import Iterable
from pathlib import Path


def choices(package: str) -> list[str]:
    """The names that select the modules of a package, such as `mzlib.inputs.systems`."""
    folder = Path(__file__).parents[3].joinpath(*package.split("."))
    return sorted(file.stem.replace("_", "-") for file in folder.glob("[a-z]*.py"))


def module_name(package: str, choice: str) -> str:
    return f"{package}.{choice.replace('-', '_')}"


def suggestion(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    folded = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(str(word).lower(), folded, n=1)
    if nearest:
        return f"Did you mean `{folded[nearest[0]]}`?"
    return f"Choose from: {', '.join(folded.values())}."
