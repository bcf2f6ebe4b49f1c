"""A period's expected count, from the trend of the reliable periods around it, and the noise about that trend."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from surto.data.series import runs
from surto.estimate.clean.weekdays import robust_factors
from surto.support.arrays import Flags, Floats, Ints

REACH, DECAY = 21, 5.0  # reliable days on each side that set a trend, and those over which their weight falls by e
GROWTH_SD, FASTEST = 0.07, 0.4  # a day: the prior of a trend's growth, and its limit
EXTRAPOLATED = 14  # days past the reliable ones, after which a trend is held level
NOISE_PERIODS = {1: 56, 7: 26}  # periods from which overdispersion is estimated, by the days in a period
TRIMMED = 0.08  # the share of the largest errors that is dropped, as they may be anomalies themselves
LEAST_DISPERSION, PRIOR_DISPERSION, MOST_DISPERSION = 0.002, 0.1, 1.0  # values of `a` in the variance m + a m^2
WEEKEND = 4  # days; a bulletin that covers no more may do so every week, and so is part of the weekday pattern
CORRELATION = 0.3  # between the errors of consecutive bulletins, which share the error of the trend


@dataclass(frozen=True)
class Reports:
    """The counts that are searched for anomalies."""

    counts: Floats
    step: int
    exposure: Floats  # the weekday factor, or 1 for weeks
    predicted: Floats  # from the medians of the two weeks before: rough, but no single anomaly moves it

    @classmethod
    def of(cls, counts: Floats, step: int, interpolated: Flags) -> "Reports":
        """`interpolated` counts are even shares of a later bulletin's. They are redivided by weekday and growth."""
        bulletin: Ints = np.cumsum(~interpolated) - ~interpolated
        length = np.bincount(bulletin)[bulletin]
        exposure = robust_factors(np.where(length <= WEEKEND, counts, np.nan)) if step == 1 else np.ones(len(counts))
        shares = exposure * _growth_within(counts / np.where(length > 1, 1, exposure), interpolated, step)
        counts = counts * (shares * length / np.bincount(bulletin, shares)[bulletin])
        known, week = np.flatnonzero(np.isfinite(counts)), 7 // step
        predicted = np.full(len(counts), np.nan)
        if len(known) > week:
            medians = np.sort(sliding_window_view((counts / exposure)[known[:-1]], week))[:, week // 2]
            earlier = medians[(np.arange(len(medians)) - week).clip(0)]
            predicted[known[week:]] = medians * np.sqrt((medians + 2) / (earlier + 2)).clip(0.5, 2)
        return cls(counts, step, exposure, predicted * exposure)


def trend(reports: Reports, reliable: Ints, at: Ints, *, from_past: bool = False) -> tuple[Floats, Floats]:
    """The level at each period of `at`, and its growth a period, by local log-linear Poisson regression.

    Weights fall with the number of reliable periods in between, so both ends of a long gap count alike.
    `from_past` takes only the reliable periods before each.
    """
    step, reach = reports.step, EXTRAPOLATED // reports.step
    ranks = np.arange(-(REACH // step), REACH // step)
    before = reliable.searchsorted(at)[:, None]
    places, last = before + ranks, (before if from_past else len(reliable)) - 1
    near = reliable[_between(places, 0, last)]
    weights = np.exp(-abs(ranks + 0.5) * step / DECAY) * ((places >= 0) & (places <= last))
    weights /= weights.max(axis=1, keepdims=True)
    days = (near - _between(at[:, None], reliable[0] - reach, reliable[last] + reach)) * float(step)
    counts, exposure = weights * reports.counts[near], weights * reports.exposure[near]
    total, moment = counts.sum(axis=1), (counts * days).sum(axis=1)
    growth = np.zeros(len(at))
    for _ in range(4):  # Newton's method, with the level profiled out
        shares = _grown(exposure, days, growth)
        shares /= shares.sum(axis=1, keepdims=True)
        mean = (shares * days).sum(axis=1)
        information = total * ((shares * days**2).sum(axis=1) - mean**2) + GROWTH_SD**-2
        growth = _between(growth + (moment - total * mean - growth * GROWTH_SD**-2) / information, -FASTEST, FASTEST)
    return total / _grown(exposure, days, growth).sum(axis=1), growth * step


def overdispersion(reports: Reports, reliable: Flags, before: int) -> float:
    """The `a` for which the counts before that period missed their predictions m with the variance m + a m^2."""
    usable = np.flatnonzero(reliable[:before] & np.isfinite(reports.predicted[:before]))[-NOISE_PERIODS[reports.step] :]
    counts, predicted = reports.counts[usable], reports.predicted[usable]
    mean = (counts + predicted) / 2 + 0.5
    errors = ((counts - predicted) ** 2 - mean) / mean**2
    kept = np.argsort(errors)[: len(errors) - int(TRIMMED * len(errors))]
    # Quiet weekdays are the noisiest and matter least, and small counts show little but their Poisson error.
    weights = (reports.exposure[usable] * mean / (mean + 10))[kept]
    estimate = (errors[kept] @ weights + PRIOR_DISPERSION) / (weights.sum() + 1)
    return min(max(float(estimate), LEAST_DISPERSION), MOST_DISPERSION)


def deviance_residual(total: float, expected: float, dispersion: float, bulletins: int) -> float:
    """How many standard deviations a stretch's total is from the expected one, under a negative binomial."""
    size = bulletins / (dispersion * (1 + CORRELATION * (bulletins - 1)))
    total, expected = total + 0.5, expected + 0.5
    deviance = 2 * (total * np.log(total / expected) - (total + size) * np.log((total + size) / (expected + size)))
    return float(np.sqrt(max(deviance, 0)))


def _growth_within(levels: Floats, interpolated: Flags, step: int) -> Floats:
    """Relative levels of the periods in each long bulletin, at the growth from the week before to the week after."""
    relative, week = np.ones(len(levels)), 7 // step
    for first, last in runs(interpolated):
        before, after = levels[max(first - week, 0) : first], levels[last + 1 : last + 1 + week]
        periods = last + 1 - first
        if periods * step <= WEEKEND or len(before) < week or last >= len(levels):
            continue
        whole = len(after) == week
        later, apart = (np.median(after), periods + week) if whole else (levels[last], (periods + week) / 2)
        growth = np.log((later + 1) / (np.median(before) + 1)) / apart
        relative[first : last + 1] = np.exp(np.nan_to_num(growth) * np.arange(periods))
    return relative


def _grown(exposure: Floats, days: Floats, growth: Floats) -> Floats:
    # The limit keeps the far side of a gap of years from overflowing.
    return exposure * np.exp(_between(growth[:, None] * days, -200, 200))


def _between(values: np.ndarray, lowest: ArrayLike, highest: ArrayLike) -> np.ndarray:
    """NumPy's `clip`, which takes several times as long on arrays as small as these."""
    return np.minimum(np.maximum(values, lowest), highest)
