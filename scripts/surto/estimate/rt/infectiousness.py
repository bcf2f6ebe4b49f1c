"""The two sides of the renewal equation, summed over 7-day windows, and the rule for when their ratio means nothing."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from surto.support.arrays import Flags, Floats, Ints

WINDOW = 7  # days
FEWEST_CASES = 12  # Cori et al. (2013): fewer give a coefficient of variation above 0.3
LEAST_INFECTIOUSNESS = 2.0  # cases, under which the ratio has next to no denominator
LONGEST_INTERVAL = 730  # days, at which a serial interval is cut off
UNSEEN_SHARE = 0.05  # of a window's infectiousness, which the cases before an outbreak was noticed may amount to
KNOWN_SHARE = 0.98  # of the serial interval's weight, which must fall on days with known counts

Reasons = NDArray[np.str_]


@dataclass(frozen=True)
class Windows:
    """For the window that ends on each date: its cases, its infectiousness, and why R(t) is blank there (or "")."""

    cases: Floats
    infectiousness: Floats
    reason: Reasons


@lru_cache(maxsize=32)
def serial_weights(mean: float, sd: float) -> Floats:
    """The share of a gamma serial interval on each day from day 0, shifted by one day as in EpiEstim."""
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    days = np.arange(-2, min(scipy.special.gammainccinv(shape, 1e-15) * scale, LONGEST_INTERVAL) + 3).clip(0)
    # Sharing each interval between its two nearest days is the second difference of the distribution's integral.
    below, mean_below = (scipy.special.gammainc(shape + moment, days / scale) for moment in (0, 1))
    weights = np.diff(days * below - shape * scale * mean_below, 2).clip(0)
    weights.flags.writeable = False  # all callers share it
    return weights[: np.flatnonzero(weights > 1e-11)[-1] + 1]


def mean_interval(weights: Floats) -> float:
    return float(np.arange(len(weights)) @ weights / weights.sum())


def infectiousness(daily: Floats | Flags, weights: Floats) -> Floats:
    """For each day t, the sum over s of weights[s] daily[t - s]. Unknown days count as none."""
    return np.convolve(np.where(np.isnan(daily), 0, daily), weights)[: len(daily)]


def as_daily(counts: Floats, step: int) -> Floats:
    """Each period's total spread over its days, at the growth from the period before it to the one after.

    Time is the last axis.
    """
    if step == 1:
        return counts
    sides = np.full((2, *counts.shape), np.nan)
    sides[0, ..., 1:] = sides[1, ..., :-1] = np.diff(np.log(counts + 0.5))
    growth = np.nansum(sides, axis=0) / np.isfinite(sides).sum(axis=0).clip(1)
    shares = np.exp(np.multiply.outer(np.arange(step) / step, growth))
    return np.moveaxis(counts * shares / shares.sum(axis=0), 0, -1).reshape(*counts.shape[:-1], -1)


def window_sums(daily: Floats) -> Floats:
    """The total of the window that ends on each day."""
    return np.convolve(daily, np.ones(WINDOW))[: len(daily)]


def window_infectiousness(daily: Floats | Flags, weights: Floats, step: int) -> Floats:
    """The total `infectiousness` of the window that ends with each period. Time is the last axis."""
    return _lagged_sums(np.where(np.isnan(daily), 0, daily), np.convolve(weights, np.ones(WINDOW)), step)


def log_ratio(counts: Floats, weights: Floats, step: int) -> Floats:
    """log R(t) for each period, with no blanks. Time is the last axis."""
    daily = as_daily(counts, step)
    return np.log(_lagged_sums(daily, np.ones(WINDOW), step) / (window_infectiousness(daily, weights, step) + 1e-9))


def _lagged_sums(daily: Floats, weights: Floats, step: int) -> Floats:
    """For the last day t of each period, the sum over s of weights[s] daily[t - s]."""
    padded = np.concatenate([np.zeros((*daily.shape[:-1], len(weights) - 1)), daily], axis=-1)
    return np.vecdot(sliding_window_view(padded, len(weights), axis=-1)[..., step - 1 :: step, :], weights[::-1].copy())


def lacks_history(daily: Floats, weights: Floats, days: Ints) -> Flags:
    """Whether each day's window may owe much to cases that came before an outbreak, or its return, was noticed.

    Those are taken to have been as many a day as in the outbreak's first week.
    """
    counts, pressure = np.where(np.isnan(daily), 0, daily), infectiousness(daily, weights)
    ahead = window_sums(counts[::-1])[::-1] / np.minimum(np.arange(len(daily), 0, -1), WINDOW)
    in_window = window_sums(pressure)
    onsets = (counts > 0) & (in_window < LEAST_INFECTIOUSNESS) & (ahead > 3 * pressure)
    beyond = window_sums(np.r_[weights.sum() - np.cumsum(weights), np.zeros(WINDOW)])
    excess = np.r_[np.zeros(len(beyond) - 1), np.where(onsets, ahead - pressure, 0)]
    unseen = (sliding_window_view(excess, len(beyond))[days] * beyond[::-1]).max(axis=1, initial=0)
    return unseen > UNSEEN_SHARE * in_window[days]


def windows(counts: Floats, weights: Floats, step: int = 1, before: float = 0) -> Windows:
    """The windows of daily or weekly new counts, one for each count. `before` is the cases that came earlier."""
    daily = as_daily(counts, step)
    cases, pressure = window_sums(daily)[step - 1 :: step], window_infectiousness(daily, weights, step)
    known = np.isfinite(daily)
    day, first_known = np.arange(len(daily)), np.argmax(known)
    ends, tolerated = day[step - 1 :: step], (1 - KNOWN_SHARE) * WINDOW * weights.sum()
    early = (ends < first_known + WINDOW) | (ends - np.argmax(daily > 0) < mean_interval(weights))
    # A series that opens with many cases began mid-epidemic: the days before it are unknown, not empty.
    if before + np.nansum(daily[first_known:][:WINDOW]) >= FEWEST_CASES:
        early |= WINDOW * weights.sum() - window_infectiousness(day >= first_known, weights, step) > tolerated
    unseen = window_infectiousness(~known & (day > first_known), weights, step)
    reasons = {
        "too_early": early,
        "not_reported": np.isnan(cases) | (unseen > tolerated),
        "few_cases": cases < FEWEST_CASES - 1e-6,  # interpolated counts add up only to rounding error
        "no_infectiousness": pressure < LEAST_INFECTIOUSNESS,
    }
    first_that_holds = np.argmax([*reasons.values(), np.ones(len(ends), dtype=bool)], axis=0)
    return Windows(cases, pressure, np.array([*reasons, ""])[first_that_holds])
