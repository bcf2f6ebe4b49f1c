"""Call a step from the JSON that describes its job."""

import json
from importlib import import_module
from pathlib import Path
from typing import Any, get_args, get_type_hints


def run_step(call: str, threads: int = 1) -> None:
    """`call` is {"step": NAME, "arguments": {...}}. A step that has a `threads` parameter is given that too."""
    job = json.loads(call)
    run = import_module(f"surto.steps.{job['step']}").run
    types = get_type_hints(run)
    arguments = job["arguments"] | ({"threads": threads} if "threads" in types else {})
    run(**{name: _with_paths(value, types[name]) for name, value in arguments.items()})


def _with_paths(value: Any, annotation: Any) -> Any:
    """The value, with its text turned into paths if it is declared as a path or a collection of them."""
    if value is None or Path not in (annotation, *get_args(annotation)):
        return value
    if isinstance(value, dict):
        return {key: Path(item) for key, item in value.items()}
    return [Path(item) for item in value] if isinstance(value, list) else Path(value)
