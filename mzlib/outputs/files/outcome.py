"""The few numbers that stand for a case in a table."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.outputs.files.logs import case_failure
from mzlib.outputs.files.netcdf import opened, read


@dataclass(frozen=True)
class Outcome:
    """A case that failed has a `failure`, and no numbers."""

    failure: str = ""
    error: float = np.nan
    length: float = np.nan
    """The memory length of the cut-off mode, which is the last resolved one."""
    interval: tuple[float, float] = (np.nan, np.nan)
    """Of that length."""
    longest_length: float = np.nan
    integral_time: float = np.nan
    reproduced: float = np.nan
    """The share of the modes that are, among those with a memory."""
    m: int | None = None
    warnings: list[str] = field(default_factory=list)
    header: dict[str, Any] = field(default_factory=dict)
    """The attributes of memory.nc."""


def read_outcome(folder: Path) -> Outcome:
    if not ((folder / "memory.nc").exists() and (folder / "decay.nc").exists()):
        return Outcome(failure=case_failure(folder))
    with opened(folder / "memory.nc") as memory:
        header, reproduced = dict(memory.__dict__), read(memory["reproduced"])
    with opened(folder / "decay.nc") as decay:
        length, modes = read(decay["length"]), read(decay["mode"])
        integral = read(decay["integral_time"]) if "integral_time" in decay.variables else [np.nan]
        low, high = (float(read(decay[f"length_{end}"])[-1]) for end in ("low", "high"))
        warnings = json.loads(header["warnings"]) + json.loads(decay.warnings)
    return Outcome(
        error=float(header["error"]),
        length=float(length[-1]),
        interval=(low, high),
        longest_length=float(length.max()),
        integral_time=float(integral[-1]),
        reproduced=float(reproduced[length != 0].mean() if length.any() else reproduced.mean()),
        m=int(np.count_nonzero(modes)),
        warnings=warnings,
        header=header,
    )
