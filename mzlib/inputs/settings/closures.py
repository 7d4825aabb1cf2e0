"""The `closures` key of a case."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, field_validator

from mzlib.inputs.settings.choices import choices, module_name, suggestion
from mzlib.inputs.settings.values import Section

FAMILIES = {
    "general": "any system",
    "auxiliary": "any system but a flow",
    "spectral": "a flow, or a PDE that is resolved up to `m`",
    "waves": "the wavenumbers of a PDE, resolved up to `m`",
    "flow": "a flow",
    "projected": "a basis, or a list of variables",
}
"""The folders of `closures/models`, and what the models in each are for."""
MOST_MODELS = 100


def models_of(*families: str) -> dict[str, str]:
    """The module of each built-in model, by its name. A later family overrides an earlier."""
    packages = [f"mzlib.closures.models.{family}" for family in families]
    return {name: module_name(package, name) for package in packages for name in choices(package)}


BUILT_IN_MODELS = tuple(models_of(*FAMILIES))
LISTED_MODELS = " ".join(
    f"For {purpose}: {', '.join(f'`{name}`' for name in models_of(family))}."
    for family, purpose in FAMILIES.items()
)


def _as_names(value: Any) -> Any:
    """One name stands for a list of it. `--config` reads the model `none` as nothing."""
    if isinstance(value, list | tuple):
        return ["none" if name is None else name for name in value]
    return [value] if isinstance(value, str) else value


class ClosureSettings(Section):
    """Closed models to calibrate on this case, and the unseen runs that rank them."""

    models: Annotated[list[str] | None, BeforeValidator(_as_names)] = Field(
        None,
        description=f"{LISTED_MODELS} Your own is written as `file.py:function`. "
        "By default, every built-in model that applies.",
    )
    test: dict[str, Any] = Field(
        description="A list of values for each setting that makes a run unseen, such as "
        "`{phase_seed: [2, 4]}` or `{initial: [[2, 0]]}`. Several keys give every combination."
    )

    @field_validator("models")
    @classmethod
    def _are_known(cls, names: list[str] | None) -> list[str] | None:
        if names is not None and not 1 <= len(names) <= MOST_MODELS:
            raise ValueError(f"list from 1 to {MOST_MODELS} models, or remove it to try them all.")
        for index, name in enumerate(names or []):
            if name not in BUILT_IN_MODELS and not name.rpartition(":")[0].endswith(".py"):
                raise ValueError(
                    f"there is no model `{name}`. {suggestion(name, BUILT_IN_MODELS)} "
                    "One of your own is written as file.py:function."
                )
            if name in (names or [])[:index]:
                raise ValueError(f"`{name}` is listed twice. Remove one of them.")
        return names
