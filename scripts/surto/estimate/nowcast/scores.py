"""Past nowcasts beside what was reported in the end, and their scores."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from surto.data.running_totals import reported_totals
from surto.data.series import COUNTS, RawSeries
from surto.estimate.nowcast.estimate import Nowcast, usual_delay
from surto.estimate.nowcast.past import SCORED_WEEKS
from surto.estimate.nowcast.unreported import Week
from surto.support.arrays import Day, Floats


@dataclass(frozen=True)
class PastNowcast:
    """A week as it was estimated on `reference_date`, and what it came to."""

    reference_date: Day
    week: Week
    final: float

    @property
    def horizon(self) -> int:
        """0 for the last week, and -1 for the one before."""
        return -int((self.reference_date - self.week.date).astype(int) // 7)


def complete_until(raw: RawSeries, name: str) -> np.datetime64:
    """The last date whose count can stand as the truth. Twice the usual delay leaves about one case in a hundred."""
    if raw.late is None:
        return raw.dates[-1]
    return min(raw.dates[-1], raw.late.known_on - 2 * usual_delay(raw.disease, name))


def past_nowcasts(past: Nowcast, raw: RawSeries, day: np.datetime64) -> list[PastNowcast]:
    """The last weeks that were estimated on that day and are now complete. `raw` is the series of today."""
    found = []
    for name, totals in reported_totals(raw).items():
        if name in past.series.draws:
            final, complete = totals.differences(), complete_until(raw, name)
            for week in past.weeks:
                if week.series == name and day - 7 * SCORED_WEEKS < week.date <= complete:
                    count = float(final[(raw.dates > week.date - 7) & (raw.dates <= week.date)].sum())
                    if np.isfinite(count + week.estimate):
                        found.append(PastNowcast(day, week, count))
    return found


def nowcast_scores(nowcasts: Sequence[PastNowcast]) -> Iterator[tuple[str | int | float, ...]]:
    """Rows of nowcast_scores.csv, for all horizons and for each. Errors and bias are shares of the final counts."""
    horizons: tuple[str | int, ...] = ("all", *range(0, -SCORED_WEEKS, -1))
    for name in COUNTS:
        own = [past for past in nowcasts if past.week.series == name]
        for horizon in horizons:
            if group := [past for past in own if horizon in ("all", past.horizon)]:
                figures = np.array([(*past.week[2:], past.final) for past in group])
                yield name, horizon, len(group), *_scores(*figures.T)


def _scores(reported: Floats, estimate: Floats, lower: Floats, upper: Floats, final: Floats) -> list[float]:
    errors = np.array([abs(estimate - final), abs(reported - final), estimate - final]).sum(axis=1)
    return [*(errors / (final.sum() or np.nan)).tolist(), float(np.mean((lower <= final) & (final <= upper)))]
