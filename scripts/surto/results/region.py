"""What a region is, and what ingestion found out about it: region.json."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from surto.data.key import Key
from surto.data.ledger import Fate
from surto.support.messages import Message


@dataclass(frozen=True)
class RegionInfo:
    id: str
    name: str
    state: str | None = None
    kind: str = "other"
    population: float | None = None
    step: int = 1  # days in a period
    synthetic: bool = False
    disease: str | None = None
    disease_title: Mapping[str, str] = field(default_factory=dict)  # by language
    members: tuple[str, ...] = ()  # the ids of the regions that a derived one adds up
    notes: tuple[Message, ...] = ()
    skip: Message | None = None  # why it has too little data for any estimate
    skip_models: Message | None = None  # why it has no models
    skip_season: Message | None = None  # why the default model, which covers the current season, cannot be fitted
    absent: bool = False  # a source says that it lacks the region's cases, so its counts tell nothing
    late: bool = False  # late reports are expected
    towns: tuple[str, ...] = ()  # the ids of the municipalities of a health region or a macro-region
    health_region: str | None = None  # the id of a town's, where the sources say
    health_region_name: str | None = None
    ledger: Mapping[Fate, float] = field(default_factory=dict)  # what became of the cases that the files have of it
    probable: bool | None = None  # its cases are all that were not discarded; earlier releases do not say
    notified: bool = False  # its cases include the discarded
    listed: bool = False  # some of its cases come from a list, and so it has a breakdown
    strata: tuple[str, ...] = ()  # the kinds of group that are to get their own estimates
    smallest_group: int | None = None  # in a small place, the fewest cases that a published group may have

    @property
    def key(self) -> Key:
        return Key(self.disease or "", self.id)  # a simulation is of no disease

    @property
    def simulated(self) -> bool:
        return self.kind == "simulation"

    @property
    def estimated(self) -> bool:
        return not self.simulated and not self.skip
