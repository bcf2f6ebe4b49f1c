"""The headline R(t): Cori's ratio on the regular counts, with an interval for noise, imputation and nowcast."""

import numpy as np

from surto.data.series import runs
from surto.data.weeks import is_stale, reported_periods
from surto.estimate.clean.dispersion import EXCESSES, contrast_variance, noise_posterior
from surto.estimate.clean.weekdays import centred_sum, without_weekdays
from surto.estimate.rt.estimate import QUANTILES, Estimate, blanked
from surto.estimate.rt.infectiousness import WINDOW, as_daily, lacks_history, log_ratio, mean_interval, windows
from surto.support.arrays import Floats, Ints

Z = 1.96  # the normal quantile of a 95% interval
NUDGE = 1e-5  # the relative step of a numerical derivative
IMPUTATION_ERROR = 0.04  # of the log of an imputed count, times the root of the days in its gap
NEARLY_COMPLETE = 0.03  # the relative spread of a count's nowcast, under which it is used to estimate overdispersion


def headline(
    counts: Floats,
    serial: Floats,
    step: int = 1,
    before: float = 0,
    *,
    weight: Floats | None = None,
    draws: Floats | None = None,
    delay: int = 0,
) -> Estimate:
    """R(t) over the 7 days that end on each date, up to the last reliable date.

    `serial` holds the serial interval's weights. `weight` and `draws` are those of the counts, as in a `Series`,
    and `delay` is its disease's reporting delay. If that date is stale, blanks follow it.
    """
    weight = np.where(np.isfinite(counts), 1 if weight is None else weight, 0)
    smooth = without_weekdays(counts) if step == 1 else counts
    window = windows(smooth, serial, step, before)
    reason, shown = window.reason.copy(), np.flatnonzero(window.reason == "")
    if len(shown):  # most of a small town's weeks are blank, and nothing more is worked out for those
        early = lacks_history(as_daily(counts, step), serial, shown * step + step - 1)
        reason[shown[early]], shown = "too_early", shown[~early]
    values = np.full((4, len(counts)), np.nan)
    if len(shown):
        ratio = window.cases[shown] / window.infectiousness[shown]
        below, above = np.exp(_errors(counts, smooth, weight, draws, serial, step, shown))
        values[:, shown] = ratio, ratio / below, ratio, ratio * above
    end = reported_periods(weight, step)
    if not end or is_stale(len(counts) - end, step, delay):
        end = len(counts)
    return blanked(values[:, :end], reason[:end])


def _errors(
    counts: Floats, smooth: Floats, weight: Floats, draws: Floats | None, serial: Floats, step: int, periods: Ints
) -> Floats:
    """How far the interval of log R(t) reaches below it and above it, in those periods."""
    late, observed = np.zeros((2, len(counts))), np.where(weight == 1, smooth, np.nan)
    if draws is not None and draws.size:
        late = _nowcast_error(counts, smooth, draws, serial, step)
        observed[-draws.shape[1] :][draws.std(axis=0) > NEARLY_COMPLETE * draws.mean(axis=0)] = np.nan
    variance = _log_variance(smooth, _imputation_error(weight, step), serial, step, periods)
    noise = _half_width(variance, noise_posterior(observed, step, mean_interval(serial), periods))
    return np.hypot(noise, late[:, periods])


def _imputation_error(weight: Floats, step: int) -> Floats:
    """The error of the trend, in the log of each count that was taken from it."""
    error = np.zeros(len(weight))
    for first, end in runs(weight < 1):
        error[first:end] = IMPUTATION_ERROR * np.sqrt((end - first) * step) * (1 - weight[first:end])
    return error


def _nowcast_error(counts: Floats, smooth: Floats, draws: Floats, serial: Floats, step: int) -> Floats:
    """How far below and above its estimate log R(t) lies, in the middle 95% of the draws of the last counts."""
    drawn = draws.shape[1]
    span = min(drawn + (len(serial) + WINDOW) // step + 2, len(counts))
    tails = np.tile(smooth[-span:], (len(draws), 1))
    tails[:, -drawn:] = (tails[:, -drawn:] + draws - counts[-drawn:]).clip(0)
    # The least count keeps the logs finite where a draw has no cases.
    ratios = log_ratio(np.maximum(np.vstack([smooth[-span:], tails]), 0.1), serial, step)
    lower, upper = np.quantile(np.nan_to_num(ratios[1:] - ratios[0]), QUANTILES[::2], axis=0)
    return np.pad([-lower, upper], ((0, 0), (len(counts) - span, 0))).clip(0)


def _log_variance(counts: Floats, imputed: Floats, serial: Floats, step: int, periods: Ints) -> Floats:
    """The variance of log R(t) by the delta method, for each of the periods, kind of noise and excess."""
    known, week = np.isfinite(counts), np.ones(WINDOW // step)
    level = (centred_sum(np.where(known, counts, 0), week) + 0.5) / centred_sum(known * 1.0, week).clip(1)
    # R(t) depends on the periods of one span, from the next one back. So one nudge of every span-th period
    # gives one partial derivative of every R(t).
    span = (np.searchsorted(np.cumsum(serial), 0.9999 * serial.sum()) + WINDOW) // step + 3
    reach = (len(serial) + WINDOW) // step + 2
    read = np.flatnonzero(np.bincount((periods[:, None] + np.arange(-reach, 2)).clip(0, len(counts) - 1).ravel()))
    nudges = np.where(read % span == np.arange(span + 1)[:, None], 1 + NUDGE, 1)  # the last row has none
    ratios = log_ratio(level[read] * nudges, serial, step)[:, read.searchsorted(periods)]
    sources = periods[:, None] + 1 - np.arange(span)
    slopes = np.take_along_axis((ratios[:-1] - ratios[-1]).T / NUDGE, sources % span, axis=1)
    sources = sources.clip(0, len(counts) - 1)
    poisson = (slopes**2 / level[sources]).sum(axis=1)
    per_excess = contrast_variance(slopes, mean_interval(serial), step)
    filled = (slopes * imputed[sources]).sum(axis=1) ** 2  # one gap's errors go together
    return (poisson + filled)[:, None, None] + per_excess[:, :, None] * EXCESSES + 1e-12


def _half_width(variance: Floats, probability: Floats) -> Floats:
    """Half of the 95% interval of a normal error whose variance is itself uncertain."""
    log_sd = np.log(variance) / 2
    centre = (probability * log_sd).sum(axis=(1, 2))
    spread = (probability * log_sd**2).sum(axis=(1, 2)) - centre**2
    # The first-order term that turns the normal quantile into Student's, whose log sd has the variance 1 / (2 df).
    return Z * np.exp(np.minimum(centre + (Z**2 - 1) / 2 * spread, log_sd.max(axis=(1, 2))))
