"""What a region's earlier years say of this time of year."""

from dataclasses import dataclass

import numpy as np

from surto.estimate.forecast.hub import LOG_OFFSET
from surto.support.arrays import Floats

YEAR = 365.25 / 7  # weeks
AHEAD = np.array([1, 2, 4, 9, 18])  # weeks, to which earlier years' growth is measured
AROUND = 6  # weeks on each side of this week of the year, between which the season's slope is measured
PRIOR_AGREEMENT, PRIOR_WEEKS = 0.2, 26  # the prior correlation of two years' growth, and its weight in weeks
LIKENESS_WEEKS = 26  # the last ones, which are set beside the mean year
FLAT = 0.3  # a sum of squared logs over those weeks that is too small to show a likeness


@dataclass(frozen=True)
class Seasonality:
    """Each has a row for each series, in logs of weekly counts. What no earlier year shows is NaN."""

    years: Floats  # that have this week of the year
    weight: Floats  # from 0 to 1: the reliability of the mean year's growth
    likeness: Floats  # from -1 to 1: the correlation of the last weeks with the mean year's
    growth: Floats  # (rows, `AHEAD`): the mean change from this week of the year
    slope: Floats  # the same from the weeks before it to those after it
    usual: Floats  # the mean of this week of the year
    coming: Floats  # the mean of the weeks after it
    peak: Floats  # the mean of the years' highest weeks
    record: Floats  # the highest week, the last few aside


def seasonality(weekly: Floats) -> Seasonality:
    """From (rows, weeks) of counts up to now, with NaN where unknown."""
    ago = np.round(YEAR * np.arange(weekly.shape[1] // YEAR + 2)).astype(int)
    places = weekly.shape[1] - 1 - ago[:, None] + np.arange(-LIKENESS_WEEKS, 50)
    padded = np.c_[smoothed_logs(weekly), np.full(len(weekly), np.nan)]
    lately, earlier = padded[:, places[0, : LIKENESS_WEEKS + 1].clip(-1)], padded[:, places[1:].clip(-1)]
    years = earlier[..., LIKENESS_WEEKS - AROUND :]  # (rows, years, weeks)
    before, now, after = years[..., :AROUND], years[..., AROUND], years[..., AROUND + 1 :]
    count, agreement = np.isfinite(now).sum(axis=1), _agreement(years[..., 4::2] - years[..., :-4:2])
    peaks, coming = np.where(np.isfinite(now), np.fmax.reduce(years, axis=2), np.nan), after[..., :AROUND].mean(axis=2)
    return Seasonality(
        years=count,
        weight=count * agreement / (1 + (count - 1).clip(0) * agreement),  # Spearman and Brown's formula
        likeness=_correlation(lately, known_mean(earlier[..., : LIKENESS_WEEKS + 1])),
        growth=known_mean(after[..., AHEAD - 1] - now[..., None]),
        slope=known_mean(coming - before.mean(axis=2)),
        usual=known_mean(now),
        coming=known_mean(coming),
        peak=known_mean(peaks),
        record=np.fmax.reduce(peaks, axis=1),
    )


def smoothed_logs(weekly: Floats) -> Floats:
    logs = np.log(weekly + LOG_OFFSET)
    logs[..., 1:-1] = (logs[..., :-2] + 2 * logs[..., 1:-1] + logs[..., 2:]) / 4
    return logs


def known_mean(values: Floats) -> Floats:
    """Over the second axis, and NaN where all of it is."""
    known = np.isfinite(values)
    count = known.sum(axis=1)
    return np.where(known, values, 0).sum(axis=1) / np.where(count, count, np.nan)


def _correlation(first: Floats, second: Floats) -> Floats:
    unknown = np.isnan(first + second)
    first, second = (np.where(unknown, np.nan, each) for each in (first, second))
    first, second = (np.where(unknown, 0, each - known_mean(each)[:, None]) for each in (first, second))
    return (first * second).sum(axis=1) / (np.sqrt((first**2).sum(axis=1) * (second**2).sum(axis=1)) + FLAT)


def _agreement(growth: Floats) -> Floats:
    """The intraclass correlation of growth over four weeks, between the same weeks of different years."""
    seen = np.isfinite(growth)
    count, known = seen.sum(axis=1), np.where(seen, growth, 0)
    squares = (known**2).sum(axis=(1, 2))
    products = ((known.sum(axis=1) ** 2).sum(axis=1) - squares) / (squares / count.sum(axis=1).clip(1) + 1e-3)
    pairs = (count * (count - 1)).sum(axis=1)
    return np.clip((products + PRIOR_AGREEMENT * PRIOR_WEEKS) / (pairs + PRIOR_WEEKS), 0, 1)
