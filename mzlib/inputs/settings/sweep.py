"""A sweep: one case, run for every combination of some settings."""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.settings.case import Case
from mzlib.inputs.settings.checking import SettingError
from mzlib.inputs.settings.values import MOST_CASES, Section


class SweepSettings(Section):
    """One case, run for every combination of some of its settings."""

    case: str = Field(
        coerce_numbers_to_str=True,
        description="The case to start from. Its `closures` are left out: give any under `set`.",
    )
    vary: dict[str, Any] = Field(
        description="A list of values for each setting. Nested ones are written nested, or as "
        "`kernel.stride`. Values of `phase_seed` or `snapshots.run` are an ensemble."
    )
    set: dict[str, Any] = Field({}, description="Settings that change for all of its cases.")

    def combinations(self) -> list[dict[str, Any]]:
        """The varied settings of each case, by dotted key."""
        for key in dict(_leaves(self.vary)):
            if key in dict(_leaves(self.set)):
                raise SettingError(("set", key), "it is also under `vary`. Keep one of them.")
        return combinations(self.vary, ("vary",), "m: [8, 16]")


def combinations(
    lists: Mapping[str, Any], keys: tuple[str, ...], example: str
) -> list[dict[str, Any]]:
    """Every way to take one value from each list, by dotted key. The lists stand under `keys`."""
    axes = dict(_leaves(lists))
    if not axes:
        raise SettingError(keys, f"it is empty. Give a setting and its values: {example}.")
    for key, values in axes.items():
        if not isinstance(values, list) or not values:
            raise SettingError((*keys, key), "must be a list of values in square brackets.")
    count = math.prod(map(len, axes.values()))
    if count > MOST_CASES:
        raise SettingError(
            keys, f"{count:,} combinations pass the limit of {MOST_CASES:,}. Vary less."
        )
    return [dict(zip(axes, row, strict=True)) for row in itertools.product(*axes.values())]


@dataclass(frozen=True)
class Sweep:
    members: dict[str, dict[str, Any]]
    """The varied settings of each of its cases, by the case's name."""


def merged(base: Any, changes: Any) -> Any:
    """`base` with `changes` laid over it, group by group. A dotted key reaches into groups."""
    if not isinstance(changes, Mapping):
        return changes
    result = dict(base) if isinstance(base, Mapping) else {}
    for key, value in changes.items():
        head, _, rest = str(key).partition(".")
        below, change = result.get(head), {rest: value} if rest else value
        if isinstance(below, str) and (head == "snapshots" or Reference.parse(below).is_data):
            # A file's name is short for a group with only `file`.
            below = {"file": below}
        result[head] = merged(below, change)
    return result


def checked_values(case: Case, keys: list[str]) -> dict[str, Any]:
    """The settings at these dotted keys as the case holds them, so 1e-3 and "0.001" are one."""
    settings = case.model_dump(mode="json")
    found = {}
    for key in keys:
        value: Any = settings
        for part in key.split("."):
            value = value.get(part) if isinstance(value, dict) else value
        found[key] = value
    return found


def member_label(varied: dict[str, Any]) -> str:
    """A folder name that depends only on the values, so that a sweep can grow: m-64_nu-0.001."""
    label = "_".join(f"{key}-{_spelt(varied[key])}" for key in sorted(varied))
    if re.fullmatch(r"[A-Za-z0-9_.+-]{1,100}", label):
        return label
    digest = hashlib.sha256(json.dumps(varied, sort_keys=True).encode()).hexdigest()[:8]
    return f"{re.sub(r'[^A-Za-z0-9_.]+', '-', label)[:60].strip('-')}-{digest}"


def _spelt(value: Any) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _leaves(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
