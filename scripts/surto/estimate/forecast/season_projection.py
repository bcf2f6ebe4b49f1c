"""The rest of a season: paths that follow the forecast, and then the course of an earlier year."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from surto.data.calendar import WEEK, as_date, days_between, epi_week_end, last_saturday
from surto.data.context import Context
from surto.data.series import Series
from surto.data.weeks import by_week
from surto.estimate.forecast.editions import Editions, learner_for
from surto.estimate.forecast.forecaster import Distribution, Learner, forecast
from surto.estimate.forecast.hub import LEVELS, LOG_OFFSET, MEDIAN_AND_95, MOST_WEEKS
from surto.estimate.forecast.seasonality import YEAR, smoothed_logs
from surto.estimate.forecast.situation import as_reported, reliable_part, up_to_highest_week
from surto.estimate.forecast.targets import FARTHEST
from surto.support.arrays import Dates, Floats

FEWEST_SEASONS = 3  # whole earlier ones, without which nothing is projected
PATHS = 1000  # simulated seasons from which the quantiles are taken
PERSISTENCE = 0.94  # the share of a year's deviation from the earlier one that lasts from one week to the next
SHIFT = 3.0  # weeks: the standard deviation of how early or late a season runs
DRIFT_SD, DRIFT_WEEKS = 0.7, 6.0  # of the log's lasting error, and the weeks in which it builds up
WEEKLY_SD = 0.1  # of each week's log
LONGEST = 53 + FARTHEST  # weeks of a path


@dataclass(frozen=True)
class Season:
    """Weekly cases, a column for each of `dates`."""

    dates: Dates
    paths: Floats  # the weeks so far, and then possible futures
    known: int  # weeks so far
    earlier: Floats  # a row for each earlier season that has every week


@dataclass(frozen=True)
class Interval:
    """One measure of a season, with its 95% interval."""

    median: float
    lower: float
    upper: float
    earlier_median: float


@dataclass(frozen=True)
class Outlook:
    """A projected season in three measures."""

    first_week: str  # its Saturday
    weeks_known: int
    seasons: int  # earlier ones
    peak_week: Interval  # in weeks after the first
    peak_cases: Interval
    total_cases: Interval


def project_season(
    series: Series,
    editions: Editions | None = None,
    context: Context = Context(),  # noqa: B008 (it is frozen)
) -> Season | None:
    """The season that next week lies in. None for a disease without seasons, or too few earlier ones."""
    learner, _ = learner_for(series.disease, series.dates[-1], context.panel, editions)
    season, higher = _season(series, context, learner), up_to_highest_week(series)
    if season and higher and (floor := _season(higher, as_reported(context), learner)):
        return replace(season, paths=np.maximum(season.paths, floor.paths))
    return season


def _season(series: Series, context: Context, learner: Learner) -> Season | None:
    series = reliable_part(series)
    opening_week = series.disease.season_start
    if not opening_week or "cases" not in series.values or (last := series.last_known()) is None:
        return None
    reference = last_saturday(series.dates[-1])
    series = series.select(series.dates <= (last if series.step > 1 else last_saturday(last)))
    if not len(series.dates) or (own := forecast(series, "cases", context, learner)) is None:
        return None
    weekly = by_week(series.counts("cases"), series.step)
    today = last_saturday(own.last + 3)  # the epidemiological week that has most of the source's own
    *before, opens, closes = _openings(today - WEEK * (len(weekly) - 1), reference + WEEK, opening_week)
    dates, lag = np.arange(opens, closes, WEEK), days_between(today, reference) // 7
    places = len(weekly) - 1 + (np.array(before, "M8[D]") - today)[:, None] // WEEK + np.arange(len(dates))
    earlier = weekly[places[places[:, -1] < len(weekly)]]
    earlier = earlier[np.isfinite(earlier).all(axis=1)]
    known = int((dates <= today).sum())
    if len(earlier) < FEWEST_SEASONS or lag + MOST_WEEKS > FARTHEST or known == len(dates):
        return None
    periods = len(series.dates)
    so_far = by_week(series.drawn("cases", periods - known * 7 // series.step, periods), series.step)
    ahead = _paths(own, weekly, lag + MOST_WEEKS, days_between(today, dates[-1]) // 7)
    paths = np.c_[so_far[np.arange(PATHS) % len(so_far)], ahead[:, known - len(dates) :]]
    return Season(dates, paths, known, earlier) if np.isfinite(paths).all() else None


def measures(weekly: Floats) -> Floats:
    """For each row: the place of the peak week, its cases, and the total."""
    return np.array([weekly.argmax(axis=-1), weekly.max(axis=-1), weekly.sum(axis=-1)])


def summarise_season(season: Season) -> Outlook:
    drawn, earlier = (np.quantile(measures(x), MEDIAN_AND_95, axis=1).T.round() for x in (season.paths, season.earlier))
    week, height, total = (Interval(*row) for row in np.c_[drawn, earlier[:, 0]].tolist())
    return Outlook(str(season.dates[0]), season.known, len(season.earlier), week, height, total)


def season_columns(season: Season) -> dict[str, Floats | Dates]:
    """The columns of season.csv."""
    ours = np.quantile(season.paths, [*MEDIAN_AND_95, 0.25, 0.75], axis=0).round()
    earlier = np.quantile(season.earlier, [0.5, 0, 1], axis=0).round()
    names = ("median", "lower", "upper", "lower_50", "upper_50", "earlier_median", "earlier_lowest", "earlier_highest")
    return {"date": season.dates, **dict(zip(names, [*ours, *earlier], strict=True))}


def _openings(first: np.datetime64, last: np.datetime64, week: int) -> list[np.datetime64]:
    """The Saturday of each season's first week, from `first` to the one after `last`."""
    years = range(as_date(first).year - 1, as_date(last).year + 3)
    days = [epi_week_end(year, week) for year in years]
    after = next(place for place, day in enumerate(days) if day > last)
    return [day for day in days[: after - 1] if day >= first] + days[after - 1 : after + 1]


