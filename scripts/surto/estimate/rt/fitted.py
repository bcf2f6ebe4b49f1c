"""R(t) by way of a fitted model: the renewal equation with its generation interval, and its next-generation matrix."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from surto.estimate.clean.dispersion import weekly_dispersion
from surto.estimate.rt.estimate import QUANTILES, Estimate, blanked
from surto.estimate.rt.infectiousness import as_daily, window_infectiousness, windows
from surto.models.uncertainty.draws import summarise
from surto.support.arrays import Floats

NORMAL_975 = 1.959964  # the normal quantile of a 95% interval


def renewal(counts: Floats, generation: Floats, step: int = 1, before: float = 0) -> Estimate:
    """A week's reported cases over their infectiousness. `generation` is (days, columns), the best fit's first.

    The interval has the noise of an overdispersed weekly total, and the spread of the generation interval.
    """
    window = windows(counts, generation[:, 0], step, before)
    means = np.arange(len(generation)) @ generation
    shortest, longest = (generation[:, np.argsort(means)[int(level * len(means))]] for level in QUANTILES[::2])
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = window.cases / window.infectiousness
        daily = as_daily(counts, step)
        extremes = [window_infectiousness(daily, weights, step) for weights in (shortest, longest)]
        noise = 1 / window.cases + weekly_dispersion(counts, step)
        reach = np.exp(np.sqrt(NORMAL_975**2 * noise + (np.log(extremes[0] / extremes[1]) / 2) ** 2))
        return blanked([ratio, ratio / reach, ratio, ratio * reach], window.reason)


def renewal_fitted(daily: Floats, generation: Floats, before: float = 0) -> Estimate:
    """Each day's fitted cases over their infectiousness. `daily` is (days, columns), as `generation` is."""
    pressure = _infectiousness(np.where(np.isnan(daily), 0, daily), generation)
    reason = windows(daily[:, 0], generation[:, 0], 1, before).reason
    with np.errstate(divide="ignore", invalid="ignore"):
        return blanked(summarise(daily / pressure, QUANTILES), reason)


def _infectiousness(daily: Floats, generation: Floats) -> Floats:
    """Of each column. Where all share one generation interval, a product of matrices is several times as quick."""
    days, lags = len(daily), len(generation)
    if generation.shape[1] == 1:
        by_lag = np.r_[np.zeros(days - 1), generation[:days, 0], np.zeros(max(days - lags, 0))]
        return sliding_window_view(by_lag, days)[:, ::-1].copy() @ daily
    padded = np.vstack([np.zeros((lags - 1, daily.shape[1])), daily])
    earlier = sliding_window_view(padded.T.copy(), lags, axis=1)  # (columns, days, the days up to each)
    return np.vecdot(earlier, generation[::-1].T.copy()[:, None]).T


def from_matrices(rt: Floats) -> Estimate:
    """The spectral radius of the next-generation matrix, from (days, columns)."""
    return blanked(summarise(rt, QUANTILES), np.full(len(rt), ""))
