"""The trial of new downloads, in which the sources are read once.

What the last good copies hold is known from the last ingestion, and what is read here is left for the next one.
Both are used only if their fingerprints are those of the files at hand.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from surto.config.root import Config
from surto.ingest.assembly.reading import Located
from surto.ingest.downloads.lost_data import Extents, extents
from surto.ingest.notes import held_warnings
from surto.ingest.selection import Selection
from surto.pipeline import layout
from surto.pipeline.located import fingerprint, located_fingerprint, select_series
from surto.pipeline.settings import input_columns, settings_text
from surto.stages.ingest import KnownExtents, ingested, load_if_current
from surto.support.errors import InputError
from surto.support.files import save


class Trial:
    def __init__(self, config: Config, sha256: Callable[[Path], str]) -> None:
        self._config, self._sha256, self._settings = config, sha256, settings_text(config, "ingest")
        self._last: tuple[str, Selection, list[str]] | None = None  # its fingerprint, and the warnings in reading it

    def extents_of(self, sources: Sequence[Located]) -> Extents:
        own = fingerprint(self._settings, sources, self._sha256)
        if known := load_if_current(layout.EXTENTS, KnownExtents, own):
            return known.extents
        self._last = None  # two readings of a large list may not fit in memory
        with held_warnings() as warnings:
            self._last = own, select_series(self._config, sources, input_columns(self._config)), warnings
        return extents(self._last[1].series)

    def leave_for_ingestion(self) -> None:
        """Once the files are located. If the config is at fault, ingestion will find that again, and say so."""
        if self._last and self._last[0] == located_fingerprint(self._settings):
            own, selection, warnings = self._last
            with suppress(InputError):
                with held_warnings() as later:
                    made = ingested(self._config, selection, own)
                save(layout.TRIED, replace(made, warnings=(*warnings, *later)))
