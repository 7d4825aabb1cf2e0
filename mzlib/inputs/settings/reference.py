"""The JSON Schema and the reference page, both from the settings model.

`python -m mzlib.inputs.settings.reference FOLDER` writes them.
"""

import inspect
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from mzlib.inputs.settings import document, values
from mzlib.inputs.settings.case import Case
from mzlib.inputs.settings.choices import choices
from mzlib.inputs.settings.study import StudySettings
from mzlib.inputs.settings.sweep import SweepSettings
from mzlib.inputs.systems import settings_class

Schema = dict[str, Any]

_NUMBER_AS_TEXT = r"^\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*$"
_FORMULA = r"[*/^(]|pi|π|[\d.]\s*[+-]"
_KINDS = {"integer": "whole number", "string": "text", "object": "group", "array": "list"}
_BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "maximum": "≤"}


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def handle_invalid_for_json_schema(self, schema: Any, error_info: str) -> Schema:
        """Arrays and functions can be given in Python only, so they match nothing in a file."""
        return {"not": {}}


def _definitions() -> tuple[dict[type[BaseModel], Schema], Schema]:
    """The schema of each top model, and the definitions that they refer to."""
    models: list[type[BaseModel]] = [StudySettings, SweepSettings]
    models += map(settings_class, choices("mzlib.inputs.systems"))
    references, top = models_json_schema(
        [(model, "validation") for model in models], schema_generator=_Generator
    )
    definitions = top["$defs"]
    names = {model: references[model, "validation"]["$ref"].rpartition("/")[2] for model in models}
    return {model: definitions.pop(name) for model, name in names.items()}, definitions


def json_schema() -> Schema:
    schemas, definitions = _definitions()
    systems = {name: schemas[settings_class(name)] for name in choices("mzlib.inputs.systems")}
    case = {
        "type": "object",
        "required": ["system"],
        "properties": {"system": {"enum": list(systems)}},
        "allOf": [
            {"if": {"properties": {"system": {"const": name}}}, "then": schema | {"title": name}}
            for name, schema in systems.items()
        ],
    }
    study: Schema = schemas[StudySettings] | {"title": "mzlib config", "$defs": definitions}
    study["properties"]["cases"]["additionalProperties"] = case
    study["properties"]["sweeps"]["additionalProperties"] = schemas[SweepSettings]
    study["properties"]["run"]["anyOf"].append({"type": "string"})
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | _lenient(study)


def _lenient(schema: Any) -> Any:
    """Accept a number as text too: YAML 1.1 reads `1e-3` that way, and it may be a formula."""
    if isinstance(schema, list):
        return list(map(_lenient, schema))
    if not isinstance(schema, dict):
        return schema
    result = {key: _lenient(value) for key, value in schema.items()}
    if schema.get("type") in ("number", "integer"):
        pattern = _NUMBER_AS_TEXT + f"|{_FORMULA}" * (schema["type"] == "number")
        result |= {"type": [schema["type"], "string"], "pattern": pattern}
    return result


def reference_page() -> str:
    schemas, definitions = _definitions()
    systems = {name: settings_class(name) for name in choices("mzlib.inputs.systems")}
    first = schemas[next(iter(systems.values()))]
    common = {key: first["properties"][key] for key in Case.model_fields}
    parts = [
        "# Settings",
        "Every key of a config. [Running a study](running.md) shows them at work, and "
        "[config.schema.json](config.schema.json) gives them to an editor. "
        "`make reference` writes both files from the settings model. "
        "Wherever a real number stands, so may a formula such as `0.01/pi`.",
        "## Top level",
        _table(schemas[StudySettings], definitions),
        "## Every case",
        _table({"properties": common, "required": ["system"]}, definitions),
    ]
    for name, model in systems.items():
        schema = schemas[model]
        own = {key: entry for key, entry in schema["properties"].items() if key not in common}
        parts += [f"## `system: {name}`", inspect.cleandoc(model.__doc__ or "")]
        parts += [_table(schema | {"properties": own}, definitions)]
    parts += ["## A sweep", _table(schemas[SweepSettings], definitions), "## Limits", _limits()]
    return "\n\n".join(parts) + "\n"


def _table(schema: Schema, definitions: Schema) -> str:
    head = ["| Key | Takes | Default | Meaning |", "|---|---|---|---|"]
    return "\n".join([*head, *_rows(schema, definitions, "")])


def _rows(schema: Schema, definitions: Schema, prefix: str) -> Iterator[str]:
    for key, entry in schema["properties"].items():
        default = "required" if key in schema.get("required", ()) else ""
        if entry.get("default") not in (None, {}):
            default = f"`{json.dumps(entry['default']).strip(chr(34))}`"
        options = [option["$ref"] for option in entry.get("anyOf", [entry]) if "$ref" in option]
        groups = [definitions[reference.rpartition("/")[2]] for reference in options]
        # Pydantic leaves out a description that only repeats the group's own.
        meaning = entry.get("description") or groups[0]["description"]
        cells = [f"`{prefix}{key}`", _takes(entry), default, meaning]
        yield "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
        for group in groups:
            yield from _rows(group, definitions, f"{prefix}{key}.")


def _takes(entry: Schema) -> str:
    if "anyOf" in entry:
        return " or ".join(dict.fromkeys(filter(None, map(_takes, entry["anyOf"]))))
    if "enum" in entry or "const" in entry:
        return ", ".join(f"`{word}`" for word in entry.get("enum") or [entry["const"]])
    kind = "object" if "$ref" in entry else entry.get("type", "")
    bounds = [
        f"{sign} {entry[key]:g}"
        for key, sign in _BOUNDS.items()
        if entry.get(key, values.MOST_MODES) != values.MOST_MODES
    ]
    return "" if kind == "null" else f"{_KINDS.get(kind, kind)} {', '.join(bounds)}".strip()


def _limits() -> str:
    limits = {
        "Bytes in a config": document.MOST_BYTES,
        "Levels of nesting": document.MOST_DEPTH,
        "Values, with every YAML alias written out": document.MOST_VALUES,
        "Steps of a run": values.MOST_STEPS,
        "Modes": values.MOST_MODES,
        "Shards of a case": values.MOST_SHARDS,
        "Cases in a sweep": values.MOST_CASES,
        "Cases in a config": values.MOST_CASES_IN_ALL,
    }
    rows = (f"| {what} | {most:,} |" for what, most in limits.items())
    return "\n".join(
        ["A config beyond these is refused.", "", "| What | At most |", "|---|---|", *rows]
    )


def generated() -> dict[str, str]:
    """The text of each file, by its name."""
    schema = json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n"
    return {"settings.md": reference_page(), "config.schema.json": schema}


if __name__ == "__main__":
    for name, text in generated().items():
        Path(sys.argv[1], name).write_text(text, encoding="utf-8")
