"""The long table of counts that every reader gives, and what the file says that it covers. Days are day numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from surto.data.diseases import Disease
from surto.data.ledger import Fate
from surto.data.places import Region
from surto.data.series import BEDS, COUNTS
from surto.support.arrays import Floats

# The measures, by what they count. A publisher's own nowcast of the new cases has those of `PUBLISHED`.
MEASURES = {count: (f"new_{count}", f"cumulative_{count}") for count in COUNTS} | {beds: (beds,) for beds in BEDS}
PUBLISHED = ("estimate", "lower", "upper")
UNDATED = -(10**6)  # the period of a case whose onset is missing or mistyped
LEAD_IN = 35  # days before a file's first notification in which its cases may have begun


class Counts(NamedTuple):
    """The rows of one measure, in order of place. Where a file has one date a row, the three dates are the same."""

    place: np.ndarray  # a position in the table's `places`
    period: np.ndarray  # its last day
    listed: np.ndarray  # the day that puts a case in this file and not in another year's: that of its notification
    report: np.ndarray  # the day on which it became known
    count: np.ndarray  # type: ignore[assignment]  # NaN is a blank

    def take(self, which: np.ndarray | slice) -> "Counts":
        place, period, listed, report, count = self
        return Counts(place[which], period[which], listed[which], report[which], count[which])

    def of(self, places: Sequence[int]) -> "Counts":
        return self.take(self.positions(places))

    def positions(self, places: Sequence[int]) -> np.ndarray | slice:
        """Those of the rows of these places."""
        if len(places) == 1:
            return slice(*self.place.searchsorted(np.array([places[0], places[0] + 1], self.place.dtype)).tolist())
        wanted = np.array(places, self.place.dtype)
        first, end = self.place.searchsorted(wanted), self.place.searchsorted(wanted, "right")
        sizes = end - first
        return np.arange(sizes.sum()) + np.repeat(end - sizes.cumsum(), sizes)


def by_place(place: np.ndarray, counts: np.ndarray, places: int) -> Floats:
    """The sum for each of so many places."""
    return np.bincount(place, np.nan_to_num(counts), places).astype(float)


@dataclass(frozen=True)
class Definition:
    """What a file counts as a case, and by which place and date."""

    place: str = ""
    time: str = ""
    selection: str = ""  # such as a sex, where it holds only some of the cases
    probable: bool = False  # all that were notified, except the discarded
    notified: bool = False  # all that were notified, and the discarded among them


@dataclass(frozen=True, eq=False)
class Coverage:
    """A file is of bulletins, each about one place, or of the notifications of an `area`.

    Notifications add up, over places and over files, and a place with none had no case.
    """

    step: int  # days in a period
    periods: np.ndarray  # the last day of each that it covers, in order
    known_on: int  # the date of the data
    awaits_reports: bool  # so that its latest counts will still grow
    area: frozenset[str] | None = None  # the ids of its towns, states or country; empty if it names no place
    definition: Definition = Definition()
    omits_zeros: bool = False  # among bulletins: after a place's first row, a period with no row had no case
    cut_by_onset: bool = False  # it holds the cases that began in its periods, whenever they were notified
    has_reports: bool = False  # it gives dates of report
    has_backlog: bool = False  # its last weeks lack cases whose delays those dates do not show
    lacks: tuple[str, int] | None = None  # a state whose cases it says that it lacks, and from which day
    notifying: frozenset[str] | None = None  # the states whose offices notified its cases, where it says
    identities: np.ndarray | None = None  # a hash of each row of a list, by which it is known in another file

    @cached_property
    def first(self) -> int:
        """The last day of its first period."""
        return int(self.periods[0])

    @cached_property
    def last(self) -> int:
        return int(self.periods[-1])


@dataclass(eq=False, kw_only=True)
class CountTable:
    """Counts by disease, measure, place, period and date of report. `grouped_counts.py` has the rows' strata.

    The first two change seldom, and are not repeated in each row. `cases` and `left_out` are by place, and together
    hold all of the file's cases but those `unplaced`, whose rows were never read.
    """

    places: list[Region]
    coverage: Coverage
    measures: Mapping[str, Counts]
    cases: Floats  # in `measures`. Those of a running total are its last
    left_out: Mapping[Fate, Floats] = field(default_factory=dict)
    unplaced: Mapping[Fate, float] = field(default_factory=dict)
    disease: Disease | None = None  # as far as the file says

    @property
    def of_notifications(self) -> bool:
        return self.coverage.area is not None

    @property
    def has_cases(self) -> bool:
        return any(measure in self.measures for measure in MEASURES["cases"])


@dataclass(frozen=True)
class Window:
    """The dates that a run asks for."""

    start: float = -np.inf
    end: float = np.inf
    as_of: float = np.inf

    @property
    def last(self) -> float:
        return min(self.end, self.as_of)

    def holds(self, periods: np.ndarray) -> np.ndarray:
        days = periods.astype(np.int64)
        return (days >= self.start) & (days <= self.last)
