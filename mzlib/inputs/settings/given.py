"""Settings that hold an array or a function, or name the file that does."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.settings.choices import suggestion
from mzlib.inputs.settings.values import as_number, as_real

_PART = ("file", "column", "headings", "index")
_ARITHMETIC = re.compile(r"(?=.*(?:pi|π|[*/^+−-]))(?:[\d.\s*/^()+−-]|pi|π|(?<=[\d.])[eE])+")
# Dates, ranges and names of runs stay text: 2024-12-21, 21/12/2024, 1-10.
_CODE = re.compile(r"\d+(?:-\d+)+|\d+/\d+/\d+")


def _as_array_or_text(value: Any) -> Any:
    if isinstance(value, str | Path):
        return str(value)
    if isinstance(value, Mapping):
        return _as_part_of_a_file(value)
    if isinstance(value, list | tuple) and value:
        return [_as_entry(entry) for entry in value]
    if getattr(value, "ndim", 0) > 0:
        return value
    raise ValueError("must be a list of numbers in square brackets, or the name of a file.")


def _as_part_of_a_file(value: Mapping[str, Any]) -> dict[str, Any]:
    for key in value:
        if key not in _PART:
            raise ValueError(f"{key}: there is no such key. {suggestion(key, _PART)}")
    part = {key: value[key] for key in _PART if value.get(key) is not None}
    if not isinstance(part.get("file"), str | Path):
        raise ValueError("file: it must name a file, as in {file: model.mat:B, column: 1}.")
    if "column" in part:
        if not str(part["column"]).isdecimal() or int(part["column"]) < 1:
            raise ValueError("column: must be a whole number, counted from 1.")
        part["column"] = int(part["column"])
    for key in ("headings", "index"):
        if not isinstance(part.get(key, False), bool):
            raise ValueError(f"{key}: must be true or false.")
    return part | {"file": str(part["file"])}


def _as_entry(value: Any) -> Any:
    """A row, a float, or a complex number as the text that JSON can carry."""
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        return [_as_entry(entry) for entry in value]
    is_imaginary = isinstance(value, str) and value.endswith(("j", "i")) and value[-2:] != "pi"
    is_complex = np.iscomplexobj(value) or is_imaginary
    text = str(value).replace(" ", "").replace("i", "j")
    plain = text if is_complex else as_real(value)
    try:
        number = complex(plain)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"must hold numbers, not `{str(value)[:40]}`.") from None
    if not np.isfinite(number):
        raise ValueError(f"must hold finite numbers, not `{value}`.")
    return str(number).strip("()") if number.imag else number.real


def _as_function_or_text(value: Any) -> Any:
    if isinstance(value, str | Path):
        return str(value)
    if callable(value):
        return value
    raise ValueError("must name a Python file and a function in it, as in model.py:rhs.")


def _as_parameter(value: Any) -> Any:
    """YAML 1.1 reads `1e-3` as text. A whole number stays whole, since it may be a count."""
    if isinstance(value, list):
        return [_as_parameter(entry) for entry in value]
    if isinstance(value, str) and value.lstrip("+-.\N{MINUS SIGN}")[:1].isdigit():
        try:
            return as_number(value)
        except ValueError:
            if value.replace(",", "", 1).lstrip("+-").isdigit():
                raise
    if isinstance(value, str) and _ARITHMETIC.fullmatch(value) and not _CODE.fullmatch(value):
        with suppress(ValueError):
            return as_real(value)
    return value


_PART_SCHEMA = {
    "type": "object",
    "required": ["file"],
    "additionalProperties": False,
    "properties": {
        "file": {"type": "string"},
        "column": {"type": "integer", "minimum": 1},
        "headings": {"type": "boolean"},
        "index": {"type": "boolean"},
    },
}
_AS_IT_IS = PlainSerializer(lambda value: value)
Numbers = Annotated[
    Any,
    PlainValidator(_as_array_or_text),
    _AS_IT_IS,
    WithJsonSchema({"anyOf": [{"type": "array"}, {"type": "string"}, _PART_SCHEMA]}),
]
Function = Annotated[
    Any, PlainValidator(_as_function_or_text), _AS_IT_IS, WithJsonSchema({"type": "string"})
]
Parameter = Annotated[Any, PlainValidator(_as_parameter), _AS_IT_IS, WithJsonSchema({})]


def files_named(folder: Path, *settings: Any) -> list[Path]:
    names = (each["file"] if isinstance(each, dict) else each for each in settings)
    return [Reference.parse(each, folder).path for each in names if isinstance(each, str)]
