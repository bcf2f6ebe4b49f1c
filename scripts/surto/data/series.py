"""A region's series, as it was reported and once cleaned: what every estimate starts from."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from enum import IntEnum
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from surto.data.calendar import as_date, as_day
from surto.data.diseases import COVID_19, Disease
from surto.data.inputs import Input
from surto.data.late_reports import LateReports
from surto.support.arrays import Dates, Day, Flags, Floats
from surto.support.messages import Message

if TYPE_CHECKING:
    import pandas

COUNTS = ("cases", "deaths")
BEDS = ("ward", "icu")

_Dated = TypeVar("_Dated", "RawSeries", "Series")


def runs(flags: Flags) -> Iterator[tuple[int, int]]:
    """The start of each run of true values, and the position just past its end."""
    padded = np.concatenate([[False], flags, [False]])
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return zip(edges[::2], edges[1::2], strict=True)


@dataclass(frozen=True)
class RawSeries:
    """What a source says of one region, on a complete calendar, with NaN where it says nothing.

    The keys of `reported` are among `new_cases`, `cumulative_cases`, the same for deaths, `ward` and `icu`.
    """

    dates: Dates  # the last day of each period
    reported: Mapping[str, Floats]
    population: float | None = None
    step: int = 1  # days in a period: 1 or 7
    start: Day | None = None  # earlier periods inform the cleaning, and are then left out
    disease: Disease = COVID_19
    late: LateReports | None = None  # None where the counts are final
    populations: Mapping[int, float] = field(default_factory=dict)  # by year; if empty, `population` holds throughout
    inputs: Mapping[str, Input] = field(default_factory=dict)  # the columns that models read, by name

    def until(self, last: np.datetime64 | date | str) -> "RawSeries":
        """The periods that end on or before that day."""
        inputs = {name: column.until(as_day(last)) for name, column in self.inputs.items()}
        return replace(self.select(self.dates <= as_day(last)), inputs=inputs)

    def select(self, keep: Flags | slice) -> "RawSeries":
        return _dated(replace(self, reported={k: v[keep] for k, v in self.reported.items()}), self.dates[keep])


@dataclass(frozen=True)
class Repair:
    """One change that cleaning made, from `start` to `end` inclusive. `amount` is the count that it concerns."""

    series: str
    kind: str
    start: Day
    end: Day
    amount: float


@dataclass(frozen=True)
class Account:
    """What cleaning did with a source's cases, or its deaths. It cannot be made unless it balances."""

    reported: float  # the source's last total
    cleaned: float  # the sum of the cleaned counts
    removed: Mapping[str, float]  # `earlier` than the first period; a `negative_total`, which is raised to 0
    moved: Mapping[str, float]  # out of the period that reported them, by kind of repair
    dumped: float  # old cases reported in a batch: the cleaned counts keep them, and estimates leave them out

    def __post_init__(self) -> None:
        found = self.cleaned + sum(self.removed.values())
        if not math.isclose(self.reported, found, abs_tol=0.5):
            raise RuntimeError(f"Cleaning accounts for {found:,.0f} of {self.reported:,.0f}. This is a bug in surto.")


@dataclass(frozen=True)
class Remark:
    """What the reader is told of the nowcast of one series."""

    series: str
    message: Message
    cut_short: bool = False  # its last periods could not be estimated


class Status(IntEnum):
    """What a period's count rests on, from the firmest. A week has the highest status of its days."""

    REPORTED = 0
    REPAIRED = 1  # cleaning changed it, or it was imputed
    NOWCAST = 2  # it includes an estimate of late reports
    INCOMPLETE = 3  # late reports are due and cannot be estimated, so the cleaned value is a lower bound
    UNKNOWN = 4


