"""A region's counts as ingestion hands them on, and the parts of the config that apply to it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from surto.config.models import ModelEntry, Simulation
from surto.config.root import Config
from surto.config.scenarios import Admissions, Capacity, Scenario
from surto.data.groups import BreakdownRow
from surto.data.guesses import Guess
from surto.data.late_reports import Triangle
from surto.data.places import Region, answers_to
from surto.data.series import RawSeries, Series
from surto.pipeline.layout import RegionFiles
from surto.results.region import RegionInfo
from surto.support.files import load, read_json
from surto.support.messages import Message

Filtered = TypeVar("Filtered", ModelEntry, Scenario, Capacity, Admissions)


@dataclass(frozen=True)
class ContextFiles:
    """Where a series' surroundings are stored: a `Reported` for each area, and a `StoredPanel`."""

    health_region: str | None = None
    state: str | None = None
    panel: str | None = None


@dataclass(frozen=True)
class StoredPanel:
    regions: tuple[RawSeries, ...]


@dataclass(frozen=True)
class Reported:
    raw: RawSeries
    members: tuple[tuple[Region, RawSeries], ...] = ()  # of a derived sum
    state: str | None = None  # the file of the state's reporting triangles, which all its towns share
    context: ContextFiles = ContextFiles()
    breakdown: tuple[BreakdownRow, ...] = ()
    strata: str | None = None  # the file of its `Strata`
    guesses: str | None = None  # the file of its `Guesses`, which most regions of a run share


@dataclass(frozen=True)
class Guesses:
    """Those made in reading a region's files."""

    made: tuple[Guess, ...]


@dataclass(frozen=True)
class StateReports:
    triangles: Mapping[str, Triangle]


@dataclass(frozen=True)
class Members:
    """The prepared series of the regions that a derived one adds up, which a model may take for its groups."""

    series: tuple[tuple[Region, Series], ...] = ()


def load_reported(files: RegionFiles) -> Reported:
    return load_reported_from(files.raw)


def load_reported_from(path: Path) -> Reported:
    reported = load(path, Reported)
    if reported.state and (late := reported.raw.late):
        return replace(reported, raw=replace(reported.raw, late=replace(late, state=_triangles(reported.state))))
    return reported


@lru_cache(maxsize=32)
def _triangles(path: str) -> Mapping[str, Triangle]:
    return load(Path(path), StateReports).triangles  # the file is named by its content


def guesses_of(files: RegionFiles) -> tuple[Guess, ...]:
    path = read_json(files.raw).get("guesses") if files.raw.exists() else None
    return _guesses(path) if path else ()


@lru_cache(maxsize=32)
def _guesses(path: str) -> tuple[Guess, ...]:
    return load(Path(path), Guesses).made


def by_default(config: Config) -> bool:
    return "models" not in config.model_fields_set


def why_no_models(region: RegionInfo, config: Config) -> Message | None:
    return region.skip_models or (region.skip_season if by_default(config) else None)


def applying(items: Iterable[Filtered], region: RegionInfo) -> list[Filtered]:
    """Without their `regions`, so that naming another region there redoes nothing in this one."""
    own = (item for item in items if not item.regions or any(_is_named(region, name) for name in item.regions))
    return [item.model_copy(update={"regions": None}) for item in own]


def entries(region: RegionInfo, config: Config) -> list[ModelEntry]:
    """The models to fit. Of two that apply and share a label, the later wins."""
    models = [] if why_no_models(region, config) or region.simulated else applying(config.models, region)
    return list({entry.label: entry for entry in models}.values())


def simulation(region: RegionInfo, config: Config) -> Simulation | None:
    return next((each for each in config.simulations if each.id == region.id), None)


def capacity(region: RegionInfo, config: Config) -> dict[str, float]:
    """Where several entries apply, the later wins."""
    items = [] if region.simulated else applying(config.capacity, region)
    return {beds: count for item in items for beds, count in item.model_dump(exclude_none=True).items()}


def unmatched(config: Config, regions: Sequence[RegionInfo]) -> list[str]:
    """The names in `regions:` of a model, scenario, capacity or admissions that are no region of this run."""
    keys = (config.models, config.scenarios, config.capacity, config.admissions)
    lists = (item.regions for items in keys for item in items)
    names = dict.fromkeys(name for listed in lists for name in listed or ())
    return [name for name in names if not any(_is_named(region, name) for region in regions)]


def _is_named(region: RegionInfo, text: str) -> bool:
    return answers_to(Region(region.id, region.name, region.state, region.kind), text)
