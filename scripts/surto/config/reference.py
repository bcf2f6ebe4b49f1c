"""The JSON schema and the reference page, both generated from the config's models: `make docs`."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from surto.config.root import Config
from surto.files import write_text

Schema = dict[str, Any]

INTRODUCTION = """\
# Config

<!-- Generated from scripts/surto/config by `make docs`. -->

A config is a YAML file. Only `sources` is needed, or else `simulations`; `surto init` writes one to start from.

- Paths are relative to the config file. Dates are written 2020-03-06.
- An unknown or repeated key is an error. Everything is checked before the first job starts.
- `NO`, `ON` and `010` are text, and `1e-5` is a number, as in YAML 1.2.
- The file may be UTF-8, UTF-16 or Windows-1252, and at most 1 MB. Plain `snakemake --configfile` needs UTF-8.
- `--source`, `--region` and `--data-dir` replace `sources`, `regions` and `data_dir`.
- Editors can check a config against `workflow/schemas/config.schema.json`.
"""

_TYPES = {"string": "text", "integer": "whole number", "number": "number", "boolean": "true or false"}
_LIMITS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def schema_text() -> str:
    return json.dumps(Config.model_json_schema(), indent=1, ensure_ascii=False) + "\n"


def page_text() -> str:
    schema = Config.model_json_schema()
    sections = {"Top level": schema}
    waiting = list(_references(schema["properties"]))
    while waiting:
        if (name := waiting.pop(0)) not in sections:
            sections[name] = schema["$defs"][name]
            waiting = [*_references(sections[name]), *waiting]
    return "\n".join([INTRODUCTION, *(_section(name, section) for name, section in sections.items())])


def _references(schema: Any) -> Iterator[str]:
    if isinstance(schema, dict) and "$ref" in schema:
        yield schema["$ref"].rpartition("/")[2]
    elif isinstance(schema, dict | list):
        for part in schema.values() if isinstance(schema, dict) else schema:
            yield from _references(part)


def _section(name: str, section: Schema) -> str:
    lines = [
        f"## {name}",
        "",
        section.get("description", ""),
        "",
        "| key | value | default | meaning |",
        "|---" * 4 + "|",
    ]
    for key, field in section["properties"].items():
        default = "required" if key in section.get("required", ()) else _default(field)
        meaning = " ".join(field.get("description", "").split()).replace("|", "\\|")
        lines.append(f"| `{key}` | {_kind(field)} | {default} | {meaning} |")
    return "\n".join(lines) + "\n"


def _default(field: Schema) -> str:
    """A section's defaults stand in its own table."""
    default = field.get("default")
    return "" if default in (None, [], {}) or "$ref" in field else f"`{json.dumps(default).strip(chr(34))}`"


def _kind(field: Schema) -> str:
    if "$ref" in field:
        name = next(_references(field))
        return f"[{name}](#{name.lower()})"
    if "anyOf" in field:
        return " or ".join(dict.fromkeys(_kind(arm) for arm in field["anyOf"] if arm.get("type") != "null"))
    if "enum" in field or "const" in field:
        return " or ".join(f"`{value}`" for value in field.get("enum") or [field["const"]])
    if "prefixItems" in field:
        return f"[{', '.join(map(_kind, field['prefixItems']))}]"
    if field.get("type") == "array":
        return f"list of ({_kind(field['items'])})" if "anyOf" in field["items"] else f"list of {_kind(field['items'])}"
    if field.get("type") == "object":
        keys, values = field.get("propertyNames", {}), field.get("additionalProperties")
        return f"{{{_kind(keys) if 'enum' in keys else 'name'}: {_kind(values if isinstance(values, dict) else {})}}}"
    limits = " and ".join(f"{sign} {field[key]:,}" for key, sign in _LIMITS.items() if key in field)
    return f"{field.get('format') or _TYPES.get(field.get('type', ''), 'any')} {limits}".strip()


if __name__ == "__main__":
    write_text(Path(sys.argv[1]), schema_text())
    write_text(Path(sys.argv[2]), page_text())
