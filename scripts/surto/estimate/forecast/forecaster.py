"""The forecaster: from predictors and a learner to the distribution of the coming weeks, over the nowcast's draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Protocol

import numpy as np

from surto.data.calendar import WEEK, days_between, last_saturday
from surto.data.context import Context
from surto.data.series import BEDS, Series
from surto.estimate.clean.weekdays import weekday_factors
from surto.estimate.forecast.hub import LEVELS, MEDIAN, MOST_WEEKS, Forecast
from surto.estimate.forecast.predictors import Predictors, all_predictors
from surto.estimate.forecast.situation import Situation, person_days, reliable_part, situation_of, stacked
from surto.estimate.forecast.targets import FARTHEST, SPANS, change, count_after
from surto.support.arrays import Day, Floats, Ints

LONGEST_SILENCE = 28  # days without a reliable count after which none is forecast, unless reports usually take longer
MODEL_WEIGHT = 0.15  # the share of the way from the learner's median to that of the compartmental models
FADE_DAYS = 18.0  # in which a model's growth falls by a factor of e, as people and governments react to a wave
STEEPEST = 0.15  # of a model's growth, a day
# A new epidemic strays further than those that were learnt from, so the tails are stretched: 12% at the 95% interval.
STRETCH = 1 + 0.12 * (np.log(LEVELS / (1 - LEVELS)) / np.log(0.975 / 0.025)) ** 2
FAR_STRETCH = 0.15  # of all quantiles, for each doubling beyond four weeks: far errors are a whole season's, and so few
GRID = 150  # values at which a mixture's distribution is worked out


class Learner(Protocol):
    def quantiles(self, signals: Floats, conditions: Floats) -> Floats:
        """(rows, `SPANS`, `LEVELS`), each as a `change` from the present level."""


@dataclass(frozen=True)
class Distribution:
    """Of one series after its last reliable day: a mixture, with a part for each of the nowcast's draws."""

    series: Series
    situation: Situation
    level: Floats  # of each draw
    changes: Floats  # (draws, `SPANS`, `LEVELS`), from that level

    @property
    def last(self) -> Day:
        return self.situation.last[0]

    @property
    def reference(self) -> Day:
        return last_saturday(self.series.dates[-1])

    def rates(self, ends: Ints, weeks: int = 1) -> Floats:
        """(draws, ends, levels): the mean weekly count of so many weeks that end so many days after `last`.

        An end within the first week gives the rate over the days up to it. A count under a half stands for none.
        """
        changes = np.array([_shares_of_spans(end, weeks) for end in ends.tolist()]) @ self.changes
        # A part of a week lies nearer to the present, and is noisier than the whole.
        part, median = (ends / 7).clip(max=1)[:, None], changes[..., MEDIAN, None]
        far = 1 + FAR_STRETCH * np.log2((ends / 7 / MOST_WEEKS).clip(1))[:, None]
        changes = median * (1 + part) / 2 + (changes - median) * STRETCH * far / part**0.25
        return count_after(changes, self.level[:, None, None])

    def by_week(self) -> Forecast | None:
        """The epidemiological weeks within reach. The first gains its reliable days, and is no less than reported."""
        name, ends = self.situation.name, days_between(self.last, self.reference) + 7 * np.arange(1, MOST_WEEKS + 1)
        if not len(ends := ends[ends <= 7 * FARTHEST]):
            return None
        weeks, (so_far, reported) = self.rates(ends), self._first_week()
        weeks[:, 0] = weeks[:, 0] * self._share_of_week(ends[0]) + so_far[:, None]
        quantiles = np.array([pooled(week) for week in weeks.swapaxes(0, 1)]).clip(0)
        quantiles[0] = quantiles[0].clip(reported)
        return Forecast(name, self.reference, (quantiles / 7).round(1) if name in BEDS else quantiles.round())

    def p_growing(self) -> float:
        """That the 14 days after `last` have more than the 14 up to it."""
        return exceedance(2 * self.rates(np.array([14]), 2)[:, 0], 2 * self.situation.own.mean(2) + 0.5)

    def p_reaching(self, total: int) -> float:
        """That the epidemiological weeks which are forecast have that many between them, or more."""
        end, (so_far, reported) = days_between(self.last, self.reference) + 7 * MOST_WEEKS, self._first_week()
        if reported >= total:
            return LEVELS[-1].item()
        totals = self.rates(np.array([end]), MOST_WEEKS)[:, 0] * min(end / 7, MOST_WEEKS)
        return exceedance(totals, total - 0.5 - so_far)

    def _first_week(self) -> tuple[Floats, float]:
        """Of the first week that is forecast: each draw's total of its reliable days, and all that was reported."""
        series, name = self.series, self.situation.name
        inside = (series.dates - self.reference).astype(int).clip(0, series.step) / series.step
        reported, inside = series.values[name], inside * person_days(series, name)
        first, end = np.searchsorted(series.dates, [self.reference, self.last], side="right").tolist()
        so_far = series.drawn(name, first, end)
        if name not in series.draws:
            so_far = np.where(np.isnan(reported[first:end]), so_far, reported[first:end])
        return so_far @ inside[first:end], float(np.nansum(reported * inside))

    def _share_of_week(self, days: int) -> float:
        """Of a week's count, what falls on so many days after `last`."""
        series, name = self.series, self.situation.name
        if days >= 7 or series.step > 1 or name in BEDS:
            return min(days / 7, 1)
        factors = weekday_factors(series.counts(name))[series.dates <= self.last][-7:]
        return factors[:days].sum() / factors.sum()


