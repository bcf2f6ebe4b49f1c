"""The control diagram: each week's cases against the quartiles of the same week in the five years before."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from surto.data.calendar import WEEK, epi_weeks
from surto.data.series import Series, runs
from surto.data.weeks import by_week, reference_date
from surto.support.arrays import Dates, Floats, Ints

YEARS, FEWEST_YEARS = 5, 3  # earlier years that the quartiles use, and that they need
SHOWN_WEEKS = 13  # the fewest up to the present, so that a season's first weeks have some before them
SILENT_WEEKS = 13  # in a row with a case at most, which are taken as unreported if that time of year is endemic
ENDEMIC_SHARE, ENDEMIC_CASES = 0.9, 10  # endemic: this share of the weeks had so many cases in most other years


@dataclass(frozen=True)
class ControlDiagram:
    """The columns of control.csv, for the weeks of the current season. Those still to come have only the lines."""

    date: Dates
    year: Ints
    week: Ints
    reported: Floats
    estimate: Floats  # the regular counts, nowcast included
    lower: Floats
    upper: Floats
    lower_quartile: Floats
    median: Floats
    upper_quartile: Floats
    highest: Floats
    years: Ints  # earlier years with that week known. With too few, the quartiles are NaN
    weeks_above_median: Floats  # in a row, up to that week
    weeks_above_upper_quartile: Floats


def control_diagram(series: Series) -> ControlDiagram | None:
    """None for a disease without seasons, and where the latest known week has too few earlier years."""
    if series.disease.season_start is None:
        return None
    end = reference_date(series)
    whole = series.select(series.dates <= end)
    estimate = without_silences(by_week(whole.counts("cases"), series.step))
    if not np.isfinite(estimate).any():
        return None
    dates = end + WEEK * np.arange(1 - len(estimate), 54)
    year, week = epi_weeks(dates - 3)  # by the middle day, as a source's own weeks may end on any weekday
    reported, (lower, upper) = by_week(whole.values["cases"], series.step), _interval(whole, len(estimate))
    latest, now = np.flatnonzero(np.isfinite(estimate))[-1], len(estimate) - 1
    estimate, reported, lower, upper = (np.r_[x, np.full(53, np.nan)] for x in (estimate, reported, lower, upper))
    earlier = _same_weeks(estimate, year, week)
    years = np.isfinite(earlier).sum(axis=1)
    if years[latest] < FEWEST_YEARS:
        return None
    lines = _quartiles(earlier, years)
    above = (_weeks_above(estimate, line) for line in lines[1:3])
    columns: list[Any] = [dates, year, week, reported, estimate, lower, upper, *lines, years, *above]
    opens = np.flatnonzero(week == series.disease.season_start)
    shown = slice(max(min(opens[opens <= now].max(initial=0), latest + 1 - SHOWN_WEEKS), 0), opens[opens > now][0])
    return ControlDiagram(*(column[shown] for column in columns))


def without_silences(weekly: Floats) -> Floats:
    """Make months of next to no cases unknown, where other years always had many. A small town's are true."""
    years = np.r_[weekly, np.full(-len(weekly) % 52, np.nan)].reshape(-1, 52)
    known, endemic = np.isfinite(years).sum(axis=0) - 1, (years >= ENDEMIC_CASES).sum(axis=0)
    usual = ((known >= FEWEST_YEARS) & (2 * endemic > known))[np.arange(len(weekly)) % 52]
    weekly = weekly.copy()
    for first, end in runs(weekly <= 1):
        if end - first >= SILENT_WEEKS and usual[first:end].mean() >= ENDEMIC_SHARE:
            weekly[first:end] = np.nan
    return weekly


def _interval(series: Series, weeks: int) -> Floats:
    """The 95% interval of each week's total, as (2, weeks). NaN where there is no nowcast."""
    interval, end = np.full((2, weeks), np.nan), len(series.dates)
    if "cases" in series.draws and (drawn := series.draws["cases"].shape[1]):
        first = max(end - drawn - (7 // series.step - 1), 0)  # early enough to fill up the first week
        totals = by_week(series.drawn("cases", first, end), series.step)
        interval[:, weeks - totals.shape[1] :] = np.quantile(totals, (0.025, 0.975), axis=0)
    return interval


def _same_weeks(weekly: Floats, year: Ints, week: Ints) -> Floats:
    """The totals of the same week in earlier years, as (weeks, years back). Week 52 stands in for a missing 53rd."""
    table = np.full((year[-1] - year[0] + 1 + YEARS, 54), np.nan)
    table[year - year[0] + YEARS, week] = weekly
    short = np.isnan(table[:, 53])
    table[short, 53] = table[short, 52]
    return table[(year - year[0])[:, None] + np.arange(YEARS), week[:, None]]


def _quartiles(earlier: Floats, years: Ints) -> Floats:
    """The three quartiles and the highest of each row's known values, interpolated as spreadsheets do."""
    ordered, rows = np.sort(earlier), np.arange(len(years))
    places = np.outer((0.25, 0.5, 0.75, 1), np.maximum(years - 1, 0))
    below, above = ordered[rows, np.floor(places).astype(int)], ordered[rows, np.ceil(places).astype(int)]
    return np.where(years >= FEWEST_YEARS, below + (above - below) * (places % 1), np.nan)


def _weeks_above(weekly: Floats, line: Floats) -> Floats:
    weeks = np.arange(len(weekly))
    in_a_row = weeks - np.maximum.accumulate(np.where(weekly.round() > line, -1, weeks))
    return np.where(np.isfinite(weekly + line), in_a_row, np.nan)
