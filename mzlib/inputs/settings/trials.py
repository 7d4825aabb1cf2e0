"""What a case's `closures` stand for: the models to try, and the cases to try them on."""

from dataclasses import dataclass
from typing import Any

from mzlib.inputs.settings.case import Case
from mzlib.inputs.settings.checking import SettingError, check, check_case
from mzlib.inputs.settings.closures import BUILT_IN_MODELS, FAMILIES, ClosureSettings, models_of
from mzlib.inputs.settings.sweep import checked_values, combinations, member_label, merged

_HERE = ("closures", "test")
# The coefficients belong to one choice of resolved variables and one measurement.
_MEASURING = {"kernel", "quadrature", "closures"}
_FIXED = {"system", "m", "n", "resolved", "basis", "weights", "reference", "dimension"}
_FIXED |= _MEASURING
# These alone give the calibration's own trajectory again.
_SAMPLING = {"dt", "t_final"}
_STARTS = ("initial", "snapshots")


@dataclass(frozen=True)
class UnseenCase:
    varied: dict[str, Any]
    case: Case


def check_closures(case: Case) -> None:
    if case.closures:
        model_names(case)
        unseen_cases(case)


def built_in_models(case: Case) -> dict[str, str]:
    """The module of each model that applies, by its name."""
    return models_of(*case.closure_families)


def model_names(case: Case) -> list[str]:
    assert case.closures
    offered = built_in_models(case)
    for name in case.closures.models or ():
        if name in BUILT_IN_MODELS and name not in offered:
            needs = " or ".join(text for one, text in FAMILIES.items() if name in models_of(one))
            raise SettingError(
                ("closures", "models"),
                f"`{name}` needs {needs}. Choose from: {', '.join(offered)}.",
            )
    return case.closures.models or list(offered)


def checked_name(name: Any, case: Case) -> str:
    """The name, if `closures.models` of this case would take it."""
    try:
        asked = check(ClosureSettings, {"models": [name], "test": {}})
        return model_names(case.model_copy(update={"closures": asked}))[0]
    except SettingError as error:
        raise SettingError((), error.problem) from None


def unseen_cases(case: Case) -> dict[str, UnseenCase]:
    """The test runs, by labels that depend only on their values."""
    assert case.closures
    found: dict[str, UnseenCase] = {}
    for changes in combinations(case.closures.test, _HERE, "phase_seed: [2, 4]"):
        unseen = changed_case(case, changes, _HERE)
        varied = checked_values(unseen, list(changes))
        if (label := member_label(varied)) in found:
            raise SettingError(_HERE, f"{spelt(varied)} is listed twice. Remove one of them.")
        found[label] = UnseenCase(varied, unseen)
    return found


def require_unseen(case: Case, test: UnseenCase) -> None:
    """Only a build of the closures minds this: the case alone may take any initial state."""
    if _identity(test.case) in (_identity(case), _identity(case) | case.settled_by_files()):
        raise SettingError(
            _HERE,
            f"{spelt(test.varied)} repeats the run that calibrates the models, so it tests "
            "nothing. Give another initial state or other parameters.",
        )


def spelt(varied: dict[str, Any]) -> str:
    texts = (f"{value:.6g}" if isinstance(value, float) else value for value in varied.values())
    return ", ".join(f"{key} = {text}" for key, text in zip(varied, texts, strict=True))


def _identity(case: Case) -> dict[str, Any]:
    return case.model_dump(mode="json", exclude=_SAMPLING | _MEASURING)


def changed_case(case: Case, changes: dict[str, Any], where: tuple[str, ...] = ()) -> Case:
    """Another run, to which the case's coefficients apply. `where` leads the keys in messages."""
    seen = case.model_dump(mode="json", exclude=_MEASURING)
    if any(key.startswith(_STARTS) for key in changes):
        seen |= case.settled_by_files()
    for key in changes:
        if key.partition(".")[0] in _FIXED:
            raise SettingError(
                (*where, key),
                f"{'a test run' if where else 'a closed model'} must keep this as it is in the "
                "calibration. To compare values, "
                "use a sweep with `closures` under its `set`.",
            )
    try:
        return check_case(merged(seen, changes), case.folder)
    except SettingError as error:
        key = error.keys[0] if error.keys else ""
        is_flat = isinstance(seen.get(key), list) and not isinstance(changes.get(key, []), list)
        hint = (
            f" Each test run needs a whole list: {key}: [[...], [...]]."
            if is_flat and where
            else ""
        )
        raise SettingError((*where, *error.keys), error.problem + hint) from None