def forecast(
    series: Series,
    name: str,
    context: Context,
    learner: Learner,
    predictors: Callable[[Situation], Predictors] = all_predictors,
) -> Distribution | None:
    """Of cases, deaths or beds alike. None without two unbroken weeks of reliable values, or if those are too old."""
    if not (known := _known(series, name, context)):
        return None
    series, situation = known
    changes = learner.quantiles(*predictors(situation).matrices()).astype(float)
    return Distribution(series, situation, situation.own.level, changes)


def forecast_together(cuts: Sequence[Series], name: str, context: Context, learner: Learner) -> list[Distribution]:
    """What `forecast` gives for each cut of a series that has no draws, at little more than the cost of one."""
    if not (known := [each for series in cuts if (each := _known(series, name, context))]):
        return []
    rows = stacked([situation for _, situation in known])
    changes = learner.quantiles(*all_predictors(rows).matrices()).astype(float)
    return [Distribution(*each, rows.own.level[[row]], changes[[row]]) for row, each in enumerate(known)]


def _known(series: Series, name: str, context: Context) -> tuple[Series, Situation] | None:
    if name not in series.values or not len(series.dates):
        return None
    series = reliable_part(series)
    situation = situation_of(series, name, context)
    # Weekly counts can add 6 days at each end: before the reporting delay begins, and after the date of the data.
    longest = max(LONGEST_SILENCE, series.disease.reporting_delay + 2 * 6)
    if situation is None or days_between(situation.last[0], series.dates[-1]) > longest:
        return None
    return series, situation


@cache
def _shares_of_spans(end: int, weeks: int) -> Floats:
    """The weights that interpolate between the `SPANS` of so many weeks, to one that ends so many days on."""
    chosen = np.ptp(SPANS, axis=1) + 1 == weeks
    return np.array([np.interp(end / 7, SPANS[chosen, 1], row[chosen]) for row in np.eye(len(SPANS))])


def towards_model(found: Distribution, path: Floats) -> Distribution:
    """Moved towards the course of a compartmental model, whose daily `path` ends with the last week to be forecast."""
    days = days_between(found.last, found.reference + MOST_WEEKS * WEEK)
    if len(path) < days + 7:
        return found
    path = path.clip(1e-9)
    growth = np.pad(np.diff(np.log(path[-days - 1 :])), (0, 7 * FARTHEST))[: 7 * FARTHEST].clip(-STEEPEST, STEEPEST)
    faded = path[-days - 1] * np.exp(np.cumsum(growth * np.exp(-np.arange(1, len(growth) + 1) / FADE_DAYS)))
    ratios = np.array([faded[7 * first - 7 : 7 * last].mean() for first, last in SPANS]) / path[:-days][-7:].mean()
    level = found.level[:, None]
    shift = MODEL_WEIGHT * (change(level * ratios, level) - found.changes[..., MEDIAN])
    return replace(found, changes=found.changes + shift[..., None])


def pooled(quantiles: Floats) -> Floats:
    """The quantiles of an even mixture (a linear pool), from those of its parts as (parts, levels)."""
    if len(quantiles) == 1:
        return quantiles[0]
    values = np.sort(quantiles, axis=None)
    grid = np.unique(values[np.linspace(0, len(values) - 1, GRID).astype(int)])
    below = np.mean([np.interp(grid, part, LEVELS, left=0, right=1) for part in quantiles], axis=0)
    return np.interp(LEVELS, below, grid)


def exceedance(quantiles: Floats, limits: Floats) -> float:
    """The probability of more than the limit, where each part has its own. It stays within the outermost levels."""
    limits = np.broadcast_to(limits, len(quantiles))
    return float(1 - np.mean([np.interp(limit, part, LEVELS) for limit, part in zip(limits, quantiles, strict=True)]))
