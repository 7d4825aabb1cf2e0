"""A config file as plain values, with the line of every key.

The values are built from the parser's events, which is the only place where a duplicate key, a
decimal comma or an alias bomb can still be seen. Numbers follow YAML 1.2, so `1e-3` is one.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

import yaml

from mzlib.errors import InputError
from mzlib.inputs.readers.text import read_text

MOST_BYTES = 2_000_000
MOST_DEPTH = 20
MOST_VALUES = 300_000

Keys = tuple[Any, ...]

_TOO_DEEP = f"settings nest more than {MOST_DEPTH} deep. Flatten them."
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[+-]?\d{1,30}")
_REAL = re.compile(r"[+-]?(\d{1,400}(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_PAIR = r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?"
# In brackets a comma also parts values, so `[1,0]` is fine. `[0,01]` and `[0,5, 2]` are not.
_COMMA_IN_LIST = re.compile(rf"(?<![\d.])(\d+,0\d+)|\[\s*({_PAIR}), |, +({_PAIR})\s*(?:, |\])")
_COMMA_IN_MAPPING = re.compile(rf":\s+({_PAIR})\s*[,}}]")


@dataclass
class Document:
    """Settings, and where they came from."""

    source: str
    values: dict[str, Any]
    folder: Path = field(default_factory=Path)
    lines: dict[Keys, int] = field(default_factory=dict)

    def place(self, *candidates: Keys) -> str:
        """The file and line of the candidate that is most nearly written there."""
        for missing in range(max(map(len, candidates))):
            for keys in candidates:
                if line := self.lines.get(keys[: len(keys) - missing]):
                    return f"{self.source}, line {line}"
        return self.source


def read_document(path: Path) -> Document:
    if path.is_file() and path.stat().st_size > MOST_BYTES:
        raise InputError(
            f"{path}: a config is limited to {MOST_BYTES:,} bytes. Put large arrays in files."
        )
    reader = _Reader(str(path), read_text(path))
    values = reader.read()
    if not isinstance(values, dict):
        raise InputError(f"{path}: there are no settings here. `mzlib init` writes an example.")
    return Document(str(path), values, path.absolute().parent, reader.lines)


class _Reader:
    def __init__(self, source: str, text: str) -> None:
        self.lines: dict[Keys, int] = {}
        self._source, self._text = source, text
        self._events: Iterator[Any] = yaml.parse(
            text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        )
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0

    def read(self) -> Any:
        documents: list[Any] = []
        try:
            for event in self._events:
                if isinstance(event, yaml.NodeEvent):
                    if documents:
                        self._refuse(event, "a second document starts here. Remove the `---`.")
                    documents.append(self._value(event, ()))
        except yaml.MarkedYAMLError as error:
            self._refuse_syntax(error)
        except yaml.YAMLError:
            raise InputError(
                f"{self._source}: it holds control characters. Save it as plain text."
            ) from None
        return documents[0] if documents else None

    def _value(self, event: Any, keys: Keys) -> Any:
        if len(keys) > MOST_DEPTH:
            self._refuse(event, _TOO_DEEP)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                self._refuse(event, f"no `&{event.anchor}` is complete above. Define it first.")
            value, size = self._anchors[event.anchor]
            self._add(event, size)
            return value
        if event.tag:
            self._refuse(event, "YAML tags (words after `!`) are not read. Remove this one.")
        before = self._count
        self._add(event, 1)
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style else _plain(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(event, keys)
        else:
            value = self._mapping(event, keys)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _list(self, start: Any, keys: Keys) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.append(self._value(event, (*keys, len(items))))
        if start.flow_style and all(isinstance(item, int | float) for item in items):
            self._refuse_decimal_comma(_COMMA_IN_LIST, start, event)
        return items

    def _mapping(self, start: Any, keys: Keys) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                self._refuse(event, "a key must be a name.")
            key = event.value.strip()
            if key in mapping:
                first = self.lines[*keys, key]
                self._refuse(event, f"`{key}` is already set on line {first}. Keep one of them.")
            self.lines[*keys, key] = _line(event)
            mapping[key] = self._value(next(self._events), (*keys, key))
        if start.flow_style and None in mapping.values():
            self._refuse_decimal_comma(_COMMA_IN_MAPPING, start, event)
        bases = mapping.pop("<<", [])
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, dict):
                self._refuse(start, "`<<` takes an alias of a group of settings.")
            mapping = base | mapping
        return mapping

    def _add(self, event: Any, values: int) -> None:
        self._count += values
        if self._count > MOST_VALUES:
            self._refuse(
                event,
                f"with its aliases written out, the config passes {MOST_VALUES:,} values. "
                "Use a sweep, and put large arrays in files.",
            )

    def _refuse_decimal_comma(self, pattern: re.Pattern[str], start: Any, end: Any) -> None:
        text = re.sub("#.*", "", self._text[start.start_mark.index : end.end_mark.index])
        if found := pattern.search(text):
            line = _line(start) + text.count("\n", 0, found.start())
            raise InputError(
                f"{self._source}, line {line}: `{found[found.lastindex or 0]}` looks like a "
                "decimal comma. Write a decimal point, and a space after a comma between values."
            )

    def _refuse_syntax(self, error: yaml.MarkedYAMLError) -> NoReturn:
        line = error.problem_mark.line if error.problem_mark else 0
        lines = self._text.split("\n")
        # The parser often trips only on the line after a non-breaking space.
        unseen = [n for n in range(min(line + 1, len(lines))) if "\xa0" in lines[n].split("#")[0]]
        if "\t" in "".join(lines[line : line + 1]):
            problem = "YAML does not allow a tab here. Indent with spaces."
        elif unseen:
            line, problem = unseen[-1], "there is a non-breaking space here. Type a plain one."
        elif "".join(lines[line : line + 1]).startswith("```"):
            problem = "this is a Markdown fence. Remove it."
        elif "depth" in str(error.problem):
            problem = _TOO_DEEP
        else:
            problem = f"this is not YAML ({error.problem}). Check the indents, colons and brackets."
        raise InputError(f"{self._source}, line {line + 1}: {problem}") from None

    def _refuse(self, event: Any, problem: str) -> NoReturn:
        raise InputError(f"{self._source}, line {_line(event)}: {problem}")


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _plain(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _REAL.fullmatch(text) else text
