"""The model that a name stands for. One that is not built in is the user's `file.py:function`."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mzlib.closures.catalogue import Model
from mzlib.errors import InputError
from mzlib.inputs.readers.functions import load_function, user_failure
from mzlib.inputs.readers.reference import Reference
from mzlib.inputs.settings.case import Case
from mzlib.inputs.settings.trials import built_in_models
from mzlib.numerics.arrays import Array

ARGUMENTS = ("t", "u", "k0", "mode", "length", "tau", "tau_per_mode")
_SETTING = "closures.models"


@dataclass(frozen=True, eq=False)
class OwnFunction:
    """It returns w, and asks by name for any of `ARGUMENTS`."""

    name: str
    path: Path | None
    function: Callable[..., Any]
    wanted: tuple[str, ...]

    @classmethod
    def load(cls, source: Reference | Callable[..., Any]) -> "OwnFunction":
        if isinstance(source, Reference):
            function = load_function(source, _SETTING)
            name, path = str(source), source.path.absolute()
        else:
            function, name, path = source, f"`{getattr(source, '__name__', source)}`", None
        parameters = inspect.signature(function).parameters.values()
        for parameter in parameters:
            is_named = parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
            is_given = parameter.name in ARGUMENTS or parameter.default is not parameter.empty
            if not (is_named and is_given):
                raise InputError(
                    f"{_SETTING}: {name} takes `{parameter}`, which mzlib cannot supply. "
                    f"Name each argument after what it needs: {', '.join(ARGUMENTS)}."
                )
        return cls(name, path, function, tuple(p.name for p in parameters if p.name in ARGUMENTS))

    def subgrid(self, offered: dict[str, Any]) -> Array:
        # Copies, since the function may work in place.
        arguments = {name: np.copy(offered[name])[()] for name in self.wanted}
        try:
            w = np.asarray(self.function(**arguments))
        except (Exception, SystemExit) as error:
            raise user_failure(error, _SETTING, self.path) from None
        u = offered["u"]
        if w.shape != u.shape or not np.can_cast(w.dtype, u.dtype, "same_kind"):
            got = "nothing" if w.shape == () and w.item() is None else f"{w.dtype}, shape {w.shape}"
            raise InputError(
                f"{_SETTING}: {self.name} returned {got}. "
                f"Return the subgrid term as an array like `u`: {u.dtype}, shape {u.shape}."
            )
        return w


def model_named(name: str | Callable[..., Any], case: Case) -> Model:
    if callable(name):
        return OwnFunction.load(name)
    return built_in_models(case).get(name) or OwnFunction.load(Reference.parse(name, case.folder))
