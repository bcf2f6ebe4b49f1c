"""Each age band's and each agent's estimates: strata.csv by group."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from surto.data.strata import StratumRow
from surto.results.schemas import STRATA
from surto.support.tables import Folder, grouped


@dataclass(frozen=True)
class StratumResult:
    by: str
    group: str
    past: Sequence[StratumRow]
    ahead: Sequence[StratumRow]

    @property
    def last(self) -> StratumRow:
        """The row that has the verdict and the leading agent."""
        return self.past[-1]

    @property
    def latest(self) -> StratumRow | None:
        """The last week that has an estimate."""
        return next((row for row in reversed(self.past) if math.isfinite(row.estimate)), None)


def read_strata(folder: Folder) -> list[StratumResult]:
    return [
        StratumResult(by, group, [row for row in rows if not row.horizon], [row for row in rows if row.horizon])
        for (by, group), rows in grouped(STRATA.read(folder), "by", "group").items()
    ]
