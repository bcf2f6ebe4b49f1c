"""Who is ill, and how badly: breakdown.csv by year."""

from collections.abc import Sequence
from dataclasses import dataclass

from surto.data.counts import LEAD_IN
from surto.data.groups import PENDING, UNKNOWN, BreakdownRow
from surto.data.key import EVERYONE
from surto.results.schemas import BREAKDOWN
from surto.support.tables import Folder

LEAD_IN_WEEK = 52 - LEAD_IN // 7  # from which a year's cases may be only those that were notified in the next


@dataclass(frozen=True)
class Breakdown:
    """It is false where the sources hold no list of cases."""

    rows: Sequence[BreakdownRow] = ()

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def totals(self) -> list[BreakdownRow]:
        """Each year's, the latest last."""
        return [row for row in self.rows if row.by == EVERYONE]

    @property
    def latest(self) -> BreakdownRow | None:
        """The total of the latest year."""
        return self.totals[-1] if self.rows else None

    @property
    def shown(self) -> list[BreakdownRow]:
        """The latest year's total, and then the year before's, unless that has only the lead-in of a year's file."""
        before = [row for row in self.totals[-2:-1] if row.first_week and row.first_week < LEAD_IN_WEEK]
        return self.totals[-1:] + before

    def groups(self, by: str) -> list[BreakdownRow]:
        """Those of the latest year."""
        return [row for row in self.rows if row.by == by and row.year == self.rows[-1].year]

    def share(self, by: str, group: str) -> float | None:
        """Of the latest year's cases."""
        rows = self.groups(by)
        cases = sum(row.cases for row in rows)
        return sum(row.cases for row in rows if row.group == group) / cases if cases else None

    @property
    def agent_pending(self) -> float | None:
        """The share of the latest year's cases that await a result, or were never typed."""
        return self.share("agent", PENDING) or self.share("agent", UNKNOWN)


def read_breakdown(folder: Folder) -> Breakdown:
    return Breakdown(BREAKDOWN.read(folder))
