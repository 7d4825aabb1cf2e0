"""The kinds of value that settings take, and their limits."""

import re
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from mzlib.inputs.readers.formula import evaluate_constant

MOST_STEPS = 10_000_000
MOST_MODES = 10_000_000
MOST_SHARDS = 4096
MOST_CASES = 2000
MOST_CASES_IN_ALL = 10_000

_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
_FORMULA = re.compile(r"[*/^(]|\bpi\b|π|[\d.]\s*[+−-]")


class Section(BaseModel):
    """A group of settings that cannot change, and in which a misspelt key is an error."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        validate_default=True,
        defer_build=True,
    )


def as_number(value: Any) -> Any:
    """YAML 1.1 reads `1e-3` as text, and so does Snakemake's `--config`."""
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}.")
    if not isinstance(value, str):
        return value.item() if getattr(value, "shape", None) == () else value
    text = value.strip().replace("\N{MINUS SIGN}", "-")
    if _DECIMAL_COMMA.fullmatch(text):
        raise ValueError(
            f"`{text}` has a comma. Write a decimal point, and no separator between thousands."
        )
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    raise ValueError(f"must be a number, not `{value[:40]}`.")


def as_real(value: Any) -> Any:
    """A number, or a formula for one, such as `0.01/pi`."""
    try:
        return as_number(value)
    except ValueError:
        if not isinstance(value, str) or not _FORMULA.search(value) or "," in value:
            raise
    return evaluate_constant(value)


def as_nothing(value: Any) -> Any:
    """`--config` turns null into text."""
    return None if isinstance(value, str) and value.lower() in ("null", "none", "~") else value


_NUMERIC = BeforeValidator(as_number)
_REAL = BeforeValidator(as_real)
Number = Annotated[float, _REAL]
Positive = Annotated[float, Field(gt=0), _REAL]
NonNegative = Annotated[float, Field(ge=0), _REAL]
Whole = Annotated[int, Field(ge=0), _NUMERIC]
Count = Annotated[int, Field(ge=1, le=MOST_MODES), _NUMERIC]
Tolerance = Annotated[float, Field(ge=1e-12, le=1e-2), _REAL]
ShardCount = Annotated[int, Field(ge=1, le=MOST_SHARDS), _NUMERIC]
