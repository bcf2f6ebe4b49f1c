"""The headline R(t): Cori's ratio on regularised counts, with an interval as wide as the counts are noisy."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from surto.arrays import Floats
from surto.inference.anomalies import centred_sum, regularise, without_weekdays
from surto.inference.rt.estimate import Estimate, blanked
from surto.inference.rt.infectiousness import WINDOW, as_daily, windows
from surto.inference.rt.noise import EXCESSES, correlated_variance, noise_posterior

Z = 1.96


def headline(counts: Floats, weights: Floats, step: int = 1, before: float = 0) -> Estimate:
    """R(t) over the 7 days that end on each date. It stops short of a last few days that still await a bulletin."""
    counts = regularise(counts, step).counts
    awaited = int(np.argmax(np.isfinite(counts[::-1])))
    if awaited * step < WINDOW:
        counts = counts[: len(counts) - awaited]
    if step == 1:
        counts = without_weekdays(counts)
    window = windows(counts, weights, step, before)
    ratio = window.cases / np.where(window.reason == "", window.infectiousness, np.nan)
    reach = np.exp(_half_width(_log_variance(counts, weights, step), noise_posterior(counts, step)))
    return blanked(ratio, ratio / reach, ratio, ratio * reach, window.reason)


def _log_variance(counts: Floats, weights: Floats, step: int) -> Floats:
    """The variance of log R(t) by the delta method, for each period, correlation and excess."""
    daily, week = as_daily(counts, step), np.ones(WINDOW)
    known = np.isfinite(daily)
    level = (centred_sum(np.where(known, daily, 0), week) + 0.5) / centred_sum(known * 1.0, week).clip(1)
    # How much each earlier day, from the oldest on, counts in a window's infectiousness and in its cases.
    in_pressure = np.convolve(weights[: np.searchsorted(np.cumsum(weights), 0.9999 * weights.sum()) + 1], week)[::-1]
    in_cases = np.pad(week, (len(in_pressure) - WINDOW, 0))
    past = sliding_window_view(np.pad(level, (len(in_cases) - 1, 0), constant_values=1e-9), len(in_cases))
    past = past[step - 1 :: step]
    slope = in_cases / (past @ in_cases)[:, None] - in_pressure / (past @ in_pressure)[:, None]
    poisson = (slope**2 * past).sum(axis=1)
    return poisson[:, None, None] + correlated_variance(slope * past)[:, :, None] * EXCESSES


def _half_width(variance: Floats, probability: Floats) -> Floats:
    """Half of the 95% interval of a normal error whose variance is itself uncertain."""
    log_sd = np.log(variance) / 2
    centre = (probability * log_sd).sum(axis=(1, 2))
    doubt = (probability * log_sd**2).sum(axis=(1, 2)) - centre**2
    # The first-order term that turns the normal quantile into Student's, whose log sd has the variance 1 / (2 df).
    return Z * np.exp(np.minimum(centre + (Z**2 - 1) / 2 * doubt, log_sd.max(axis=(1, 2))))
