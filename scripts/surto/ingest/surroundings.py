"""Finding the series around a region in the sources. None of them depends on which regions were asked for."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from surto.data.context import PANEL_CASES, Area, Surroundings
from surto.data.diseases import COVID_19
from surto.data.places import BRAZIL, Region
from surto.data.running_totals import carried
from surto.data.series import RawSeries
from surto.ingest.assembly.join import has_cases
from surto.ingest.assembly.populations import by_year, total, with_population
from surto.ingest.assembly.reading import Loaded
from surto.ingest.catalogue import Catalogue
from surto.ingest.layouts.dataset import Dataset
from surto.ingest.region_data import RegionData, sum_of
from surto.support.errors import InputError

PANEL_REGIONS = 60  # enough for the states of Brazil or the US. More would cost time in every batch
TRAINED_ON = (COVID_19.name, "dengue")  # the shipped forecaster knows these diseases, and needs no panel for them
EVERYWHERE = Region("*", "*")  # the sum of the places that lie in no state


class Finder:
    """For one disease. `dated` cuts a series to the run's dates."""

    def __init__(self, catalogue: Catalogue, dated: Callable[[RegionData], RegionData | None]) -> None:
        self._catalogue, self._dated = catalogue, dated
        self._areas: dict[str, Area | None] = {}
        self._usable = not any(_depends_on_regions(each) for each in catalogue.tables if each.table.measures)

    def around(self, data: RegionData) -> Surroundings:
        region, disease = data.region, data.raw.disease.name
        if not self._usable or not has_cases(data.raw) or (disease == COVID_19.name and not self._of_notifications):
            return Surroundings()
        outer = {"country": None, "state": BRAZIL.id, "other": region.state or EVERYWHERE.id}
        return Surroundings(
            self._area(data.health_region),
            self._area(outer.get(region.kind, region.state)),
            () if disease in TRAINED_ON else self._panel,
        )

    def _area(self, name: str | None) -> Area | None:
        if name and name not in self._areas:
            self._areas[name] = None
            with suppress(InputError):  # places that cannot be added up can still be forecast one by one
                found = self._everywhere() if name == EVERYWHERE.id else self._catalogue.whole(name)
                self._areas[name] = Area(name, raw) if found and (raw := self._cases(found)) else None
        return self._areas[name] if name else None

    def _everywhere(self) -> RegionData | None:
        places = (self._catalogue.data(each) for each in self._catalogue.regions if not each.state)
        if len(parts := [part for part in places if has_cases(part.raw)]) < 2:
            return None
        data = sum_of(EVERYWHERE, parts, [1] * len(parts), self._catalogue.window, listing=True)
        return replace(data, raw=with_population(data.raw, total([by_year(part.raw) for part in parts])))

    def _cases(self, data: RegionData) -> RawSeries | None:
        dated = None if data.absent else self._dated(data)
        return dated.raw if dated and has_cases(dated.raw) else None

    @cached_property
    def _of_notifications(self) -> bool:
        return all(each.table.of_notifications for each in self._catalogue.tables if each.table.has_cases)

    @cached_property
    def _panel(self) -> tuple[RawSeries, ...]:
        """The first regions to report `PANEL_CASES`. To choose the largest would use what a backtest may not know."""
        rows: dict[str, list[tuple[Dataset, int]]] = defaultdict(list)
        for each, places in self._catalogue.named:
            for at, place in places.items() if each.table.has_cases else ():
                rows[place.id].append((each.table, at))
        days = {region: _day_reached(rows[region.id]) for region in self._catalogue.regions}
        first = sorted((region for region in days if days[region] < np.inf), key=lambda each: (days[each], each.id))
        found = []
        for region in first[:PANEL_REGIONS]:
            with suppress(InputError):
                found.append(self._cases(self._catalogue.data(region)))
        return tuple(filter(None, found))


def _depends_on_regions(loaded: Loaded) -> bool:
    """Only the places asked for are read from the large daily bulletins, or downloaded from InfoDengue."""
    layout = loaded.table.columns.layout
    daily = layout and not layout.weekly and not loaded.table.of_notifications
    return bool(daily) or loaded.source.path.partition("-")[0] == "infodengue"


def _day_reached(rows: list[tuple[Dataset, int]]) -> float:
    """The day by which a place had reported `PANEL_CASES`, from its tables and its position in each."""
    if sum(table.cases[at] for table, at in rows) < PANEL_CASES:
        return np.inf
    days, counts = [], []
    for table, at in rows:
        running = "cumulative_cases" in table.measures
        own = table.measures["cumulative_cases" if running else "new_cases"].of([at])
        days.append(np.maximum(own.period, own.report))
        counts.append(np.diff(np.nan_to_num(carried(own.count)), prepend=0) if running else np.nan_to_num(own.count))
    distinct, day = np.unique(np.concatenate(days), return_inverse=True)
    reached = np.cumsum(np.bincount(day, np.concatenate(counts))) >= PANEL_CASES
    return float(distinct[reached][0]) if reached.any() else np.inf
