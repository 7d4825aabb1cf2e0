"""A whole config: its cases, its sweeps and what to run."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from mzlib.errors import InputError
from mzlib.inputs.settings.case import Case
from mzlib.inputs.settings.checking import SettingError, check, check_case
from mzlib.inputs.settings.choices import suggestion
from mzlib.inputs.settings.document import Document, Keys
from mzlib.inputs.settings.sweep import Sweep, SweepSettings, checked_values, member_label, merged
from mzlib.inputs.settings.trials import check_closures
from mzlib.inputs.settings.values import MOST_CASES_IN_ALL, Section

PAPER = ("linear", "brusselator-stable", "brusselator-cycle", "burgers", "ks", "scaling")
GOALS: dict[str, tuple[str, ...]] = {"paper": PAPER, "trust": (), "closures": ()}
"""What `run` may list beside cases and sweeps, with the cases and sweeps that each needs."""

_SAFE_NAME = re.compile(r"\w([\w.+-]{0,78}\w)?")
_TAKEN_NAME = re.compile("|".join([*GOALS, "figures", "logs", r".*\.(csv|html|md)"]), re.IGNORECASE)


def _as_names(value: Any) -> Any:
    if value is None:
        return None
    return [str(name) for name in (value if isinstance(value, list) else [value])]


class StudySettings(Section):
    """The top level of a config."""

    run: Annotated[list[str] | None, BeforeValidator(_as_names)] = Field(
        None,
        description="What to build: cases, sweeps, `paper`, `trust` or `closures`. By default, "
        "every case and sweep, and the paper's figures if its cases are all there.",
    )
    cases: dict[str, Any] = Field(description="Each case, under the name of its folder.")
    sweeps: Annotated[dict[str, Any], BeforeValidator(lambda value: value or {})] = Field(
        {}, description="Each sweep, under the name of its folder."
    )


@dataclass(frozen=True, eq=False)
class Study:
    source: str
    folder: Path
    cases: dict[str, Case]
    """Those of a sweep are named `<sweep>/<values>`."""
    sweeps: dict[str, Sweep]
    run: list[str]
    shown: list[str]
    """What the report and the summary cover: `run`, unless an extra target changes it."""

    def parts(self, names: list[str] | tuple[str, ...]) -> list[str]:
        """The cases and sweeps that these entries of `run` stand for."""
        goals = GOALS | {"closures": self._parts_with_closures(), "trust": self._compared_cases()}
        return list(dict.fromkeys(part for name in names for part in goals.get(name, (name,))))

    def case(self, name: str) -> Case:
        """A case of the config, or one of their `variants`."""
        return self.cases[name] if name in self.cases else self.variants(name.split("/")[1])[name]

    def variants(self, name: str) -> dict[str, Case]:
        """The case by each other kind of kernel, as `trust` builds it, under its folder's name."""
        case = self.cases[name]
        own = case.kernel.method if case.kernel.method in case.COMPARED else "tangent"
        found = {}
        for method in (method for method in case.COMPARED if method != own):
            # A comparison needs three digits of the exact kernel, and each further one is costly.
            tolerance = max(case.kernel.tolerance, 1e-3 if method == "exact" else 0)
            changes = {"method": method, "shards": "auto", "tolerance": tolerance}
            kernel = case.kernel.model_copy(update=changes)
            found[f"trust/{name}/{method}"] = case.model_copy(
                update={"kernel": kernel, "quadrature": "trapezoid", "closures": None}
            )
        return found

    def variant_names(self) -> list[str]:
        return [
            variant for name in self.cases if "/" not in name for variant in self.variants(name)
        ]

    def _compared_cases(self) -> tuple[str, ...]:
        """Those that `run` lists, or else all. The cases of sweeps are left out."""
        plain = [name for name in self.cases if "/" not in name]
        listed = {part for entry in self.run for part in GOALS.get(entry, (entry,))}
        return tuple([name for name in plain if name in listed] or plain)

    def _parts_with_closures(self) -> tuple[str, ...]:
        named = (name.partition("/")[0] for name, case in self.cases.items() if case.closures)
        return tuple(dict.fromkeys(named))

    def case_names(self, names: list[str] | tuple[str, ...]) -> list[str]:
        """Every case behind these entries of `run`, those of sweeps included."""
        return [
            case
            for part in self.parts(names)
            for case in (self.sweeps[part].members if part in self.sweeps else [part])
        ]

    def missing_for(self, goal: str) -> list[str]:
        """What a goal needs and the config lacks. Only `scaling` is a sweep."""
        return [
            name
            for name in GOALS[goal]
            if name not in (self.sweeps if name == "scaling" else self.cases)
        ]


