"""From plain values to typed settings, with messages that name the key and the fix."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from mzlib.errors import InputError, MzlibError
from mzlib.inputs.settings.case import Case, exact_refusal
from mzlib.inputs.settings.choices import choices, suggestion
from mzlib.inputs.systems import build, settings_class

Model = TypeVar("Model", bound=BaseModel)

# A validator of several keys opens its message with the one to change: "m: ...".
_NAMED_KEY = re.compile(r"([\w.]+): (.*)", re.DOTALL)


class SettingError(InputError):
    """A fault in one setting. The caller knows the file and the case."""

    def __init__(self, keys: tuple[Any, ...], problem: str) -> None:
        super().__init__(keys, problem)
        self.keys, self.problem = keys, problem

    def __str__(self) -> str:
        name = "".join(f"[{k + 1}]" if isinstance(k, int) else f".{k}" for k in self.keys)
        return f"`{name[1:]}`: {self.problem}" if name else self.problem


def check_case(values: Any, folder: Path = Path()) -> Case:
    """The case that `values` describes, with relative paths starting at `folder`."""
    if not isinstance(values, Mapping):
        raise SettingError((), "a case is a group of settings, such as `system: burgers`.")
    known = choices("mzlib.inputs.systems")
    if values.get("system") is None:
        raise SettingError(("system",), f"it is missing. Choose from: {', '.join(known)}.")
    name = values["system"]
    if not isinstance(name, str) or name not in known:
        raise SettingError(("system",), f"there is no system `{name}`. {suggestion(name, known)}")
    case = check(settings_class(name), values)
    case._folder = folder
    if case.kernel.method == "exact" and (refusal := _why_not_exact(case)):
        raise SettingError(("kernel", "method"), refusal)
    return case


def _why_not_exact(case: Case) -> str:
    """Empty if the case can have an exact kernel, or has a fault that shows when it is built."""
    try:
        problem = build(case)
    except MzlibError:
        return ""
    return exact_refusal(
        len(problem.split.modes), problem.start.dtype.kind == "c", problem.is_timed
    )


def check(model: type[Model], values: Any) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        # A misspelt key also leaves one missing, and is the better of the two to report.
        faults = error.errors()
        fault = next((f for f in faults if f["type"] == "extra_forbidden"), faults[0])
        keys = _written_keys(fault, values)
        raise _explained(model, keys, [fault, *faults], values) from None


def _written_keys(fault: Any, values: Any) -> tuple[Any, ...]:
    """The fault's location, without the names that pydantic adds for the members of a union."""
    keys = []
    for key in fault["loc"]:
        is_key = isinstance(values, Mapping) and key in values
        if is_key or (
            isinstance(values, list | tuple) and isinstance(key, int) and key < len(values)
        ):
            # A whole number stands for a place in a list, which is shown counted from 1.
            keys.append(str(key) if is_key else key)
            values = values[key]
    if fault["type"] == "missing":
        keys.append(fault["loc"][-1])
    return tuple(keys)


def _explained(
    model: type[BaseModel], keys: tuple[Any, ...], faults: list[Any], values: Any
) -> SettingError:
    fault = faults[0]
    # Each member of a union has a complaint of its own.
    siblings = [other for other in faults if _written_keys(other, values) == keys]
    if fault["type"] == "extra_forbidden":
        return SettingError(keys, f"there is no such key. {_nearest_key(model, keys)}")
    if fault["type"] == "missing":
        field = _fields(model, keys[:-1]).get(keys[-1])
        return SettingError(keys, f"it is missing. Add it. {field.description if field else ''}")
    if fault["type"] == "value_error":
        problem = str(fault["ctx"]["error"])
        if named := _NAMED_KEY.fullmatch(problem):
            return SettingError((*keys, *named[1].split(".")), named[2])
        words = [_wanted(f) for f in siblings if f["type"] == "literal_error"]
        return SettingError(keys, " It may also be ".join([problem, *words]) + "." * len(words))
    wanted = dict.fromkeys(_wanted(f) for f in siblings if f["type"] != "is_instance_of")
    given = "nothing" if fault["input"] is None else f"`{str(fault['input'])[:40]}`"
    return SettingError(keys, f"must be {' or '.join(wanted)}, not {given}.")


def _wanted(fault: Any) -> str:
    if fault["type"] in ("model_type", "dict_type"):
        return "a group of settings"
    if fault["type"] in ("list_type", "tuple_type"):
        return "a list in square brackets"
    if fault["type"] in ("too_long", "too_short"):
        bound = fault["ctx"].get("max_length") or fault["ctx"]["min_length"]
        return f"a list of at {'most' if fault['type'] == 'too_long' else 'least'} {bound}"
    return re.sub(r"^\w+ should be |, (got|unable) .*", "", fault["msg"])


def _nearest_key(model: type[BaseModel], keys: tuple[Any, ...]) -> str:
    fields = _fields(model, keys[:-1])
    for name in fields:
        if keys[-1] in _fields(model, (*keys[:-1], name)):
            return f"It belongs under `{name}`."
    return suggestion(keys[-1], fields)


def _fields(model: type[BaseModel], keys: tuple[Any, ...]) -> dict[str, Any]:
    """The keys that are allowed under `keys`."""
    fields = dict(model.model_fields)
    for key in keys:
        inner = next(sections_in(fields[key].annotation), None) if key in fields else None
        fields = dict(inner.model_fields) if inner else {}
    return fields


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The groups of settings that a type mentions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)
