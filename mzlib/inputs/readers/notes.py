"""What was read from each file, gathered while a problem is built."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_notes: ContextVar[dict[str, str] | None] = ContextVar("notes", default=None)


@contextmanager
def taking_notes() -> Iterator[dict[str, str]]:
    """The notes of all that is read meanwhile, by setting."""
    notes: dict[str, str] = {}
    token = _notes.set(notes)
    try:
        yield notes
    finally:
        _notes.reset(token)


def note(setting: str, source: object, what: str, details: Iterable[str] = ()) -> None:
    if (notes := _notes.get()) is not None:
        notes[setting] = "; ".join([f"{source}: {what}", *details])


def in_words(shape: Iterable[int]) -> str:
    return " × ".join(map(str, shape))
