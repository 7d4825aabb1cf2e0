"""Named arrays on their way to a file or to the user. Jobs start faster without xarray."""

import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mzlib.numerics.arrays import Array
from mzlib.version import __version__

FORMAT_VERSION = 2


class Variable(NamedTuple):
    dims: tuple[str, ...]
    values: Array
    meaning: str


@dataclass
class Table:
    variables: dict[str, Variable]
    attributes: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def __or__(self, other: "Table") -> "Table":
        both = self.variables | other.variables, self.attributes | other.attributes
        return Table(*both, self.warnings + other.warnings)

    def header(self, settings: dict[str, Any]) -> dict[str, Any]:
        """The attributes of a result. netCDF takes no dict, list or None, so those become JSON."""
        return self.attributes | {
            "format_version": FORMAT_VERSION,
            "mzlib_version": __version__,
            "settings": json.dumps(settings, default=describe),
            "warnings": json.dumps(self.warnings),
        }


def describe(value: Any) -> Any:
    """What stands in recorded settings for an array or a function given in Python."""
    if callable(value):
        return f"<function {getattr(value, '__qualname__', type(value).__name__)}>"
    if hasattr(value, "shape"):
        small = hasattr(value, "tolist") and value.size <= 100
        return value.tolist() if small else f"<array of shape {value.shape}>"
    return str(value)
