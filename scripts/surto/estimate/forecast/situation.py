"""All that is known when a forecast is made, as arrays.

Each array has a row for each draw of the nowcast or, in training, for each region and date. One row stands for all.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from surto.data.calendar import WEEK
from surto.data.context import Context
from surto.data.diseases import Disease
from surto.data.series import BEDS, COUNTS, Series
from surto.data.weeks import by_week, reported_periods
from surto.estimate.forecast.hub import FEWEST_DAYS, LOG_OFFSET
from surto.estimate.forecast.seasonality import Seasonality, known_mean, seasonality
from surto.support.arrays import Dates, Flags, Floats

HISTORY_WEEKS = 56  # that the predictors look back, besides the earlier years: a year, and a month before it
USUAL_WEEKS = 20  # that set the usual level
SUDDEN_START = 100  # cases a week, which no outbreak reaches from none at all
DAILY_DAYS = 28  # that the predictors see one by one, where the counts are daily


def log_ratio(above: Floats, below: Floats | float) -> Floats:
    return np.log((above + LOG_OFFSET) / (below + LOG_OFFSET))


@dataclass(frozen=True, eq=False)
class History:
    """A series up to its last reliable day, in weeks counted back from that day. By default it is unknown."""

    weekly: Floats = field(default_factory=lambda: np.full((1, HISTORY_WEEKS), np.nan))
    population: Floats = field(default_factory=lambda: np.full(1, np.nan))
    daily: Floats = field(default_factory=lambda: np.full((1, DAILY_DAYS), np.nan))

    @cached_property
    def unbroken(self) -> Flags:
        """The weeks since the last unknown one."""
        return np.logical_and.accumulate(np.isfinite(self.weekly[:, ::-1]), axis=1)[:, ::-1]

    @cached_property
    def filled(self) -> Floats:
        """The unbroken weeks, with the count of the first of them standing in for all earlier ones."""
        first = np.take_along_axis(self.weekly, self.unbroken.argmax(axis=1)[:, None], axis=1)
        return np.where(self.unbroken, self.weekly, np.where(self.unbroken[:, -1:], first, np.nan))

    @cached_property
    def growth(self) -> Floats:
        """The log of each week's count over the one before, the latest first."""
        return np.diff(np.log(self.filled[:, -USUAL_WEEKS:] + LOG_OFFSET))[:, ::-1]

    @cached_property
    def persistence(self) -> Floats:
        """The autocorrelation of weekly growth: near 1 in smooth waves, and minus a half in pure noise."""
        growth = np.diff(self._logs).clip(-0.7, 0.7)
        before, after = growth[:, :-1], growth[:, 1:]
        return _recent_sum(before * after) / (_recent_sum((before**2 + after**2) / 2) + 0.2)

    @cached_property
    def roughness(self) -> Floats:
        """The mean change in growth from one week to the next."""
        changes, recency = abs(np.diff(self.growth[:, :13].clip(-1.5, 1.5))), 0.85 ** np.arange(12)
        seen = self.unbroken[:, -3:-15:-1] * recency
        return ((changes * seen).sum(axis=1) + 0.1) / (seen.sum(axis=1) + 0.5)  # the prior is a state's

    @cached_property
    def smoothness(self) -> Floats:
        return 1 / (1 + (self.roughness / 0.3) ** 2)

    @cached_property
    def daily_smoothness(self) -> Floats:
        """From 0 to 1: how far a day's count, against that of a week before, foretells the next day's."""
        growth = log_ratio(self.daily[:, 7:], self.daily[:, :-7])
        return 1 / (1 + (abs(np.diff(growth)).mean(axis=1) / 0.25) ** 2)

    @cached_property
    def acceleration(self) -> Floats:
        """How much faster the last three days grew than the whole week, as far as single days can be trusted."""
        latest = log_ratio(self.daily[:, -3:].sum(axis=1), self.daily[:, -10:-7].sum(axis=1))
        return (latest - self.growth[:, 0]).clip(-0.7, 0.7) * self.daily_smoothness

    @cached_property
    def level(self) -> Floats:
        """The last week's count, exponentially smoothed by as much as the series is small or zigzags."""
        size = self.mean(4) + 1
        gain = (1 + 1.5 * self.persistence).clip(0.25, 1) * size / (size + 5)
        weights = (1 - gain[:, None]) ** np.arange(USUAL_WEEKS)[::-1]
        return (self.filled[:, -USUAL_WEEKS:] * weights).sum(axis=1) / weights.sum(axis=1)

    @cached_property
    def youth(self) -> Floats:
        """One over the weeks since the first case that is known."""
        return 1 / np.logical_or.accumulate(self.unbroken & (self.weekly > 0), axis=1).sum(axis=1).clip(2)

    @cached_property
    def swing(self) -> tuple[Floats, Floats]:
        """The mean of the unbroken weeks' logs, and their standard deviation plus a little for a steady series."""
        logs = np.where(self.unbroken, np.log(self.filled + LOG_OFFSET), np.nan)
        mean = known_mean(logs)
        return mean, np.sqrt(known_mean((logs - mean[:, None]) ** 2)) + 0.1

    @cached_property
    def position(self) -> Floats:
        """The level's log, in those standard deviations above that mean."""
        return (np.log(self.level + LOG_OFFSET) - self.swing[0]) / self.swing[1]

    def mean(self, weeks: int, ago: int = 0) -> Floats:
        """Of so many weeks, the last of which ended so many weeks ago."""
        return (self._totals[:, ago + weeks] - self._totals[:, ago]) / weeks

    @cached_property
    def volatility(self) -> dict[int, Floats]:
        """The log of how far the series has moved in so many weeks, over how far most do."""
        moves = {weeks: abs(self._logs[:, weeks:] - self._logs[:, :-weeks]) for weeks in (1, 4)}
        return {
            weeks: np.log((_recent_sum(moved) / (0.2 * weeks**0.7) + 2) / (_recent_sum(np.isfinite(moved)) + 2))
            for weeks, moved in moves.items()
        }

    @cached_property
    def _totals(self) -> Floats:
        """Of the last 0, 1, 2 and more weeks."""
        return np.hstack([np.zeros((len(self.weekly), 1)), self.filled[:, ::-1].cumsum(axis=1)])

    @cached_property
    def _logs(self) -> Floats:
        """NaN for the next to empty weeks before an outbreak, which say nothing of its course."""
        begun = self.unbroken & (self.filled >= 0.02 * self.filled.mean(axis=1, keepdims=True))
        return np.where(begun, np.log(self.filled + LOG_OFFSET), np.nan)


