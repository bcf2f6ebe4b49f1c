"""Find or fetch the files of each source, and record where they came from."""

import hashlib
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from surto.config.root import Config
from surto.ingest.assembly.reading import Located
from surto.ingest.downloads.copies import today, with_earlier
from surto.ingest.downloads.local_exports import date_to_keep
from surto.ingest.downloads.lost_data import Extents, extents
from surto.ingest.folders import source_files
from surto.ingest.layouts.published import TABNET
from surto.ingest.locate import File, Found, NoCopy, tables
from surto.ingest.publishers import BUILT_IN, Scope, is_remote
from surto.ingest.selection import requests
from surto.ingest.source import Source
from surto.pipeline import layout
from surto.pipeline.located import Inputs, select_series
from surto.report.pages.sections.provenance import source_warnings
from surto.report.text import say, wording
from surto.results.boundaries import Boundaries
from surto.results.provenance import Credit, Provenance
from surto.support.errors import InputError
from surto.support.files import load, load_or, save, sha256_of

MAX_CREDITS = 12  # the files of a source with more are credited together


def run(config: Config) -> None:
    """Not a rule: Snakemake must see the new files before it plans, and only the login node may have a network."""
    examined, trial = _Examined(), None

    def try_new(sources: Sequence[Located]) -> Extents:
        nonlocal trial
        from surto.stages.trial import Trial  # slow to import, and most runs have nothing new

        trial = trial or Trial(config, cache(sha256_of))
        return trial.extents_of([(one, [examined.with_copies(file, one) for file in own]) for one, own in sources])

    files, credits = [], []
    for source, found in find_sources(config, layout.DOWNLOADS, try_new):
        files.append([examined.with_copies(each.file, source) for each in found if each.file])
        own = [examined.credit(source, each) for each in found]
        credits += own if len(own) <= MAX_CREDITS else _together(own)
    credits = list({(credit.name, credit.sha256): credit for credit in credits}.values())
    save(layout.LOCATED, examined.inputs(list(zip(config.data_settings()["sources"], files, strict=True))))
    save(layout.SOURCES, Provenance(credits))
    if trial:
        trial.leave_for_ingestion()
    for warning in source_warnings([*credits, *_record_boundaries(config)], wording("en")):
        print(f"Warning: {warning}", file=sys.stderr)


class _Examined:
    """Each file's hash, layout and date. One that the last run examined is not opened for the last two."""

    def __init__(self) -> None:
        try:
            self._known = load(layout.LOCATED, Inputs)
        except (OSError, ValueError):
            self._known = Inputs()
        self._sha256 = cache(sha256_of)
        self._layouts: dict[str, tuple[str, str | None]] = {}
        self._dated: dict[str, date | None] = {}

    def with_copies(self, file: File, source: Source) -> File:
        """A local export gets the copies that are kept of it. A download has its own already."""
        if file.known_on or self._layout(file, source)[0] != TABNET.name:
            return file
        if (key := self._key(file, source)) not in self._dated:
            self._dated[key] = self._known.dated[key] if key in self._known.dated else date_to_keep(file, source)
        return with_earlier(file, day, layout.DOWNLOADS) if (day := self._dated[key]) else file

    def credit(self, source: Source, found: Found) -> Credit:
        credit = _credit(source, found)
        if not found.file:
            return credit
        description, publisher = self._layout(found.file, source)
        sha256 = self._sha256(found.file.path)
        return replace(credit, sha256=sha256, layout=description, credit=credit.credit or publisher)

    def inputs(self, sources: Sequence[tuple[Mapping[str, Any], Sequence[File]]]) -> Inputs:
        paths = (each.path for _, files in sources for file in files for each in (file, *file.earlier))
        layouts, dated = dict(sorted(self._layouts.items())), dict(sorted(self._dated.items()))
        return Inputs(sources, {str(path): self._sha256(path) for path in paths}, layouts, dated)

    def _layout(self, file: File, source: Source) -> tuple[str, str | None]:
        """Its description, and who publishes it."""
        if (key := self._key(file, source)) not in self._layouts:
            self._layouts[key] = self._known.layouts.get(key) or _recognised(file, source)
        return self._layouts[key]

    def _key(self, file: File, source: Source) -> str:
        return _digest([self._sha256(file.path), file.name, repr(source)])


