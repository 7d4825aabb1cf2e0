"""The keys of a case as text for `help`, from the settings model."""

import inspect
import textwrap
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from mzlib.inputs.settings.case import Case
from mzlib.inputs.settings.checking import sections_in
from mzlib.inputs.settings.choices import choices
from mzlib.inputs.systems import settings_class

Function = TypeVar("Function", bound=Callable[..., Any])

# These say how a study is run or stored, so they do nothing in memory.
_OF_A_STUDY = ("closures", "kernel.shards", "kernel.keep_mb")


def listing_keys(*notes: str) -> Callable[[Function], Function]:
    """Ends a function's docstring with these paragraphs, and every key of its `**settings`."""

    def documented(function: Function) -> Function:
        own = [inspect.cleandoc(function.__doc__ or ""), *(textwrap.fill(n, 92) for n in notes)]
        function.__doc__ = "\n\n".join([*own, *_sections()])
        return function

    return documented


def _sections() -> Iterator[str]:
    yield (
        "The keys follow. `kernel.stride` is written kernel={'stride': 2}. An array or a function\n"
        "may stand where a config names a file."
    )
    common = dict(_entries(Case))
    yield "\n".join(["Every system", *map(_wrapped, common.values())])
    described: dict[str, str] = {}
    for name in choices("mzlib.inputs.systems"):
        model = settings_class(name)
        own = {key: text for key, text in _entries(model) if key not in common}
        lines = [text for key, text in own.items() if described.get(key) != text]
        if again := [key for key in own if own[key] not in lines]:
            lines.append(f"As above: {', '.join(again)}")
        described |= own
        purpose = " ".join(inspect.cleandoc(model.__doc__ or "").partition("\n\n")[0].split())
        yield "\n".join([_wrapped(f'system="{name}": {purpose}', ""), *map(_wrapped, lines)])


def _entries(model: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, field in model.model_fields.items():
        if (key := prefix + name) not in _OF_A_STUDY:
            yield key, f"{key}{_default(field)}: {field.description or ''}"
            for section in sections_in(field.annotation):
                yield from _entries(section, f"{key}.")


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return " (required)"
    return "" if field.default_factory or field.default is None else f" = {field.default!r}"


def _wrapped(text: str, indent: str = "    ") -> str:
    return textwrap.fill(text, 92, initial_indent=indent, subsequent_indent=8 * " ")
