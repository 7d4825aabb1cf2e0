"""Where a user's function takes the time, read from its signature. Nothing is tried out."""

import dis
import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from mzlib.errors import InputError

TIME_NAMES = ("t", "time", "_t", "t_", "_time", "_")
_SEES_EVERY_NAME = {"locals", "vars", "eval", "exec", "_getframe", "currentframe"}


def time_place(
    function: Callable[..., Any],
    setting: str,
    arguments: tuple[str, ...],
    args: Sequence[Any],
    parameters: Mapping[str, Any],
) -> int | None:
    """The place of the time among the `arguments`, which `args` follow. None if it takes none."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return None  # Compiled functions may not tell.

    def fault(count: int) -> str:
        try:
            signature.bind(*range(count), *args, **parameters)
        except TypeError as error:
            return str(error)
        return ""

    count, names = len(arguments), _positional(signature)
    leading = [name for name in names[: count + 1] if name not in parameters]
    places = [place for place, name in enumerate(leading) if name.lower() in TIME_NAMES]
    # A function that can do without the time gets none, unless `args` could land in its place.
    has_room = len(leading) > count and not fault(count + 1)
    if not fault(count) and not (args and (places or has_room)):
        return None
    takes = f"{setting}: it takes ({', '.join(signature.parameters)})"
    if fault(count + 1):
        call = [*arguments, *("…" for _ in args), *(f"{name}=…" for name in parameters)]
        if places:
            call.insert(places[0], "t")
        raise InputError(
            f"{takes}, but is called with ({', '.join(call)}): {fault(count + bool(places))}. "
            "Check `parameters` and `args`."
        )
    # A capital T is more often a temperature.
    places = [place for place in places if leading[place] != "T"]
    if len(places) != 1:
        raise InputError(
            f"{takes}, which could be read in two ways. If one of ({', '.join(leading)}) is the "
            "time, name it `t`, and no other so. If it is a constant, give it in `parameters`."
        )
    return places[0]


def unpassed_time(function: Callable[..., Any], parameters: Mapping[str, Any]) -> str:
    """The name of a time that is left at its default, though the function reads it, or nothing."""
    try:
        optional = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return ""
    for name in ("t", "time"):
        has_default = name in optional and optional[name].default is not optional[name].empty
        if has_default and name not in parameters and may_read(function, name):
            return name
    return ""


def may_read(function: Callable[..., Any], argument: int | str) -> bool:
    """False only if the function's own code proves that it never looks at this argument."""
    if not inspect.isfunction(function) or hasattr(function, "__wrapped__"):
        return True
    code = function.__code__
    name = code.co_varnames[argument] if isinstance(argument, int) else argument
    if name in code.co_cellvars or _SEES_EVERY_NAME & set(code.co_names):
        return True
    # Some instructions load two names at once.
    return any(
        name in (each.argval if isinstance(each.argval, tuple) else (each.argval,))
        for each in dis.get_instructions(code)
        if "FAST" in each.opname
    )


def _positional(signature: inspect.Signature) -> list[str]:
    return [
        each.name
        for each in signature.parameters.values()
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
    ]
