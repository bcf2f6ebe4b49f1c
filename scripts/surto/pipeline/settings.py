"""Each stage's keys of the config, in a file of its own. Snakemake runs the stage's jobs when that file changes."""

import json
from datetime import date
from pathlib import Path
from typing import Any, cast

from pydantic import create_model

from surto.config.base import Section
from surto.config.models import all_entries
from surto.config.root import Config
from surto.config.sources import DataConfig
from surto.data.diseases import FOLDER as DISEASES
from surto.pipeline import layout
from surto.pipeline.code import code_hash
from surto.support.files import sha256_of, update_text

_DATA = (*DataConfig.model_fields, "simulations", "region_tables")
_FIT = ("models", "rt", "seed")
_FORECAST = (*_FIT, "forecast")
_PAGES = ("language", "figures")
KEYS: dict[str, tuple[str, ...]] = {
    "ingest": _DATA,
    "kernel": ("models", "simulations"),
    "clean": (),
    "nowcast": ("seed",),
    "rt": ("rt",),
    "fit": _FIT,
    "bootstrap": (*_FIT, "bootstrap"),
    "project": (*_FIT, "scenarios", "capacity", "admissions", "simulations", "profiles", "sensitivity"),
    "forecast": _FORECAST,
    "report": (
        *_FORECAST,
        "bootstrap",
        "scenarios",
        "capacity",
        "simulations",
        "start",
        "end",
        "as_of",
        "skip",
        *_PAGES,
    ),
    "index": _PAGES,
    "backtest_ingest": _DATA,
    "backtest": (*_FORECAST, "backtest"),
    "scores": (),
}


def write_settings(config: Config) -> None:
    for stage, text in _settings(config).items():
        update_text(layout.settings(stage), text)


def settings_text(config: Config, stage: str) -> str:
    return _settings(config)[stage]


def _settings(config: Config) -> dict[str, str]:
    """Snakemake sees neither imported code nor the files that a key names, so their hashes go in too."""
    given = config.model_dump(mode="json", by_alias=True, exclude_unset=True)
    models = [sha256_of(path) for entry in all_entries(config) for path in entry.files()]
    paths = (*DISEASES.glob("*.yaml"), *map(Path, config.named_diseases))
    diseases = [sha256_of(path) for path in paths if path.is_file()]
    inputs, texts = input_columns(config), {}
    for stage, keys in KEYS.items():
        content = {
            "config": {key: given[key] for key in keys if key in given},
            "code": code_hash(stage),
            "files": models if "models" in keys else sorted(diseases) if "disease" in keys else [],
            "inputs": inputs if keys is _DATA else [],
            "today": date.today().isoformat() if stage == "index" else None,  # the index says which data are stale
        }
        texts[stage] = json.dumps(content, indent=1)
    return texts


def input_columns(config: Config) -> list[str]:
    return sorted({column for entry in config.models for column in entry.model().columns})


def model_inputs(stage: str) -> list[str]:
    """The columns that the models read. Ingestion knows nothing else of them, and so is not redone when they change."""
    return json.loads(layout.settings(stage).read_bytes())["inputs"]


def read_settings(path: Path, stage: str) -> tuple[Config, str]:
    """The config with the stage's keys alone, so that it can use none whose change would not redo it; and its code."""
    content = json.loads(path.read_bytes())
    fields: dict[str, Any] = {
        key: (Config.model_fields[key].annotation, Config.model_fields[key]) for key in KEYS[stage]
    }
    part = create_model(stage, __base__=DataConfig if KEYS[stage] is _DATA else Section, **fields)
    return cast(Config, part.model_validate(content["config"])), content["code"]
