"""Settings that hold an array or a function, or name the file that does."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.settings.values import as_number


def _as_array_or_text(value: Any) -> Any:
    if isinstance(value, str | Path):
        return str(value)
    if isinstance(value, list | tuple) and value:
        return [_as_entry(entry) for entry in value]
    if getattr(value, "ndim", 0) > 0:
        return value
    raise ValueError("must be a list of numbers in square brackets, or the name of a file.")


def _as_entry(value: Any) -> Any:
    """A row, a float, or a complex number as the text that JSON can carry."""
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        return [_as_entry(entry) for entry in value]
    is_complex = np.iscomplexobj(value) or (isinstance(value, str) and value.endswith(("j", "i")))
    text = str(value).replace(" ", "").replace("i", "j")
    plain = text if is_complex else as_number(value)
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
    return value


_AS_IT_IS = PlainSerializer(lambda value: value)
Numbers = Annotated[
    Any,
    PlainValidator(_as_array_or_text),
    _AS_IT_IS,
    WithJsonSchema({"anyOf": [{"type": "array"}, {"type": "string"}]}),
]
Function = Annotated[
    Any, PlainValidator(_as_function_or_text), _AS_IT_IS, WithJsonSchema({"type": "string"})
]
Parameter = Annotated[Any, PlainValidator(_as_parameter), _AS_IT_IS, WithJsonSchema({})]


def files_named(folder: Path, *settings: Any) -> list[Path]:
    return [Reference.parse(each, folder).path for each in settings if isinstance(each, str)]