def find_sources(
    config: Config, downloads: Path, read: Callable[[Sequence[Located]], Extents] | None = None
) -> list[tuple[Source, list[Found]]]:
    """`read` is for the trial of new downloads."""
    keys = config.data_settings()
    sources = [Source(**each) for each in keys["sources"]]
    if not any(is_remote(source.path) for source in sources):
        return [(one, [Found(file.name, file) for file in source_files(one, config.data_dir)]) for one in sources]
    from surto.ingest.downloads.refresh import refresh_sources  # slow to import, and local files do without it

    scope = Scope(today(), requests(config.regions, keys["derived"]), config.start, config.end or config.as_of)
    read = read or (lambda files: extents(select_series(config, files).series))
    try:
        found = refresh_sources(sources, scope, config.data_dir, downloads, read)
    except NoCopy as error:
        raise _explained(error) from None
    return list(zip(sources, found, strict=True))


def _record_boundaries(config: Config) -> list[Credit]:
    """A file is checked when it is new, so that a bad one stops the run before its work and not after."""
    if not config.boundaries:
        save(layout.BOUNDARIES, Boundaries())
        return []
    from surto.report.maps.boundaries import read_shapes

    known, files, credits = load_or(layout.BOUNDARIES, Boundaries()).files, {}, []
    for where in config.boundaries:
        for found in _boundary_files(where, config, lambda file: read_shapes(file.path)):
            sha256 = sha256_of(found.file.path) if found.file else None
            if found.file and sha256:
                files[str(found.file.path)] = sha256
                if not found.retrieved and sha256 not in known.values():
                    read_shapes(found.file.path)
            credits.append(replace(_credit(Source(where), found), sha256=sha256))
    publishers = dict.fromkeys(str(credit.credit) for credit in credits if credit.credit and credit.sha256)
    save(layout.BOUNDARIES, Boundaries(files, ", ".join(publishers)))
    return credits


def _boundary_files(where: str, config: Config, check: Callable[[File], object]) -> list[Found]:
    if not is_remote(where):
        return [Found(file.name, file) for file in source_files(Source(where), config.data_dir)]
    from surto.ingest.downloads.refresh import refresh_files

    return refresh_files(where, config.data_dir, layout.DOWNLOADS, check)


def _explained(error: NoCopy) -> InputError:
    return InputError(
        f"Cannot use {error.address}, and there is no earlier copy. {say(error.reason, 'en')}\n"
        f"To work without the network, save the file as {error.name} in a folder and give that as --data-dir."
    )


def _credit(source: Source, found: Found) -> Credit:
    publisher = BUILT_IN.get(source.path)
    return Credit(
        found.name,
        credit=source.credit or (publisher.credit if publisher else None),
        address=found.address,
        retrieved=found.retrieved,
        outage=found.outage,
        held=[found.held[:12]] if found.held else [],
        ended=source.path if publisher and publisher.ended else None,
    )


def _recognised(file: File, source: Source) -> tuple[str, str | None]:
    first = tables(file, source)[0]
    return first.description, first.credit


def _together(credits: Sequence[Credit]) -> list[Credit]:
    """One for each layout and publisher, and for the files that are out of date, held back and missing.

    It has a hash of their hashes.
    """
    groups: dict[object, list[Credit]] = {}
    for credit in credits:
        kind = (credit.layout, credit.credit, not credit.outage, not credit.held, not credit.sha256)
        groups.setdefault(kind, []).append(credit)
    return [
        replace(
            first,
            others=len(rest),
            sha256=_digest([each.sha256 or "" for each in (first, *rest)]) if rest and first.sha256 else first.sha256,
            retrieved=max(each.retrieved or "" for each in (first, *rest)) or None,
            held=[start for each in (first, *rest) for start in each.held],
        )
        for first, *rest in groups.values()
    ]


def _digest(texts: Sequence[str]) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()
