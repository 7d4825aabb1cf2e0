"""The sections that say how each case went: failures, answers, numbers and warnings."""

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import Any

from mzlib.outputs.answer import answer
from mzlib.outputs.files import logs
from mzlib.outputs.files.layout import RESULTS
from mzlib.outputs.files.outcome import Outcome
from mzlib.outputs.files.spreadsheet import read_csv
from mzlib.outputs.report.contents import Contents, Section
from mzlib.outputs.report.gallery import leading_picture
from mzlib.outputs.report.provenance import spelt_setting

_AT_LEAST = re.compile(r"\d[\d.]*(?:e[+-]\d+)?(?= or more\.$)")
_OUTCOME_COLUMNS = ["error", "cut-off τ", "longest τ", "status"]
_FIT_COLUMNS = {
    "exponent": "exponent p",
    "standard_error": "standard error",
    "exponent_low": "95% from",
    "exponent_high": "to",
    "points": "cases fitted",
    "left_out": "left out",
}


def failure_sections(contents: Contents) -> Iterator[Section]:
    failures = [(name, outcome.failure) for name, outcome in contents.outcomes.items()]
    failures += [(str(job.log), logs.failure(job.log)) for job in contents.jobs]
    if messages := _by_message(failures):
        yield Section("Failures", "messages.html", {"messages": messages, "kind": "failure"})


def answer_sections(contents: Contents) -> Iterator[Section]:
    answers = []
    for name in contents.cases:
        if not (outcome := contents.outcomes[name]).failure:
            answers.append((name, answer(outcome), leading_picture(contents, name)))
    if answers:
        yield Section("Answers", "answers.html", {"answers": answers})


def warning_sections(contents: Contents) -> Iterator[Section]:
    outcomes = contents.outcomes.items()
    warnings = [(name, text) for name, outcome in outcomes for text in outcome.warnings]
    # Of advice that differs only in how much is needed, the most serves every case.
    most = {
        _AT_LEAST.sub("", text): text
        for text in sorted((text for _, text in warnings), key=_needed)
    }
    if messages := _by_message((name, most[_AT_LEAST.sub("", text)]) for name, text in warnings):
        yield Section("Warnings", "messages.html", {"messages": messages, "kind": "warning"})


def _needed(advice: str) -> float:
    return float(found[0]) if (found := _AT_LEAST.search(advice)) else 0.0


def summary_sections(contents: Contents) -> Iterator[Section]:
    outcomes = contents.outcomes
    rows = [
        [name, case["system"], case["kernel"]["method"], outcomes[name].m, *_cells(outcomes[name])]
        for name, case in contents.cases.items()
    ]
    sweeps = {
        name: {
            "columns": [*next(iter(sweep["members"].values())), *_OUTCOME_COLUMNS],
            "rows": [
                [*map(spelt_setting, varied.values()), *_cells(outcomes[member])]
                for member, varied in sweep["members"].items()
            ],
            "fits": _fits(contents, name),
        }
        for name, sweep in contents.sweeps.items()
    }
    columns = ["case", "system", "method", "m", *_OUTCOME_COLUMNS]
    yield Section("Summary", "summary.html", {"columns": columns, "rows": rows, "sweeps": sweeps})


def _cells(outcome: Outcome) -> list[Any]:
    status = "failed" if outcome.failure else "warning" if outcome.warnings else "ok"
    return [outcome.error, outcome.length, outcome.longest_length, status]


def _fits(contents: Contents, sweep: str) -> dict[str, Any] | None:
    """The table of a sweep's power laws, if it varies m."""
    path = RESULTS / sweep / "fit.csv"
    if not (contents.has(path) and (fits := read_csv(path))):
        return None
    others = list(takewhile("exponent".__ne__, fits[0]))
    rows = [
        [*(fit[key] for key in others), *(float(fit[key] or "nan") for key in _FIT_COLUMNS)]
        for fit in fits
    ]
    return {"columns": [*others, *_FIT_COLUMNS.values()], "rows": rows}


def _by_message(messages: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """Who says each thing. In a sweep, hundreds of cases may say the same."""
    subjects: dict[str, list[str]] = {}
    for subject, text in messages:
        if text:
            subjects.setdefault(text, []).append(subject)
    return subjects
