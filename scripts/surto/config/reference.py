"""The JSON schema and the reference page, both generated from the config's models: `make docs`."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from surto.config.root import Config
from surto.support.files import write_text

Schema = dict[str, Any]

INTRODUCTION = """\
# Config

<!-- Generated from scripts/surto/config by `make docs`. -->

A config is a YAML file, and `surto init` writes one to start from. It needs only `sources`, or else `simulations`.

Paths are relative to the config file, and dates are written 2020-03-06. Most lists of one item need no brackets. As in
YAML 1.2, `NO` and `010` are text and `1e-5` is a number. The file may be UTF-8, UTF-16 or Windows-1252.

An unknown key or a value out of range is an error, which is found before any job starts. A key with no value has its
default. Editors can check a config against `workflow/schemas/config.schema.json`.
"""

_TYPES = {"string": "text", "integer": "whole number", "number": "number", "boolean": "true or false"}
_SHORTER = {"text": "", "list of text": "list"}  # most values are text, so that goes without saying


def schema_text() -> str:
    return json.dumps(Config.model_json_schema(), indent=1, ensure_ascii=False) + "\n"


def page_text() -> str:
    schema = Config.model_json_schema()
    titles = _titles(schema)
    order = list(schema["properties"])
    names = sorted(titles, key=lambda name: order.index(titles[name].partition(".")[0]))
    sections = [("Top level", schema), *((titles[name], schema["$defs"][name]) for name in names)]
    return "\n".join([INTRODUCTION, *(_section(title, section, schema, titles) for title, section in sections)])


def _titles(schema: Schema) -> dict[str, str]:
    """Each section is named by the shortest path of keys that leads to it, such as `models.groups`."""
    titles: dict[str, str] = {}
    waiting = [("", schema)]
    for prefix, section in waiting:
        for key, field in section["properties"].items():
            for name in _references(field):
                if name not in titles:
                    titles[name] = prefix + key
                    waiting.append((f"{prefix}{key}.", schema["$defs"][name]))
    return titles


def _references(schema: Any) -> Iterator[str]:
    if isinstance(schema, dict) and "$ref" in schema:
        yield schema["$ref"].rpartition("/")[2]
    elif isinstance(schema, dict | list):
        for part in schema.values() if isinstance(schema, dict) else schema:
            yield from _references(part)


def _section(title: str, section: Schema, schema: Schema, titles: dict[str, str]) -> str:
    lines = [f"## {title}", "", section["description"], ""]
    for key, field in section["properties"].items():
        inner = next(_references(field), None)
        name = f"[`{key}`](#{titles[inner].replace('.', '')})" if inner else f"`{key}`"
        default = "required" if key in section.get("required", ()) else _default(field)
        kind = _kind(field)
        if inner:  # its own section describes it
            kind = "list" if "list of" in kind else ""
        notes = "; ".join(filter(None, [_SHORTER.get(kind, kind), default]))
        # Pydantic leaves out a key's text where it is the same as its section's.
        meaning = " ".join((field.get("description") or schema["$defs"][inner]["description"]).split())
        lines.append(f"- {name} ({notes}): {meaning}" if notes else f"- {name}: {meaning}")
    return "\n".join(lines) + "\n"


def _default(field: Schema) -> str:
    """A section's defaults stand in its own table."""
    default = field.get("default")
    return "" if default in (None, "", [], {}) or "$ref" in field else f"default `{json.dumps(default).strip(chr(34))}`"


def _kind(field: Schema) -> str:
    """Blank for a value of many forms, such as a matrix, which its description explains."""
    if "anyOf" in field:
        return " or ".join(dict.fromkeys(map(_kind, _distinct(field["anyOf"]))))
    if "enum" in field or "const" in field:
        return ", ".join(f"`{value}`" for value in field.get("enum") or [field["const"]])
    if "prefixItems" in field:
        return "[lower, upper]"
    if field.get("type") == "array":
        return f"list of {_kind(field['items'])}"
    if field.get("type") == "object":
        keys = field.get("propertyNames", {})
        return f"mapping of {_kind(keys)}" if "enum" in keys else "mapping"
    return field.get("format") or _TYPES.get(field.get("type", ""), "")


def _distinct(arms: list[Schema]) -> list[Schema]:
    """Without what the introduction says once: null, a list's one item by itself, and a number that stands for text."""
    implied = [{"type": "null"}]
    for items in (arm["items"] for arm in arms if "items" in arm):
        implied += [items, *items.get("anyOf", ())]
    if any(arm.get("type") == "string" and "format" not in arm and "const" not in arm for arm in arms):
        implied.append({"type": "integer"})
    return [arm for arm in arms if arm not in implied]


if __name__ == "__main__":
    write_text(Path(sys.argv[1]), schema_text())
    write_text(Path(sys.argv[2]), page_text())
