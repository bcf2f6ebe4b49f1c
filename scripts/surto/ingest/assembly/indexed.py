"""A table of counts, with its places looked up by region."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from surto.data.places import Region, identify
from surto.ingest.assembly.absent_states import Absence, absent_states
from surto.ingest.assembly.place_names import Places, places_in
from surto.ingest.assembly.reading import Loaded


def lies_in(region: Region, area: frozenset[str]) -> bool:
    return region.id in area or region.parent in area or region.state in area or ("BR" in area and bool(region.parent))


class Indexed:
    """A table, with its places by the ids of the regions that they lie in. `picked` are those that its source picks."""

    def __init__(self, loaded: Loaded, picked: Places) -> None:
        self.loaded, self.table, self.coverage = loaded, loaded.table, loaded.table.coverage
        named = places_in(self.table) | picked
        renamed = {self.table.places[at].id: place for at, place in named.items()}
        area = frozenset(renamed[name].id if name in renamed else name for name in self.coverage.area or ())
        self.area = area or frozenset(place.id for place in named.values())
        self.kinds = {region.kind for place in named.values() for region in (place, *place.ancestors)}
        self.own: dict[str, list[int]] = defaultdict(list)  # of bulletins
        self.within: dict[str, list[int]] = defaultdict(list)
        self.unknown: Counter[str] = Counter()  # cases of unknown place, by the region that they count in
        first = next(iter(self.table.measures.values()))
        sizes = np.bincount(first.place, first.count if self.table.of_notifications else None, len(self.table.places))
        self.size = sizes.sum()
        for at, place in named.items():
            for region in (place, *place.ancestors, *self.table.groups.get(at, ())):
                self.within[region.id].append(at)
            if place.kind == "unassigned":
                self.unknown[place.parent or ""] += sizes[at]
            if not self.table.of_notifications and at in picked and sizes[at] and at not in self.table.partial:
                self.own[place.id].append(at)
        self.only = None  # the id of the source's `region`: it speaks of no other, except those within it
        if loaded.source.region:
            given = identify(loaded.source.region)
            town = len(picked) == 1 and given.kind not in ("state", "country")
            self.only = next(iter(picked.values())).id if town else given.id
        self.earlier = {
            copy.coverage.known_on: Indexed(
                replace(loaded, table=copy, earlier=()),
                {at: renamed.get(place.id, place) for at, place in places_in(copy).items()},
            )
            for copy in loaded.earlier
        }

    def places_of(self, region: Region, towns: Collection[str] = ()) -> Sequence[int]:
        """Those that lie in the region, or else in its `towns`."""
        return self.within.get(region.id) or [at for town in towns for at in self.within.get(town, ())]

    @cached_property
    def absent(self) -> dict[str, list[Absence]]:
        """By state."""
        return absent_states(self.table)

    def lacking(self, region: Region) -> np.ndarray | None:
        """The periods in which it lacks the region's state."""
        absences = self.absent.get(region.state or "")
        return np.concatenate([each.periods for each in absences]) if absences else None

    def days(self, without: np.ndarray | None) -> np.ndarray:
        """Each day of its periods, except those."""
        periods = self.coverage.periods if without is None else np.setdiff1d(self.coverage.periods, without)
        return (periods[:, None] - np.arange(self.coverage.step)).ravel()
