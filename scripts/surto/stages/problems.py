"""From a model in the config and a region's series to the problem that fit, bootstrap and project all work on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from surto.config.groups import Groups
from surto.config.models import ModelEntry
from surto.config.root import Config
from surto.config.rt import Rt
from surto.data.series import Series
from surto.models.fit.defaults import default_choices
from surto.models.fit.observations import between
from surto.models.fit.problem import Problem, build_problem
from surto.models.fit.settings import FitSettings, settings_of
from surto.models.model import Model
from surto.pipeline.layout import RegionFiles
from surto.pipeline.loop import seeded
from surto.pipeline.regions import Members, by_default, entries
from surto.results.region import RegionInfo
from surto.support.errors import InputError
from surto.support.files import load


@dataclass(frozen=True)
class Choice:
    """All of the config that one model's fit depends on."""

    entry: ModelEntry
    seed: int
    rt: Rt
    default: bool  # the config names no models

    @property
    def label(self) -> str:
        return self.entry.label

    def needs(self, files: RegionFiles) -> list[Path]:
        return [files.series, *([files.members] if self._has_members(files) else []), *self.entry.files()]

    def series(self, files: RegionFiles) -> Series:
        return self.rt.applied(load(files.series, Series))

    def entry_for(self, series: Series) -> ModelEntry:
        return for_disease(self.entry, series) if self.default else self.entry

    def problem(self, files: RegionFiles, series: Series) -> tuple[Problem, Series]:
        """The problem, and the series over the dates that it is fitted to."""
        members = load(files.members, Members) if self._has_members(files) else Members()
        return problem_for(self.entry_for(series), series, members)

    def rng(self, files: RegionFiles, stage: str) -> np.random.Generator:
        return np.random.default_rng(seeded(self.seed, files.id, self.label, stage))

    def _has_members(self, files: RegionFiles) -> bool:
        return bool(self.entry.groups) and files.members.exists()


def choices(region: RegionInfo, config: Config) -> list[Choice]:
    default = by_default(config)
    return [
        Choice(entry, config.seed, _rt(entry, config) if default or entry.method == "rt" else Rt(), default)
        for entry in entries(region, config)
    ]


def _rt(entry: ModelEntry, config: Config) -> Rt:
    own = entry.serial_interval.model_dump(exclude_none=True) if entry.serial_interval else {}
    return Rt(serial_interval=config.rt.serial_interval.model_copy(update=own))


def for_disease(entry: ModelEntry, series: Series) -> ModelEntry:
    """The default model, with the disease's own periods and over its current season."""
    return entry.model_copy(update=vars(default_choices(series)))


def problem_for(entry: ModelEntry, series: Series, members: Members) -> tuple[Problem, Series]:
    model, series = entry.model(), between(series, entry.start, entry.end)
    settings = settings_of(entry.model_dump(), model)
    if entry.groups:
        return _grouped(model, series, members, entry.groups, settings), series
    return build_problem(model, series, settings), series


def _grouped(model: Model, whole: Series, members: Members, groups: Groups, settings: FitSettings) -> Problem:
    """Matrices may name the members by their codes too."""
    from surto.models.fit.grouped import build_grouped_problem  # SciPy's sparse arrays are slow to import
    from surto.models.groups.reading import read_structure

    if not members.series:
        raise InputError(
            "a model with `groups` is fitted to a `derived` region that is only a `sum`, which this region is not. "
            "Name such a region in the model's `regions`"
        )
    names = _distinct([(region.id, region.name) for region, _ in members.series])
    parts = {names[region.id]: series for region, series in members.series}
    sizes = {name: series.population for name, series in parts.items() if series.population}
    if unknown := [name for name in parts if name not in sizes]:
        raise InputError(f"the group {unknown[0]} has no population. Give it under `population`")
    structure = read_structure(model, groups.model_dump(mode="json"), sizes, aliases=names)
    return build_grouped_problem(model, whole, parts, structure, settings)


def _distinct(named: Sequence[tuple[str, str]]) -> dict[str, str]:
    namesakes = Counter(name for _, name in named)
    return {code: name if namesakes[name] == 1 else f"{name} ({code})" for code, name in named}
