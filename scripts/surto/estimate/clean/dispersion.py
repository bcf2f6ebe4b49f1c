"""Overdispersion: how much noisier than Poisson a series is, estimated from the series itself.

A day's count has the variance m + excess m^2 around its level m. The excess is of one of several kinds: errors of
reporting, more or less correlated from day to day, or chance in transmission, which later generations inherit.
The evidence is third differences of log totals, over blocks from a day to a week: a smooth wave leaves none, and how
they shrink with the block's length tells the kind.
"""

from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from surto.estimate.clean.weekdays import without_weekdays
from surto.support.arrays import Flags, Floats, Ints

EXCESSES = np.r_[0, 0, np.geomspace(6e-3, 10, 20)]  # a grid with a uniform prior, in which 0 has double weight
CORRELATIONS = (0.0, 0.55, 0.8)  # of one day's reporting error with the next day's
PRIOR = np.array([0.31, 0.23, 0.36, 0.1])  # of the kinds: each correlation, then transmission
BLOCKS = {1: (1, 2, 4, 7), 7: (1,)}  # periods in a block, by the days in a period
THIRD_DIFFERENCE = np.array([1.0, -3, 3, -1])
NOISE_DAYS = 56  # days on each side over which the noise is taken to be alike
# Student's likelihood: its degrees of freedom, and the squared scale that it finds in normal errors of variance 1.
STUDENT_DF, STUDENT_SCALE = 4, 0.68
# A sudden change of transmission must not pass for noise: its chance a day, and what it adds to a difference.
CHANGE_RATE, CHANGE_VARIANCE = 0.01, 0.3
OVERLAP = 1.2  # differences overlap: one in so many blocks is worth an independent one
LEAST_WEEKLY = 1e-4  # overdispersion; no model follows even Poisson counts to better than 1%
GENERATION_DAYS = 5.0  # assumed where no serial interval is given


@dataclass(frozen=True)
class WeeklyNoise:
    """The posterior of `a`, where a week's total has the variance m + a m^2: a grid of values and their chances."""

    between_weeks: Floats
    between_fortnights: Floats  # higher, where the errors are correlated
    chances: Floats

    @property
    def dispersion(self) -> float:
        """The `a` of the posterior mean of the standard deviation."""
        return max(float(self.chances @ np.sqrt(self.between_weeks)) ** 2, LEAST_WEEKLY)


def weekly_noise(counts: Floats, step: int = 1, filled: Flags | bool = False) -> WeeklyNoise:
    """`filled` marks the periods that cleaning changed."""
    steady = without_weekdays(counts.clip(0)) if step == 1 else counts.clip(0)
    chances = _posterior(_evidence(steady, step, GENERATION_DAYS, filled).sum(axis=0))
    contrasts = (contrast_variance(np.repeat([1, -1], days) / days, GENERATION_DAYS) * days / 14 for days in (7, 14))
    weeks, fortnights = (np.outer(per_excess, EXCESSES).ravel() for per_excess in contrasts)
    return WeeklyNoise(weeks, fortnights, chances.ravel())


def weekly_dispersion(counts: Floats, step: int = 1) -> float:
    return weekly_noise(counts, step).dispersion


def contrast_variance(coefficients: Floats, interval: float, step: int = 1) -> Floats:
    """The variance, for a unit excess, of a weighted sum of consecutive periods' logs. The last axis becomes kinds.

    The coefficients add up to zero. A day's extra cases raise every later day by 1 / `interval`, the mean serial
    interval, so chance in transmission is part white noise and part random walk.
    """
    kinds = _covariances(coefficients.shape[-1], interval, step)
    return np.stack([np.vecdot(coefficients @ kind, coefficients) for kind in kinds], axis=-1).clip(0)


@lru_cache(maxsize=32)
def _covariances(periods: int, interval: float, step: int) -> Floats:
    """Between the periods' mean logs, for each kind."""
    days = np.arange(periods * step)
    apart = abs(days[:, None] - days)
    inherited = (apart == 0) * (1 - 1 / interval) - apart / (2 * interval**2)
    kinds = np.array([*((correlation**days)[apart] for correlation in CORRELATIONS), inherited])
    return kinds.reshape(-1, periods, step, periods, step).mean(axis=(2, 4))


def noise_posterior(counts: Floats, step: int, interval: float, periods: Ints) -> Floats:
    """For each of the periods, the probability of each kind (axis 1) and excess (axis 2), given the weeks around it."""
    evidence = np.cumsum(_evidence(counts, step, interval), axis=0)
    reach = NOISE_DAYS // step
    # Near either end the stretch of evidence slides inwards, and keeps its length.
    last = np.minimum(np.maximum(periods + reach, 2 * reach), len(counts) - 1)
    return _posterior(evidence[last] - evidence[np.maximum(last - 2 * reach, 0)])


def _evidence(counts: Floats, step: int, interval: float, filled: Flags | bool = False) -> Floats:
    """Each period's log likelihood of each kind and excess.

    Days that were `filled` in count only in whole weeks. In shorter blocks they would pass for correlated errors.
    """
    blocks = ((np.where(filled & (block * step < 7), np.nan, counts), block) for block in BLOCKS[step])
    return reduce(np.add, (_log_likelihood(seen, block, step, interval) for seen, block in blocks))


def _posterior(evidence: Floats) -> Floats:
    posterior = PRIOR[:, None] * np.exp(evidence - evidence.max(axis=(-2, -1), keepdims=True))
    return posterior / posterior.sum(axis=(-2, -1), keepdims=True)


def _log_likelihood(counts: Floats, block: int, step: int, interval: float) -> Floats:
    """What the third difference centred on each period says of each kind and excess."""
    likelihood = np.zeros((len(counts), len(PRIOR), len(EXCESSES)))
    if len(counts) < 4 * block:
        return likelihood
    totals = sliding_window_view(counts, 4 * block).reshape(-1, 4, block).sum(axis=2) + 0.5
    differences = np.log(totals) @ THIRD_DIFFERENCE
    known = np.flatnonzero(np.isfinite(differences))
    # Small counts come in few patterns, and each is worked out once. A complex number holds what tells them apart.
    patterns, places = np.unique((differences + 1j * (1 / totals @ THIRD_DIFFERENCE**2))[known], return_inverse=True)
    squared, poisson = patterns.real[:, None, None] ** 2, patterns.imag[:, None, None]
    variance = poisson + np.outer(contrast_variance(THIRD_DIFFERENCE, interval, block * step), EXCESSES)
    changed = CHANGE_RATE * 4 * block * step
    each = np.log((1 - changed) * _student(squared, variance) + changed * _student(squared, variance + CHANGE_VARIANCE))
    likelihood[2 * block + known] = (each / (OVERLAP * block))[places]
    return likelihood


def _student(squared: Floats, variance: Floats) -> Floats:
    """The density of an error, up to a constant."""
    share = variance / (variance + squared / (STUDENT_DF * STUDENT_SCALE))
    return share ** (STUDENT_DF // 2) * np.sqrt(share / variance)