@dataclass(frozen=True)
class _Chance:
    """The random numbers of the paths, a row for each. They only stand in for an integral, so they follow no seed."""

    shares: Floats  # that interpolate between `LEVELS`, to the path's own
    year: Floats  # from 0 to 1
    shift: Floats  # weeks
    errors: Floats  # of the log, in each week after the forecast's last


@cache
def _chance() -> _Chance:
    rng = np.random.default_rng(0)
    levels, year = rng.random((2, PATHS))
    shares = np.column_stack([np.interp(levels, LEVELS, row) for row in np.eye(len(LEVELS))])
    drift = DRIFT_SD * rng.normal(size=(PATHS, 1)) * np.sqrt(1 - np.exp(-np.arange(LONGEST) / DRIFT_WEEKS))
    shift = (SHIFT * rng.normal(size=PATHS)).clip(-2 * SHIFT, 2 * SHIFT)
    return _Chance(shares, year, shift, drift + WEEKLY_SD * rng.normal(size=drift.shape))


def _paths(own: Distribution, weekly: Floats, forecast_weeks: int, weeks: int) -> Floats:
    """(paths, weeks) after the last reliable one. Each keeps to one level of the forecast, from one nowcast draw."""
    chance, quantiles = _chance(), own.rates(7 * np.arange(1, forecast_weeks + 1)).clip(0)
    near = np.einsum("pwl,pl->pw", quantiles[np.arange(PATHS) % len(quantiles)], chance.shares)
    later = np.arange(max(weeks - forecast_weeks, 0) + 1)
    # The course from each week of the data, and the week from which each path would set out in each earlier year.
    courses = smoothed_logs(weekly)[(np.arange(len(weekly))[:, None] + later).clip(max=len(weekly) - 1)]
    ago = (YEAR * np.arange(1, len(weekly) // YEAR + 1)[:, None] + chance.shift).round().astype(int)
    starts = (len(weekly) - 1 + forecast_weeks - ago).clip(0, len(weekly) - 1)
    known = np.isfinite(courses).all(axis=1)[starts].cumsum(axis=0)
    course = courses[starts[(known > chance.year * known[-1]).argmax(axis=0), np.arange(PATHS)]]
    deviation = (np.log(near[:, -1:] + LOG_OFFSET) - course[:, :1]) * PERSISTENCE**later
    far = np.exp(course + deviation + chance.errors[:, : len(later)]) - LOG_OFFSET
    return np.hstack([near, far[:, 1:]])[:, :weeks].clip(0)
