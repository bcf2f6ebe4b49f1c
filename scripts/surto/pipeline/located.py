"""The source files that a run has found, and the one way in which they are read."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from surto.config.root import Config
from surto.ingest.assembly.reading import Located
from surto.ingest.locate import File
from surto.ingest.selection import Selection, select
from surto.ingest.source import Source
from surto.pipeline import layout
from surto.support.files import load


@dataclass(frozen=True)
class Inputs:
    """What ingestion reads. It changes only when a file's content does, so nothing else makes ingestion run again."""

    sources: Sequence[tuple[Mapping[str, Any], Sequence[File]]] = ()
    hashes: Mapping[str, str] = field(default_factory=dict)  # by path, of the earlier downloads too
    layouts: Mapping[str, tuple[str, str | None]] = field(default_factory=dict)  # kept, as a workbook is slow to open
    dated: Mapping[str, date | None] = field(default_factory=dict)  # likewise, of the exports whose copies are kept


def located() -> list[Located]:
    return [(Source(**keys), files) for keys, files in load(layout.LOCATED, Inputs).sources]


def select_series(config: Config, sources: Sequence[Located], inputs: Sequence[str] = ()) -> Selection:
    """For ingestion, and for the trial of a new download."""
    keys = config.data_settings()
    asked = {key: keys[key] for key in ("regions", "start", "end", "population", "derived", "as_of", "disease")}
    return select(sources, **asked, inputs=inputs, health_regions=True)


def fingerprint(settings: str, sources: Sequence[Located], sha256: Callable[[Path], str]) -> str:
    """Of all that decides what ingestion gives: its settings, which cover its code, and its files wherever they lie."""
    contents = [
        [[(each.name, each.known_on, sha256(each.path)) for each in (file, *file.earlier)] for file in files]
        for _, files in sources
    ]
    return hashlib.sha256(repr((settings, contents)).encode()).hexdigest()


def located_fingerprint(settings: str) -> str:
    hashes = load(layout.LOCATED, Inputs).hashes
    return fingerprint(settings, located(), lambda path: hashes[str(path)])
