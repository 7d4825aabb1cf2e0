"""The settings that published models share: a projection's weights and reference, and an input."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    WithJsonSchema,
)

from mzlib.inputs.readers.formula import evaluate_in_time
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.settings.given import Numbers, files_named
from mzlib.inputs.settings.values import Section, as_nothing
from mzlib.inputs.settings.variables import VariablesCase

MEAN, INITIAL, IDENTITY = "mean", "initial", "identity"

NumbersOrNone = Annotated[Numbers | None, BeforeValidator(as_nothing)]


def is_word(value: Any, *words: str) -> bool:
    return isinstance(value, str) and value.lower() in words


def names_a_function(value: Any) -> bool:
    return isinstance(value, str) and Reference.parse(value).path.suffix == ".py"


def formulas_in(signal: Any) -> list[str]:
    """Empty unless the signal is a formula or a list of them."""
    is_listed = isinstance(signal, list) and isinstance(signal[0], str)
    return signal if is_listed else []


def _as_signal(value: Any) -> Any:
    """Formulas and constants become a list of texts. Anything else is a function or a table."""
    if callable(value):
        return value
    value = str(value) if isinstance(value, Path) else value
    if isinstance(value, str) and (Reference.parse(value).is_data or names_a_function(value)):
        return value
    entries = value if isinstance(value, list | tuple) and value else [value]
    if not any(isinstance(each, Mapping | list | tuple) or np.ndim(each) for each in entries):
        for formula in entries:
            evaluate_in_time(str(formula), np.zeros(0))
        return list(map(str, entries))
    return TypeAdapter(Numbers).validate_python(value)


SignalSetting = Annotated[
    Any,
    PlainValidator(_as_signal),
    PlainSerializer(lambda value: value),
    WithJsonSchema({"anyOf": [{"type": kind} for kind in ("array", "string", "number", "object")]}),
]


class InputSettings(Section):
    """A term B u(t)."""

    matrix: Numbers = Field(description="B, with a column for each input: its rows, or a file.")
    signal: SignalSetting = Field(
        description="u(t): a formula in t for each column of B; a table of the times and then a "
        "column for each input; or `file.py:function`, which takes t."
    )

    def files(self, folder: Path) -> list[Path]:
        return files_named(folder, self.matrix, self.signal)


class ModelCase(VariablesCase):
    weights: NumbersOrNone = Field(
        None,
        description="The inner product of the projection: a positive number for each variable, a "
        "positive definite matrix, or `identity`. A `basis` takes a mass matrix by default.",
    )
    reference: NumbersOrNone = Field(
        None,
        description="The state from which all variables are measured: `mean` for that of the run, "
        "`initial`, or a list or file.",
    )

    def files(self) -> list[Path]:
        given = (self.weights, self.reference)
        named = [each for each in given if not is_word(each, MEAN, INITIAL, IDENTITY)]
        return super().files() + files_named(self.folder, *named)


class DrivenCase(ModelCase):
    input: Annotated[InputSettings | None, BeforeValidator(as_nothing)] = Field(
        None, description="A term B u(t). With it, `initial` is zero unless given."
    )

    @property
    def may_start_at_rest(self) -> bool:
        return self.input is not None

    def files(self) -> list[Path]:
        return super().files() + (self.input.files(self.folder) if self.input else [])
