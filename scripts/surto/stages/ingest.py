"""Read each source once, store each region's reported counts, and share the regions out into batches."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import TypeVar

import numpy as np

from surto.config.root import Config
from surto.config.sources import Skip
from surto.data.diseases import load_disease
from surto.data.ledger import much_lost
from surto.data.places import SYNTHETIC
from surto.data.series import Series
from surto.estimate.clean.clean import clean
from surto.ingest.downloads.lost_data import Extents, extents
from surto.ingest.notes import on_files
from surto.ingest.publishers import is_remote
from surto.ingest.region_data import RegionData
from surto.ingest.selection import Selection, skip_reason
from surto.models.fit.defaults import default_choices
from surto.pipeline import layout
from surto.pipeline.batches import write_batches
from surto.pipeline.layout import Folders, disease_root
from surto.pipeline.located import located, located_fingerprint, select_series
from surto.pipeline.retire import keep_regions
from surto.pipeline.settings import model_inputs
from surto.pipeline.sources import Accounts
from surto.report.text import say
from surto.results.region import RegionInfo
from surto.stages.storing import Store, write_stored
from surto.support.errors import InputError
from surto.support.files import load, sha256_of, stored_text
from surto.support.messages import Message


@dataclass(frozen=True)
class Ingested:
    """All that ingestion gives, before any of it is written."""

    fingerprint: str  # of what was read
    regions: tuple[RegionInfo, ...]
    folders: Folders
    files: Mapping[str, str]  # their texts, by path
    warnings: tuple[str, ...] = ()  # those that have yet to be logged


@dataclass(frozen=True)
class KnownExtents:
    fingerprint: str
    extents: Extents


Kept = TypeVar("Kept", Ingested, KnownExtents)


def run(config: Config, manifest: Path, cores: int) -> None:
    own = located_fingerprint(layout.settings("ingest").read_text("utf-8"))
    made = load_if_current(layout.TRIED, Ingested, own) or ingested(config, read(config, "ingest"), own)
    for warning in made.warnings:
        logging.warning("%s", warning)
    keep_regions(made.regions, made.folders)
    write_stored(made.files, shared_folder(made.folders))
    write_batches(made.regions, made.folders, manifest, cores, sha256_of(layout.ACCOUNTS))
    layout.TRIED.unlink(missing_ok=True)


def load_if_current(path: Path, kind: type[Kept], fingerprint: str) -> Kept | None:
    """None if it is missing, damaged, or of other sources, settings or code."""
    try:
        kept = load(path, kind)
    except (OSError, ValueError):
        return None
    return kept if kept.fingerprint == fingerprint else None


def read(config: Config, stage: str) -> Selection:
    return select_series(config, located(), model_inputs(stage)) if config.sources else Selection([], (), {})


def ingested(config: Config, selection: Selection, fingerprint: str) -> Ingested:
    warn_of_files(selection)
    folders = folders_for(selection.series, config)
    regions = [with_groups(describe(data, config.skip), data, config) for data in selection.series]
    for by in (by for by in config.strata if not any(data.grouped.gives(by) for data in selection.series)):
        logging.warning("`strata` names %s, which no source gives. See docs/breakdown.md.", by)
    simulations = [RegionInfo(each.id, each.name, None, "simulation", each.population) for each in config.simulations]
    if both := {region.id for region in regions} & {each.id for each in simulations}:
        raise InputError(f"A simulation and a region would share the folder {min(both)!r}. Rename the simulation.")
    files = stored(selection.series, folders, regions)
    every_file = set().union(*selection.files.values())
    left_out = {disease_root(name).name: tuple(sorted(every_file - set(own))) for name, own in selection.files.items()}
    files[str(layout.ACCOUNTS)] = stored_text(Accounts(selection.ledger, left_out))
    if any(is_remote(source.path) for source in config.sources):  # tomorrow's downloads are set against these
        files[str(layout.EXTENTS)] = stored_text(KnownExtents(fingerprint, extents(selection.series)))
    return Ingested(fingerprint, (*regions, *simulations), folders, files)


def warn_of_files(selection: Selection) -> None:
    lost = (Message.of("much_lost", file=file, share=share) for file, share in much_lost(selection.ledger).items())
    for note in (*on_files(note for data in selection.series for note in data.notes), *lost):
        logging.warning("%s", say(note, "en"))


def folders_for(series: Sequence[RegionData], config: Config) -> Folders:
    """Diseases get a folder each if the config names several, or if a region has several."""
    named = {load_disease(name).name for name in config.named_diseases}
    if len(named) < 2 and len({data.region.id for data in series}) == len(series):
        return Folders(packed=not config.region_tables)
    taken = {layout.RESULTS / name for name in ("", *layout.RESERVED)}
    for name in sorted({data.key.disease for data in series}):
        if (root := disease_root(name)) in taken:
            raise InputError(f"The disease {name!r} cannot have the folder {root}. Give it another `name` in its file.")
        taken.add(root)
    return Folders(by_disease=True, packed=not config.region_tables)


def stored(series: Sequence[RegionData], folders: Folders, regions: Sequence[RegionInfo] = ()) -> dict[str, str]:
    """A backtest gives no `regions`, as it needs no groups."""
    store = Store(shared_folder(folders), replay=folders.backtest)
    for data, about in zip_longest(series, regions):
        store.add(data, folders.files(data.key).raw, about)
    return store.files


def shared_folder(folders: Folders) -> Path:
    return replace(folders, by_disease=False).root("") / "work" / "states"


def describe(data: RegionData, least: Skip) -> RegionInfo:
    region, raw, series = data.region, data.raw, clean(data.raw)
    skip = data.absent or skip_reason(series, least.min_cases, least.min_days)
    return RegionInfo(
        id=region.id,
        name=region.name,
        state=region.state,
        kind=region.kind,
        population=raw.population,
        step=raw.step,
        synthetic=region.state == SYNTHETIC,
        disease=raw.disease.name,
        disease_title=raw.disease.title,
        members=tuple(member.region.id for member in data.members),
        notes=data.notes,
        skip=skip,
        skip_models=skip or (None if raw.population else Message("no_population")),
        skip_season=_quiet_season(series, least),
        absent=bool(data.absent),
        late=raw.late is not None,
        towns=data.towns,
        health_region=data.health_region,
        health_region_name=data.health_region_name,
        ledger=data.ledger,
        probable=data.probable and not data.notified,
        notified=data.notified and not data.probable,
    )


def with_groups(region: RegionInfo, data: RegionData, config: Config) -> RegionInfo:
    region = replace(region, strata=tuple(dict.fromkeys(config.strata)))
    if not data.grouped.parts:
        return region
    cases = float(np.nansum(data.raw.reported.get("new_cases", 0)))
    return replace(
        region,
        listed=any(part.table.is_list for part in data.grouped.parts),
        smallest_group=config.privacy.smallest(region.kind, region.population, cases),
    )


def _quiet_season(series: Series, least: Skip) -> Message | None:
    if "cases" not in series.values or not (start := default_choices(series).start):
        return None
    cases = round(float(np.nansum(series.values["cases"][series.dates >= np.datetime64(start)])))
    quiet = Message.of("quiet_season", cases=cases, date=str(start), minimum=least.min_cases)
    return quiet if cases < least.min_cases else None
