"""What the figures of a sweep read, arranged along one varied setting."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mzlib.memory.scaling import PowerLaw, ensemble_key
from mzlib.outputs.files.outcome import Outcome, read_outcome
from mzlib.outputs.files.spreadsheet import read_csv

_SYMBOLS = {"nu": "ν"}
_LONGEST_VALUE = 24


@dataclass(frozen=True)
class Member:
    folder: Path
    place: int
    """Which of the sweep's `values` it has."""
    phase_seed: int | None
    """Its place in the ensemble, if there is one."""
    outcome: Outcome


@dataclass
class Series:
    """The cases that differ only in the setting along the axis, and in their phase seed."""

    label: str
    members: list[Member] = field(default_factory=list)
    law: PowerLaw | None = None


@dataclass(frozen=True)
class SweepResults:
    key: str
    """The setting along the axis."""
    values: list[Any]
    series: list[Series]
    phase_seeds: list[int]
    """Those of the ensemble behind each point, if there is one."""
    ensemble: str
    """The setting that they are values of."""

    @property
    def members(self) -> list[Member]:
        return [member for series in self.series for member in series.members]

    @property
    def is_numeric(self) -> bool:
        return self.key != self.ensemble and all(
            type(value) in (int, float) for value in self.values
        )


def read_sweep(results: Path, name: str, members: dict[str, dict[str, Any]]) -> SweepResults:
    """`members` holds the varied settings of each case, by its name."""
    first = next(iter(members.values()))
    drawn = ensemble_key(first)
    values = {key: _distinct([varied[key] for varied in members.values()]) for key in first}
    key = max(values, key=lambda key: _fitness_as_axis(key, values[key]))
    others = [other for other in values if other not in (key, drawn)]
    places = {json.dumps(value): place for place, value in enumerate(values[key])}
    ensemble = values.get(drawn, []) if key != drawn else []
    groups: dict[str, Series] = {}
    for case, varied in members.items():
        label = ", ".join(spelt_setting(other, varied[other]) for other in others)
        series = groups.setdefault(json.dumps([varied[other] for other in others]), Series(label))
        folder, place = results / case, places[json.dumps(varied[key])]
        seed = varied[drawn] if ensemble else None
        series.members.append(Member(folder, place, seed, read_outcome(folder)))
    if key == "m":
        # fit.csv has a row for each series, in the order in which they first appear.
        for series, row in zip(groups.values(), read_csv(results / name / "fit.csv"), strict=True):
            series.law = _law(row)
    return SweepResults(key, values[key], list(groups.values()), ensemble, drawn)


def spelt_key(key: str) -> str:
    return _SYMBOLS.get(key, key)


def spelt_value(value: Any) -> str:
    """On one line, and short enough for a legend. The end of a path tells the most."""
    if isinstance(value, float):
        text = f"{value:.10g}"
    elif isinstance(value, list):
        text = f"[{','.join(map(spelt_value, value))}]"
    else:
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    text = "".join(character if character.isprintable() else " " for character in text)
    half = _LONGEST_VALUE // 2
    return text if len(text) <= _LONGEST_VALUE else f"{text[: half - 3]}…{text[-half - 2 :]}"


def spelt_setting(key: str, value: Any) -> str:
    return f"{spelt_key(key)} = {spelt_value(value)}"


def _distinct(values: list[Any]) -> list[Any]:
    """Numbers in rising order, anything else as the user listed it."""
    found = list({json.dumps(value): value for value in values}.values())
    return sorted(found) if all(type(value) in (int, float) for value in found) else found


def _fitness_as_axis(key: str, values: list[Any]) -> tuple[bool | int, ...]:
    is_number = type(values[0]) in (int, float)
    return len(values) > 1, key == "m", key != ensemble_key([key]), is_number, len(values)


def _law(row: dict[str, str]) -> PowerLaw | None:
    if not row["exponent"]:
        return None
    names = ("exponent", "standard_error", "exponent_low", "exponent_high", "prefactor")
    exponent, error, low, high, prefactor = (float(row[name] or "nan") for name in names)
    return PowerLaw(exponent, error, low, high, prefactor, int(row["points"]))
