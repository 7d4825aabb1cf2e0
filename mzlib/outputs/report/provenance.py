"""The sections that say how the results were made: settings, timings and versions."""

import json
import platform
from collections import defaultdict
from collections.abc import Iterator
from importlib import metadata
from typing import Any

from mzlib.outputs.files import logs
from mzlib.outputs.report.contents import Contents, Section
from mzlib.version import __version__

_PACKAGES = ("numpy", "scipy", "numba", "netCDF4", "matplotlib", "snakemake")
_STAGES = {"full order": "full_order_seconds", "kernel": "kernel_seconds", "sums": "seconds"}
# A matrix written in the config can fill pages.
_LONGEST_VALUE = 300


def settings_sections(contents: Contents) -> Iterator[Section]:
    settings = {name: _flat(values) for name, values in contents.cases.items()}
    for name, sweep in contents.sweeps.items():
        settings[name] = _flat(sweep["first_settings"])
        for key in next(iter(sweep["members"].values())):
            values = dict.fromkeys(
                spelt_setting(varied[key]) for varied in sweep["members"].values()
            )
            settings[name][key] = f"each of {', '.join(values)}"
    yield Section("Settings", "settings.html", {"settings": settings})


def timing_sections(contents: Contents) -> Iterator[Section]:
    groups = {name: [name] for name in contents.cases}
    groups |= {name: list(sweep["members"]) for name, sweep in contents.sweeps.items()}
    stages = []
    for name, cases in groups.items():
        headers = [contents.outcomes[case].header for case in cases]
        seconds = [sum(header.get(key, 0) for header in headers) for key in _STAGES.values()]
        if any(headers):
            stages.append([name, *(round(float(part), 1) for part in (*seconds, sum(seconds)))])
    later: dict[str, float] = defaultdict(float)
    for job in contents.jobs:
        later[job.module.replace("_", " ")] += logs.seconds(job.log)
    values = {
        "columns": ["case or sweep", *_STAGES, "together"],
        "stages": stages,
        "later": [[name, round(seconds, 1)] for name, seconds in later.items() if seconds],
    }
    yield Section("Timings", "timings.html", values)


def version_sections(contents: Contents) -> Iterator[Section]:
    rows = [["mzlib", __version__], ["Python", platform.python_version()]]
    rows += [[package, metadata.version(package)] for package in _PACKAGES]
    rows += [["platform", platform.platform(terse=True)]]
    headers = (outcome.header for outcome in contents.outcomes.values() if outcome.header)
    older = sorted({header["mzlib_version"] for header in headers} - {__version__})
    yield Section("Versions", "versions.html", {"rows": rows, "older": older})


def _flat(settings: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """By dotted key, without those that are not set."""
    flat: dict[str, str] = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        elif value is not None:
            flat[prefix + key] = spelt_setting(value)
    return flat


def spelt_setting(value: Any) -> str:
    """With every digit, unlike a measured number."""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