UNKNOWN = History()


@dataclass(frozen=True)
class Situation:
    """The series to forecast, and those that may foretell it."""

    name: str
    disease: Disease
    last: Dates  # the last reliable day
    own: History
    whole: Floats  # all its weeks up to that day, for a seasonal disease, and else none
    health_region: History = UNKNOWN
    state: History = UNKNOWN
    cases: History = UNKNOWN  # which deaths and beds follow

    @cached_property
    def seasons(self) -> Seasonality:
        return seasonality(self.whole)


def stacked(situations: Sequence[Situation]) -> Situation:
    """Situations of one measure and one disease, each with one row, as the rows of one."""

    def history(name: str) -> History:
        parts = [getattr(each, name) for each in situations]
        if all(part is UNKNOWN for part in parts):
            return UNKNOWN
        return History(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(History)))

    whole = np.full((len(situations), max(each.whole.shape[1] for each in situations)), np.nan)
    for row, each in zip(whole, situations, strict=True):
        row[len(row) - each.whole.shape[1] :] = each.whole[0]
    histories: dict[str, Any] = {name: history(name) for name in ("own", "health_region", "state", "cases")}
    return replace(situations[0], last=np.concatenate([each.last for each in situations]), whole=whole, **histories)


def situation_of(series: Series, name: str, context: Context) -> Situation | None:
    """None where the latest unbroken run of reliable counts is under two weeks."""
    last = series.last_known(name)
    if last is None or not (own := _history(series, name, last)).unbroken[:, -FEWEST_DAYS // 7].all():
        return None
    counts = series.counts(name)[series.dates <= last] if series.disease.season_start else np.empty(0)
    whole = by_week(counts * person_days(series, name), series.step)[None]
    if name == "cases":
        areas = {"health_region": context.health_region, "state": context.state}
        others = {key: _history(area, name, last) for key, area in areas.items() if area}
    else:
        leads = series.last_known() if "cases" in series.values else None
        others = {} if leads is None or leads < last - WEEK else {"cases": _history(series, "cases", leads)}
    return Situation(name, series.disease, np.array([last]), own, whole, **others)


def person_days(series: Series, name: str) -> int:
    """What a period's value is multiplied by so that weeks add up: beds in use are forecast as bed-days."""
    return series.step if name in BEDS else 1


def _history(series: Series, name: str, last: np.datetime64) -> History:
    end = int(np.searchsorted(series.dates, last, side="right"))
    if not end or series.dates[end - 1] <= last - series.step:
        return UNKNOWN
    periods = HISTORY_WEEKS * 7 // series.step
    first = max(end - periods, 0)
    known = np.isfinite(series.counts(name)[first:end])
    recent = np.where(known, series.drawn(name, first, end) * person_days(series, name), np.nan)
    recent = np.hstack([np.full((len(recent), periods - recent.shape[1]), np.nan), recent])
    daily = recent[:, -DAILY_DAYS:] if series.step == 1 else UNKNOWN.daily
    return History(by_week(recent, series.step), np.array([series.population or np.nan]), daily)


def reliable_part(series: Series) -> Series:
    """A working copy without the last, mostly imputed counts, so that the forecast starts on the date of R(t)."""
    regular = {
        name: since_reporting_began(series.counts(name), series.step) for name in COUNTS if name in series.values
    }
    for name, counts in regular.items():
        counts[reported_periods(series.weight(name), series.step) :] = np.nan
    return replace(series, regular={**series.regular, **regular}, nowcast={})


def since_reporting_began(counts: Floats, step: int) -> Floats:
    """A copy, in which the first zeros are unknown if a fortnight of many cases follows them at once."""
    before = np.cumsum(counts > 0) == 0
    fortnight = counts[~before][: FEWEST_DAYS // step]
    sudden = np.sum(fortnight * 7 / step >= SUDDEN_START) * step == FEWEST_DAYS
    return np.where(before & sudden, np.nan, counts)


def up_to_highest_week(series: Series) -> Series | None:
    """The series taken as complete up to its highest incomplete week, if that already exceeds the last whole one.

    Incomplete counts are lower bounds, so what is forecast from them is a floor under each quantile.
    """
    if "cases" not in series.values or not (cut := series.incomplete("cases")).any():
        return None
    counts, week = np.where(cut, series.values["cases"], series.counts("cases")), 7 // series.step
    if (first := int(np.argmax(cut))) < week:
        return None
    since = counts[first - week :]
    if not (highest := int(np.nan_to_num(by_week(since[: len(since) // week * week], series.step)).argmax())):
        return None
    counts[first + highest * week :] = np.nan
    return replace(series, nowcast={**series.nowcast, "cases": counts}, draws={})


def as_reported(context: Context) -> Context:
    """With the wider areas' incomplete counts taken as they stand, to go with `up_to_highest_week`."""

    def filled(area: Series | None) -> Series | None:
        if area is None:
            return None
        counts = np.where(area.incomplete("cases"), area.values["cases"], area.counts("cases"))
        return replace(area, nowcast={"cases": counts})

    return replace(context, health_region=filled(context.health_region), state=filled(context.state))


def _recent_sum(values: Floats | Flags) -> Floats:
    """Over the known weeks, each with 95% of the next one's weight."""
    return np.where(np.isnan(values), 0, values) @ 0.95 ** np.arange(values.shape[1])[::-1]
