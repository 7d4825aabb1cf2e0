"""What the figures of one case read. Each file is opened when a figure first needs it."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.dynamics.full_order import Picture
from mzlib.memory.history import QUARTERS, rows_at
from mzlib.numerics.arrays import Array
from mzlib.outputs.files.full_order import read_run
from mzlib.outputs.files.history import read_histories
from mzlib.outputs.files.netcdf import opened, read, read_header


@dataclass(frozen=True, eq=False)
class Terms:
    """The two sides of w = memory + noise, or of one metric of them. Time is the first axis."""

    time: Array
    subgrid: Array
    memory: Array
    noise: Array

    @property
    def estimate(self) -> Array:
        return self.memory + self.noise

    @property
    def estimate_name(self) -> str:
        return "memory + noise" if self.noise.any() else "memory"

    def of_mode(self, column: int, part: str) -> "Terms":
        """`part` is "Re" or "Im"."""
        terms = (self.subgrid, self.memory, self.noise)
        return Terms(self.time, *(part_of(term[:, column], part) for term in terms))


def part_of(values: Array, part: str) -> Array:
    return values.imag if part == "Im" else values.real


def larger_part(values: Array) -> str:
    """A field with a symmetry has modes that are purely real or purely imaginary."""
    return "Im" if np.abs(values.imag).max() > np.abs(values.real).max() else "Re"


@dataclass(frozen=True, eq=False)
class Decay:
    lag: Array
    profile: Array
    length: Array


@dataclass(frozen=True)
class CaseResults:
    folder: Path

    @property
    def header(self) -> dict[str, Any]:
        return read_header(self.folder / "memory.nc")

    @cached_property
    def settings(self) -> dict[str, Any]:
        return json.loads(self.header["settings"])

    @cached_property
    def picture(self) -> Picture:
        return read_run(self.folder / "full_order.nc").picture

    @cached_property
    def modes(self) -> Array:
        """The modes' labels. They may have gaps, come in any order, or start at 0."""
        return self._read("memory.nc", "mode")[0]

    @cached_property
    def terms(self) -> Terms:
        return self.metric("")

    def metric(self, prefix: str) -> Terms:
        names = (prefix + term for term in ("subgrid", "memory", "noise"))
        return Terms(*self._read("memory.nc", "time", *names))

    @cached_property
    def decay(self) -> Decay:
        return Decay(*self._read("decay.nc", "lag", "profile", "length"))

    @property
    def is_complex(self) -> bool:
        return np.iscomplexobj(self.terms.subgrid)

    @cached_property
    def is_flow(self) -> bool:
        return "measures" in self.header

    def variables(self, *names: str) -> list[Array]:
        return self._read("memory.nc", *names)

    @property
    def mode_name(self) -> str:
        if self.is_flow:
            return "shell"
        is_wave = self.picture.is_field and self.settings.get("basis") is None
        return "wavenumber k" if is_wave else "mode k"

    def columns_at(self, shares: Iterable[float]) -> list[int]:
        """The places of the modes at these shares of the way to the cut-off, each once."""
        return sorted({max(round(share * len(self.modes)), 1) - 1 for share in shares})

    def rows_at(self, shares: Iterable[float]) -> list[int]:
        """The seeds nearest to these shares of the run, each once. The first has no past."""
        return rows_at(self.terms.time, shares)

    def histories(self, rows: list[int]) -> list[tuple[Array, Array]]:
        """For the time t of each of these seeds: the times s ≤ t, and K(φ̂(s), t − s) as (s, m)."""
        time = self.terms.time
        if rows == self.rows_at(QUARTERS) and self.header["format_version"] > 1:
            now, past, entries = self._read("memory.nc", "history_time", "history_past", "history")
            values = np.zeros((len(rows), len(time), len(self.modes)), entries.dtype)
            values[time[rows].searchsorted(now), time.searchsorted(past)] = entries
        else:
            values = read_histories(self.folder, rows)
        return [(time[: row + 1], each[: row + 1]) for row, each in zip(rows, values, strict=True)]

    def _read(self, name: str, *variables: str) -> list[Array]:
        with opened(self.folder / name) as file:
            return [read(file[variable]) for variable in variables]
