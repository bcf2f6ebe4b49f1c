"""Forecasts as quantiles by week, and the weekly values that they are set against."""

import math
from dataclasses import dataclass

from surto.report.charts.layers import Curve
from surto.report.results import BEDS, TARGETS, Region, Rows, ordinal, split, value

SATURDAY = 6  # the remainder of a Saturday's ordinal; epidemiological weeks end on it


@dataclass(frozen=True)
class Week:
    """The forecast of one series for one week."""

    end: int
    horizon: int
    quantiles: dict[float, float]

    @property
    def median(self) -> float:
        return self.quantiles[0.5]

    @property
    def lower(self) -> float:
        return self.quantiles[0.025]

    @property
    def upper(self) -> float:
        return self.quantiles[0.975]


def forecast_weeks(rows: Rows, series: str) -> list[Week]:
    """The weeks of one series in a table of the hubverse format, in order of date."""
    weeks = split((row for row in rows if row["target"] == TARGETS[series]), "target_end_date", "horizon")
    return [
        Week(ordinal(end), int(horizon), {value(row, "output_type_id"): value(row, "value") for row in quantiles})
        for (end, horizon), quantiles in sorted(weeks.items())
    ]


def fan(weeks: list[Week], lower: float, upper: float) -> Curve:
    """The median, and the band between two quantiles."""
    columns = ([week.quantiles[level] for week in weeks] for level in (0.5, lower, upper))
    return Curve([week.end for week in weeks], *columns)


def observed_weeks(region: Region, series: str) -> dict[float, float]:
    """Each complete week by its last day: the total of a count, or the mean of the beds in use."""
    known = dict(region.observed(series).points())
    if region.step == 7:
        return known
    totals = {end: sum(known.get(end - back, math.nan) for back in range(7)) for end in known if end % 7 == SATURDAY}
    return {end: total / 7 if series in BEDS else total for end, total in totals.items() if math.isfinite(total)}
