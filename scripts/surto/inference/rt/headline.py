"""The headline R(t): Cori's ratio on regularised counts, with an interval as wide as the counts are noisy.

A day's count is taken to have the variance m + excess m^2 around its level m. The excess is learnt from third
differences of log weekly totals. They ignore weekdays and any smooth wave, and they vary on the time scale that R(t)
does, so they also catch noise that is correlated from day to day.
"""

import numpy as np
from scipy.special import ndtr

from surto.arrays import Floats
from surto.inference.anomalies import centred_sum, regularise, without_weekdays
from surto.inference.rt.estimate import Estimate, blanked
from surto.inference.rt.infectiousness import WINDOW, as_daily, window_sums, windows

EXCESSES = np.geomspace(1e-4, 3, 28)  # equally likely beforehand
THIRD_DIFFERENCE = np.array([1, -3, 3, -1])
MEMORY = 56  # days on each side over which the noise is taken to be alike
DAYS_APART = 8.0  # third differences overlap: one in so many days is worth an independent one


def headline(counts: Floats, weights: Floats, step: int = 1, before: float = 0) -> Estimate:
    """R(t) over the 7 days that end on each date. It stops short of a last few days that still await a bulletin."""
    counts = regularise(counts, step).counts
    awaited = int(np.argmax(np.isfinite(counts[::-1])))
    if awaited * step < WINDOW:
        counts = counts[: len(counts) - awaited]
    if step == 1:
        counts = without_weekdays(counts)
    window = windows(counts, weights, step, before)
    daily, ends = as_daily(counts, step), slice(step - 1, None, step)
    poisson, per_excess = _variance_terms(daily, weights)
    sd = np.sqrt(poisson[ends, None] + per_excess[ends, None] * EXCESSES)
    reach = np.exp(_half_width(sd, _excess_posterior(daily)[ends]))
    ratio = window.cases / np.where(window.reason == "", window.infectiousness, np.nan)
    return blanked(ratio, ratio / reach, ratio, ratio * reach, window.reason)


def _variance_terms(daily: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The variance of log R(t) by the delta method: its Poisson part, and its part for each unit of excess."""
    known = np.isfinite(daily)
    near = np.ones(WINDOW)
    level = centred_sum(np.where(known, daily, 0), near) / centred_sum(known * 1.0, near).clip(1) + 0.5 / WINDOW
    below = np.convolve(weights, near)
    above = np.pad(near, (0, len(below) - WINDOW))

    def lagged(values: Floats, by_lag: Floats) -> Floats:
        return np.convolve(values, by_lag)[: len(values)]

    cases, pressure = lagged(level, above), lagged(level, below).clip(1e-9)
    poisson, per_excess = (
        lagged(x, above**2) / cases**2
        - 2 * lagged(x, above * below) / cases / pressure
        + lagged(x, below**2) / pressure**2
        for x in (level, level**2)
    )
    return poisson, per_excess


def _excess_posterior(daily: Floats) -> Floats:
    """For each day, the probability of each of `EXCESSES`, given the weeks around it."""
    totals = window_sums(daily)[WINDOW - 1 :] + 0.5
    span = WINDOW * (len(THIRD_DIFFERENCE) - 1)
    evidence = np.zeros((len(daily), len(EXCESSES)))
    if len(totals) > span:
        weeks = np.lib.stride_tricks.sliding_window_view(totals, span + 1)[:, ::WINDOW]
        variance = (1 / weeks @ THIRD_DIFFERENCE**2)[:, None] + EXCESSES * (THIRD_DIFFERENCE**2).sum() / WINDOW
        each = -0.5 * (np.log(variance) + (np.log(weeks) @ THIRD_DIFFERENCE)[:, None] ** 2 / variance)
        evidence[2 * WINDOW :][: len(each)] = np.nan_to_num(each) / DAYS_APART
    nearby = np.stack([centred_sum(column, np.ones(2 * MEMORY + 1)) for column in evidence.T], axis=1)
    posterior = np.exp(nearby - nearby.max(axis=1, keepdims=True))
    return posterior / posterior.sum(axis=1, keepdims=True)


def _half_width(sd: Floats, probability: Floats) -> Floats:
    """The 97.5% point of each row's mixture of centred normal distributions, by bisection."""
    low, high = 1.96 * sd[:, 0], 1.96 * sd[:, -1]
    for _ in range(14):
        middle = np.sqrt(low * high)
        short = (probability * ndtr(middle[:, None] / sd)).sum(axis=1) < 0.975
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return high