def check_study(document: Document) -> Study:
    with _blamed(document, "", ()):
        settings = check(StudySettings, document.values)
        _check_count(len(settings.cases))
    _check_names(document, settings)
    cases = {}
    for name, values in settings.cases.items():
        with _blamed(document, f"case `{name}`", ("cases", name)):
            cases[name] = check_case(values, document.folder)
            check_closures(cases[name])
    sweeps = {name: _expand(document, settings, name, cases) for name in settings.sweeps}
    run: list[str] = []
    study = Study(document.source, document.folder, cases, sweeps, run, run)
    with _blamed(document, "", ()):
        run.extend(_check_run(study, settings))
    return study


def _check_count(cases: int) -> None:
    if cases > MOST_CASES_IN_ALL:
        raise SettingError((), f"the config passes {MOST_CASES_IN_ALL:,} cases. Split it.")


def _check_names(document: Document, settings: StudySettings) -> None:
    seen: set[str] = set()
    for kind, names in (("case", settings.cases), ("sweep", settings.sweeps)):
        for name in names:
            folded = unicodedata.normalize("NFC", name).casefold()
            with _blamed(document, f"{kind} `{name}`", (f"{kind}s", name)):
                if not _SAFE_NAME.fullmatch(unicodedata.normalize("NFC", name)):
                    raise SettingError(
                        (),
                        "the name is not safe as a folder. Use up to 80 letters, digits and _, "
                        "with - + or . only between them.",
                    )
                if folded in seen or _TAKEN_NAME.fullmatch(name):
                    raise SettingError((), "the name is already in use under results/. Rename it.")
            seen.add(folded)


def _expand(
    document: Document, settings: StudySettings, name: str, cases: dict[str, Case]
) -> Sweep:
    """Add the sweep's cases to `cases`."""
    here, subject = ("sweeps", name), f"sweep `{name}`"
    with _blamed(document, subject, here):
        sweep = check(SweepSettings, settings.sweeps[name])
        if sweep.case not in settings.cases:
            hint = suggestion(sweep.case, settings.cases)
            raise SettingError(("case",), f"there is no case `{sweep.case}`. {hint}")
        combinations = sweep.combinations()
        _check_count(len(cases) + len(combinations))
    base = merged({**settings.cases[sweep.case], "closures": None}, sweep.set)
    members = {}
    for changes in combinations:
        which = ", ".join(f"{key} = {value}" for key, value in changes.items())
        places = (*here, "vary"), (*here, "set"), ("cases", sweep.case)
        with _blamed(document, f"{subject}, case with {which}", *places):
            case = check_case(merged(base, changes), document.folder)
            check_closures(case)
            varied = checked_values(case, list(changes))
            member = f"{name}/{member_label(varied)}"
            if member in members:
                raise SettingError((), "these values are listed twice. Remove one of them.")
        cases[member], members[member] = case, varied
    return Sweep(members)


def _check_run(study: Study, settings: StudySettings) -> list[str]:
    defined = [*settings.cases, *settings.sweeps]
    if not defined:
        raise SettingError(("cases",), "it is empty. `mzlib init` writes an example.")
    if settings.run is None:
        return defined if study.missing_for("paper") else ["paper", *defined]
    if not settings.run:
        raise SettingError(("run",), "it is empty. List what to build, or remove it to build all.")
    for name in settings.run:
        if name in GOALS:
            require_goal(study, name)
        elif name not in defined:
            hint = suggestion(name, [*defined, *GOALS])
            raise SettingError(("run",), f"there is no case or sweep `{name}`. {hint}")
    return list(dict.fromkeys(settings.run))


def require_goal(study: Study, goal: str) -> None:
    if goal == "closures" and not study.parts([goal]):
        raise SettingError(
            ("run",),
            "no case sets `closures`. Add them to one: closures: {test: {phase_seed: [2, 4]}}.",
        )
    if missing := study.missing_for(goal):
        raise SettingError(
            ("run",),
            f"`{goal}` needs {', '.join(missing)}, which this config lacks. "
            "`mzlib init paper` writes a config that has them.",
        )


@contextmanager
def _blamed(document: Document, subject: str, *places: Keys) -> Iterator[None]:
    """Put the file, the line and the case before a setting's message."""
    try:
        yield
    except SettingError as error:
        place = document.place(*((*keys, *error.keys) for keys in places))
        raise InputError(": ".join(filter(None, [place, subject, str(error)]))) from None
