"""A region's track record: what the forecaster would have said on its last Saturdays, beside what came."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from surto.data.calendar import WEEK, last_saturday
from surto.data.context import Context
from surto.data.series import Series
from surto.data.weeks import MOSTLY_REPORTED
from surto.estimate.forecast.editions import learner_for
from surto.estimate.forecast.forecaster import forecast_together
from surto.estimate.forecast.hub import LEVELS, MEDIAN_AND_95, observed_after

WEEKS_AGO = (25, 22, 19, 16, 13, 10, 7, 4)  # before the last reliable day
SHOWN = np.searchsorted(LEVELS, MEDIAN_AND_95)


def record_rows(series: Series, weeks: int, context: Context = Context()) -> Iterator[tuple[Any, ...]]:  # noqa: B008
    """The rows of forecast_record.csv, for cases. `flat` is the week before the forecast.

    It cuts today's prepared series, so it is quick, and easier than a backtest: it meets no late report. One learner,
    that of the earliest date, serves for all.
    """
    last = series.last_known() if weeks and "cases" in series.values else None
    if last is None:
        return
    reported, counts = series.values["cases"], series.counts("cases")
    plain = replace(series, values={"cases": reported}, draws={})
    days = last_saturday(last) - WEEK * np.array(WEEKS_AGO)
    learner, _ = learner_for(series.disease, days[0], context.panel)
    cuts = [plain.select(plain.dates < day + series.step) for day in days]
    for found in forecast_together(cuts, "cases", context, learner):
        if each := found.by_week():
            day = each.reference
            flat = observed_after(series, counts, replace(each, reference=day - WEEK))[0]
            observed, expected = observed_after(series, reported, each), observed_after(series, counts, each)
            complete = observed >= expected * (MOSTLY_REPORTED if "cases" in series.draws else 0)
            for week in np.flatnonzero(complete[:weeks] & np.isfinite(flat)).tolist():
                head = str(day), week + 1, str(day + WEEK * (week + 1))
                yield *head, *each.quantiles[week, SHOWN].tolist(), round(flat), round(observed[week])
