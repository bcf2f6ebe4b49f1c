"""The weekly view of a series, from which a page and a bulletin take all that they say of its weeks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date as Date
from datetime import timedelta
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from surto.data.calendar import as_date, as_day, epi_weeks, last_saturday
from surto.data.series import Status
from surto.data.weeks import MOSTLY_REPORTED, by_week
from surto.estimate.rt.infectiousness import FEWEST_CASES
from surto.results.curve import Curve
from surto.results.schemas import NowcastRow, RepairRow

RISE = 1.25  # the ratio to the last complete week from which an incomplete one shows that cases have risen


class Week(NamedTuple):
    """The total of the week that ends on `date`, or for beds the mean, and what late reports will make of it."""

    date: Date
    reported: float
    estimate: float
    lower: float
    upper: float
    status: Status

    @property
    def settled(self) -> bool:
        """Whether so much of it has been reported that it counts as observed."""
        return self.reported >= MOSTLY_REPORTED * self.estimate


class YearToDate(NamedTuple):
    """The reported total of an epidemiological year's latest run of known weeks, `first` to `last`."""

    year: int
    first: int
    last: int
    total: float
    year_before: float  # the total of the same weeks; NaN unless all are known


@dataclass(frozen=True)
class Weekly:
    weeks: Sequence[Week] = ()

    @classmethod
    def of_counts(cls, rows: Sequence[NowcastRow], repairs: Sequence[RepairRow]) -> "Weekly":
        def place(day: Date) -> int:
            return math.ceil((day - rows[0].date).days / 7)

        repaired = {i for each in repairs if rows for i in range(place(each.start), place(each.end) + 1)}
        return cls([Week(row.date, *row[2:], _status(row, i in repaired)) for i, row in enumerate(rows)])

    @classmethod
    def of_beds(cls, in_use: Curve, step: int, repairs: Sequence[RepairRow]) -> "Weekly":
        if not in_use:
            return cls()
        values, last = np.array(in_use.y), Date.fromordinal(int(in_use.x[-1]))
        end = last if step > 1 else _saturday(last)
        means = by_week(values[: len(values) - (last - end).days], step, mean=True).round(6).tolist()
        ends = [end - timedelta(weeks=back) for back in reversed(range(len(means)))]
        return cls.of_counts([NowcastRow(day, "", x, x, x, x) for day, x in zip(ends, means, strict=True)], repairs)

    def last(self, count: int) -> "Weekly":
        return Weekly(self.weeks[-count:])

    def having(self, *statuses: Status) -> list[Week]:
        return [week for week in self.weeks if week.status in statuses]

    @property
    def known(self) -> list[Week]:
        return [week for week in self.weeks if week.status is not Status.UNKNOWN]

    @cached_property
    def complete(self) -> list[Week]:
        return self.having(Status.REPORTED, Status.REPAIRED, Status.NOWCAST)

    @property
    def unsettled(self) -> list[Week]:
        """The weeks whose total is largely a nowcast."""
        return [week for week in self.having(Status.NOWCAST) if not week.settled]

    @cached_property
    def left_out(self) -> list[Week]:
        """The incomplete weeks after the last complete one."""
        complete = self.complete
        return [week for week in self.having(Status.INCOMPLETE) if complete and week.date > complete[-1].date]

    @property
    def unreported_share(self) -> float:
        """Of the last two complete weeks."""
        last = self.complete[-2:]
        expected = sum(week.estimate for week in last)
        return 1 - sum(week.reported for week in last) / expected if expected else 0

    @property
    def risen(self) -> Week | None:
        """An incomplete count is a lower bound, so it can show that the last complete week is out of date."""
        highest = max(self.left_out, key=lambda week: week.reported, default=None)
        return highest if highest and highest.reported > RISE * self.complete[-1].estimate + FEWEST_CASES else None

    def observed(self) -> dict[Date, float]:
        """The settled weeks by Saturday, as forecasts are. A source's own week is shared evenly among its days."""
        values = {week.date: week.reported if week.settled else math.nan for week in self.weeks}
        if values and (late := self.weeks[0].date - _saturday(self.weeks[0].date)):
            share = late.days / 7
            values = {day - late: share * values[ago] + (1 - share) * values[day] for ago, day in pairwise(values)}
        return {day: value for day, value in values.items() if math.isfinite(value)}

    def year_to_date(self) -> YearToDate | None:
        if not (known := self.known):
            return None
        years, numbers = epi_weeks(np.array([week.date for week in known], "datetime64[D]"))
        totals = {(y, n): week.reported for y, n, week in zip(years.tolist(), numbers.tolist(), known, strict=True)}
        year, last = max(totals)
        first = next(n for n in range(last, 0, -1) if (year, n - 1) not in totals)
        now, before = (sum(totals.get((y, n), math.nan) for n in range(first, last + 1)) for y in (year, year - 1))
        return YearToDate(year, first, last, now, before)


def _status(row: NowcastRow, repaired: bool) -> Status:
    if math.isnan(row.estimate):
        return Status.UNKNOWN if math.isnan(row.reported) else Status.INCOMPLETE
    changing = row.upper > row.reported or row.lower < row.reported
    return Status.NOWCAST if changing else Status.REPAIRED if repaired else Status.REPORTED


def _saturday(day: Date) -> Date:
    return as_date(last_saturday(as_day(day)))