@dataclass(frozen=True)
class Series:
    """Counts on a complete calendar of days or weeks. NaN is unknown; a series that the source lacks has no key.

    Each step adds its own counts of new `cases` and `deaths`, and overwrites none: `raw` as reported, negative days
    and all; `values` once cleaned; `regular` with reporting anomalies imputed; and `nowcast` with late reports added.
    The first two also hold the `ward` and `icu` beds in use. Estimates start from `counts`.
    """

    dates: Dates  # the last day of each period
    values: Mapping[str, Floats]
    raw: Mapping[str, Floats] = field(default_factory=dict)
    before: Mapping[str, float] = field(default_factory=dict)  # the total before the first period with a known count
    population: float | None = None
    step: int = 1  # days in a period: 1 or 7
    repairs: tuple[Repair, ...] = ()
    regular: Mapping[str, Floats] = field(default_factory=dict)
    weights: Mapping[str, Floats] = field(default_factory=dict)  # of `regular`: from 0, imputed, to 1, as reported
    nowcast: Mapping[str, Floats] = field(default_factory=dict)
    draws: Mapping[str, Floats] = field(default_factory=dict)  # of `nowcast`, as (draws, the last periods)
    disease: Disease = COVID_19
    populations: Mapping[int, float] = field(default_factory=dict)  # by year; if empty, `population` holds throughout
    accounts: Mapping[str, Account] = field(default_factory=dict)  # of the series as prepared, before any `select`
    inputs: Mapping[str, Input] = field(default_factory=dict)  # the columns that models read; `select` cuts none

    def counts(self, name: str) -> Floats:
        """Those of the last step taken: the best estimate of what steady and complete reporting would have given."""
        return self.nowcast.get(name, self.regular.get(name, self.values[name]))

    def drawn(self, name: str, first: int, end: int) -> Floats:
        """The `counts` of those periods, with a row for each of the nowcast's draws, or else one row."""
        counts, draws = self.counts(name), self.draws.get(name, np.empty((1, 0)))
        places = np.arange(first, end) - (len(counts) - draws.shape[1])
        rows = np.tile(counts[first:end], (len(draws), 1))
        rows[:, places >= 0] = draws[:, places[places >= 0]]
        return np.where(np.isnan(rows), counts[first:end], rows)

    def incomplete(self, name: str) -> Flags:
        """The periods that await late reports which no nowcast could estimate."""
        return np.isnan(self.counts(name)) & (self.weights.get(name, 0) > 0)

    def weight(self, name: str) -> Floats:
        """How far each of the `counts` rests on that period's own report."""
        return np.where(np.isfinite(self.counts(name)), self.weights.get(name, 1.0), 0)

    def last_known(self, name: str = "cases") -> np.datetime64 | None:
        """The date of the last of the `counts` that is known."""
        known = self.dates[np.isfinite(self.counts(name))]
        return known[-1] if len(known) else None

    def select(self, keep: Flags) -> "Series":
        """The same over a stretch of its dates."""
        parts = (self.values, self.raw, self.regular, self.weights, self.nowcast)
        values, raw, regular, weights, nowcast = ({k: v[keep] for k, v in part.items()} for part in parts)
        draws = {name: drawn[:, keep[len(keep) - drawn.shape[1] :]] for name, drawn in self.draws.items()}
        kept = replace(self, values=values, raw=raw, regular=regular, weights=weights, nowcast=nowcast, draws=draws)
        return _dated(kept, self.dates[keep])

    def to_frame(self) -> "pandas.DataFrame":
        """The cleaned values by date, and then those reported, as `raw_cases` and so on."""
        import pandas  # slow to import, and only notebooks need it

        values = self.values or {"cases": np.full(len(self.dates), np.nan)}  # of a place that the sources lack
        columns = {**values, **{f"raw_{name}": raw for name, raw in self.raw.items()}}
        return pandas.DataFrame(columns, pandas.DatetimeIndex(self.dates, name="date"))


def population_on(series: RawSeries | Series, day: np.datetime64) -> float | None:
    """The population of the nearest year that has one."""
    if not series.populations:
        return series.population
    year = as_date(as_day(day)).year
    return series.populations[min(series.populations, key=lambda given: (abs(given - year), given))]


def _dated(series: _Dated, dates: Dates) -> _Dated:
    """The series on those dates, with the population of the last."""
    population = population_on(series, dates[-1]) if len(dates) else series.population
    return replace(series, dates=dates, population=population)
