"""Model files: the ones that come with surto, and the user's own."""

from functools import cache
from pathlib import Path
from typing import Any

from surto.models.language import parse_model
from surto.models.model import Model
from surto.support.documents import is_yaml, read_yaml
from surto.support.errors import InputError, suggest
from surto.support.home import HOME

FOLDER = HOME / "resources" / "models"


@cache
def builtin_models() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.yaml"))


def is_path(name: str) -> bool:
    return is_yaml(name)


def model_path(name: str) -> Path:
    """The file behind the name of a built-in model, or behind a path."""
    if is_path(name):
        return Path(name)
    if name.lower() not in builtin_models():
        raise InputError(f"unknown model {name!r}.{suggest(name, builtin_models())} Or give the path of a .yaml file.")
    return FOLDER / f"{name.lower()}.yaml"


def model_content(name: str) -> Any:
    return read_yaml(model_path(name))


def load_model(name: str | Path) -> Model:
    """A built-in model by its name, or a model file by its path."""
    return parse_model(Path(name).stem, model_content(str(name)))
