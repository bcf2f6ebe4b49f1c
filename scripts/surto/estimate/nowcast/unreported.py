"""The cases that are still to be reported, from each kind of evidence, and the weekly totals that they lead to."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy
from numpy.random import Generator

from surto.data.late_reports import PublishedEstimate
from surto.data.series import Series
from surto.data.weeks import by_week, reference_date
from surto.estimate.nowcast.hazards import Posterior
from surto.estimate.nowcast.pool import pool
from surto.estimate.nowcast.priors import Process
from surto.estimate.nowcast.triangles import MAX_DELAY, Window
from surto.support.arrays import Dates, Day, Floats

DRAWS = 1001  # so that the 2.5% and 97.5% quantiles are draws themselves
PUBLISHED_ERRORS = Process(1, 4)  # a publisher gives no joint law, but one delay distribution lies behind all its weeks
ASSUMED_FACTOR = 2.0  # where a publisher gives no interval: how many times more or fewer cases may come


@dataclass(frozen=True)
class Unreported:
    """What has yet to be reported of the periods that end on `dates`. NaN where it cannot be estimated."""

    dates: Dates
    expected: Floats
    draws: Floats = field(default_factory=lambda: np.zeros((DRAWS, 0)))  # (draws, the last periods)

    def updated(self, other: "Unreported") -> "Unreported":
        """On these dates, with the other's estimates where it has any. Periods before its first are complete."""
        first = np.searchsorted(self.dates, other.dates[0])
        expected = np.where(self.dates < other.dates[0], 0, self.expected)
        draws = np.tile(expected[first:], (DRAWS, 1))
        estimated = np.isfinite(other.expected) & np.isin(other.dates, self.dates)
        places = np.searchsorted(self.dates, other.dates[estimated])
        expected[places], draws[:, places - first] = other.expected[estimated], other.draws[:, estimated]
        return Unreported(self.dates, expected, draws)

    def until(self, last: np.datetime64) -> "Unreported":
        """The same, with no estimate for the periods after that day."""
        later = np.where(self.dates > last, np.nan, 0)
        return Unreported(self.dates, self.expected + later, self.draws + later[len(later) - self.draws.shape[1] :])


def from_model(known: Floats, state: Floats | None, delay: int, window: Window, rng: Generator) -> Unreported:
    """The weeks that can still change, or their days. The first three arguments are those of `pool`."""
    dates = window.end - np.arange(0, 7 * MAX_DELAY, window.step)[::-1]
    if not np.nansum(known):
        return Unreported(dates, np.zeros(len(dates)), np.zeros((DRAWS, len(dates))))
    found = pool(known, state, delay, DRAWS, rng)
    covered = np.logical_or.accumulate(np.isfinite(known).any(axis=1))[-MAX_DELAY:]
    expected, draws = found.expected[-MAX_DELAY:] * covered, found.draws[:, -MAX_DELAY:] * covered
    if window.step > 1:
        return Unreported(dates, expected, draws)
    shares = _by_day(found.curve)[-MAX_DELAY:]
    by_day = np.sign(draws)[..., None] * rng.multinomial(abs(draws).astype(np.int64), shares)
    return Unreported(dates, (expected[:, None] * shares).ravel(), by_day.reshape(DRAWS, -1).astype(float))


def _by_day(posterior: Posterior) -> Floats:
    """How each week's unreported cases divide among its days: the curve times the share still waiting, both smooth."""
    days = np.arange(7 * len(posterior.cases))
    middles, curve = days[3::7], np.log(posterior.cases)
    cases = np.interp(days, np.r_[middles, middles[-1] + 7], np.r_[curve, 2 * curve[-1] - curve[-2]])
    waiting = np.interp(days, np.r_[middles, len(days)], np.r_[posterior.waiting, 1])
    weights = (np.exp(cases) * waiting).reshape(-1, 7)
    return weights / weights.sum(axis=1, keepdims=True)


def from_published(published: PublishedEstimate, dates: Dates, reported: Floats, rng: Generator) -> Unreported | None:
    """Draws that have the publisher's median and interval. None if it adds nothing to these reported counts."""
    _, ours, theirs = np.intersect1d(dates, published.dates, return_indices=True)
    given = np.full((3, len(dates)), np.nan)
    given[:, ours] = np.array([published.estimate, published.lower, published.upper])[:, theirs]
    complete = np.isfinite(given[0]).cumsum() == 0  # some publishers estimate only their last weeks
    estimate, lower, upper = np.where(complete, reported, np.maximum(given, reported))
    if not ((estimate > reported) | (upper > reported)).any():
        return None
    lower = np.where(np.isnan(lower), reported + (estimate - reported) / ASSUMED_FACTOR, np.minimum(lower, estimate))
    upper = np.where(np.isnan(upper), reported + (estimate - reported) * ASSUMED_FACTOR, np.maximum(upper, estimate))
    weeks = (dates - dates[0]).astype(float) / 7
    errors = rng.standard_normal((DRAWS, len(dates))) @ np.linalg.cholesky(PUBLISHED_ERRORS.covariance(weeks)).T
    # Ranks put the quantiles of the draws exactly where the publisher's are.
    ranks = errors.argsort(axis=0).argsort(axis=0).clip(0.5, DRAWS - 1.5)
    errors = scipy.special.ndtri(ranks / (DRAWS - 1)) / scipy.special.ndtri(0.975)
    totals = (1 + estimate) * ((1 + np.where(errors > 0, upper, lower)) / (1 + estimate)) ** abs(errors) - 1
    return Unreported(dates, estimate - reported, np.maximum(totals.round() - reported, 0))


class Week(NamedTuple):
    """The total of the week that ends on `date`, and what it will come to, with a 95% interval. NaN is unknown."""

    date: Day
    series: str
    reported: float
    estimate: float
    lower: float
    upper: float


def weekly_table(series: Series, name: str, unreported: Unreported) -> dict[str, np.ndarray]:
    """Each whole week, as an array for each field of `Week`. `unreported` is on the dates of the series."""
    last, draws = reference_date(series), unreported.draws
    whole = series.dates <= last
    reported, lacking = (by_week(counts[whole], series.step) for counts in (series.values[name], unreported.expected))
    drawn = by_week(draws[:, whole[len(whole) - draws.shape[1] :]], series.step)
    bounds = np.tile(lacking, (2, 1))
    if drawn.size:
        bounds[:, -drawn.shape[1] :] = np.quantile(drawn, [0.025, 0.975], axis=0)
    estimate = lacking.round()
    lower, upper = np.minimum(bounds[0].round(), estimate), np.maximum(bounds[1].round(), estimate)
    totals = (reported + np.array([np.zeros_like(reported), estimate, lower, upper])).clip(0)
    dates = last - 7 * np.arange(len(reported))[::-1]
    return dict(zip(Week._fields, (dates, np.full(len(dates), name), *totals), strict=True))
