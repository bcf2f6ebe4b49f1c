"""Forecasts as the forecast hubs have them: the quantile format, the observed weeks and the flat baseline."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from surto.data.calendar import WEEK, days_between
from surto.data.series import BEDS, Series
from surto.data.weeks import by_week
from surto.support.arrays import Day, Floats

LEVELS = np.r_[0.01, 0.025, np.arange(1, 20) / 20, 0.975, 0.99]  # the hubs' 23 quantiles
MEDIAN = len(LEVELS) // 2  # its place among them
MEDIAN_AND_95 = [0.5, 0.025, 0.975]
MOST_WEEKS = 4  # that are forecast
FEWEST_DAYS = 14  # of known values, from which a forecast can be made
LOG_OFFSET = 2.0  # added to weekly counts before taking logs, so that small ones do not swing them
TARGETS = {"cases": "wk inc case", "deaths": "wk inc death", "ward": "wk ward", "icu": "wk icu"}
WALKS = 2000  # random walks from which the baseline's quantiles are taken


@dataclass(frozen=True)
class Forecast:
    """Quantiles at `LEVELS`, a row for each week after `reference`: of total counts, or of the mean beds in use."""

    name: str
    reference: Day
    quantiles: Floats

    def first_weeks(self, weeks: int) -> "Forecast":
        return replace(self, quantiles=self.quantiles[:weeks])

    def at_least(self, floor: "Forecast") -> "Forecast":
        return replace(self, quantiles=np.maximum(self.quantiles, floor.quantiles[: len(self.quantiles)]))

    def rows(self, location: str, first_horizon: int = 1) -> Iterator[tuple[Any, ...]]:
        """The rows of forecast.csv, by horizon and then by level.

        Hubs such as FluSight date a forecast by the Saturday after it is made, so that their first horizon is 0.
        """
        reference = self.reference + (1 - first_horizon) * WEEK
        for horizon, values in enumerate(self.quantiles.tolist(), start=first_horizon):
            week = (str(reference), TARGETS[self.name], horizon, str(reference + horizon * WEEK), location)
            yield from ((*week, "quantile", *pair) for pair in zip(LEVELS.tolist(), values, strict=True))


def observed_after(series: Series, values: Floats, forecast: Forecast) -> Floats:
    """What `values`, on the series' dates, came to in each week of a forecast. NaN where a day is unknown.

    A source's own week that ends on another day is shared evenly among its days.
    """
    days, left = 7 * len(forecast.quantiles), days_between(forecast.reference, series.dates[-1])
    periods = values[max(len(values) - left // series.step - 1, 0) :]
    daily = np.repeat(periods / (1 if forecast.name in BEDS else series.step), series.step)
    later = np.concatenate([daily[len(daily) - left :], np.full(days, np.nan)])
    return by_week(later[:days], mean=forecast.name in BEDS).round(6)


def baseline(series: Series, name: str, weeks: int, rng: np.random.Generator, *, late: bool = False) -> Floats:
    """The last week's value, with quantiles from sums of past weekly changes, each as likely up as down.

    Where the last days still await a bulletin, the weeks count back from the last known day: taking those days for
    zeros would make the baseline too easy to beat. So would counts that are reported `late`, without their nowcast.
    """
    values = series.counts(name) if late else series.values[name]
    weekly = by_week(values[np.isfinite(values)], series.step, mean=name in BEDS)
    changes = np.diff(weekly)
    walks = rng.choice(np.r_[changes, -changes], (weeks, WALKS)).cumsum(axis=0)
    return (weekly[-1] + np.quantile(np.c_[walks, -walks], LEVELS, axis=1).T).clip(0)
