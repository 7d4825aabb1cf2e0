"""Snakemake's `--configfile` and `--config`, laid over a config."""

from collections.abc import Iterable, Mapping
from typing import Any

from mzlib.inputs.settings.document import Document, _Reader


def layered(base: Document, layer: Document) -> Document:
    """`layer` changes `base` key by key, with two exceptions that keep the two from mixing.

    A case that names another system replaces the one of its name. A file that defines cases or
    sweeps of its own, and has no `run`, builds those.
    """
    values = _overlaid(base.values, layer.values)
    own = [name for group in ("cases", "sweeps") for name in _group(layer.values, group)]
    known = _group(base.values, "cases") | _group(base.values, "sweeps")
    defines = any(
        name not in known or _group(_group(layer.values, "cases"), name).get("system")
        for name in own
    )
    if defines and "run" not in layer.values:
        values["run"] = None if set(known) <= set(own) else own
    is_file = bool(layer.lines)
    source = layer.source if is_file else f"{base.source} with {layer.source}"
    return Document(source, values, layer.folder if is_file else base.folder, layer.lines)


def command_line_layer(entries: Iterable[str]) -> Document:
    """`key=value` entries, read as a config file is. Snakemake makes text of each nested value."""
    values: dict[str, Any] = {}
    for key, _, text in (entry.partition("=") for entry in entries):
        values = _overlaid(values, {key: _Reader(f"--config {key}", text).read()})
    return Document("--config", values)


def _overlaid(base: Any, layer: Any) -> Any:
    if not isinstance(layer, Mapping):
        return layer
    if not isinstance(base, Mapping) or layer.get("system", base.get("system")) != base.get(
        "system"
    ):
        base = {}
    return dict(base) | {str(key): _overlaid(base.get(key), value) for key, value in layer.items()}


def _group(values: Mapping[str, Any], key: str) -> dict[str, Any]:
    group = values.get(key)
    return dict(group) if isinstance(group, Mapping) else {}
