"""How noisy a series is beyond Poisson, learnt from the series itself.

A day's count has the variance m + excess m^2 around its level m, and the excess part is correlated from day to day.
The evidence is third differences of log totals, over blocks from a day to a week: a smooth wave leaves none, and how
they shrink with the block's length tells the correlation.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from surto.arrays import Floats

EXCESSES = np.r_[0, 0, np.geomspace(6e-3, 10, 20)]  # equally likely beforehand, so pure Poisson counts twice
CORRELATIONS = np.array([0, 0.35, 0.65])
PRIOR = np.array([0.35, 0.25, 0.4])  # of the correlations
BLOCKS = {1: (1, 2, 4, 7), 7: (1,)}  # periods in a block, by the days in a period
THIRD_DIFFERENCE = np.array([1.0, -3, 3, -1])
MEMORY = 56  # days on each side over which the noise is taken to be alike
# Student's likelihood, so that a sudden change of transmission does not pass for noise: its degrees of freedom, and
# the squared scale that it finds in normal errors of variance 1.
TAIL, TAIL_SCALE = 4, 0.68
OVERLAP = 1.2  # differences overlap: one in so many blocks is worth an independent one


def correlated_variance(coefficients: Floats) -> Floats:
    """The variance of a weighted sum of consecutive days' unit errors. The last axis becomes `CORRELATIONS`."""
    days = np.arange(coefficients.shape[-1])
    apart = abs(days[:, None] - days)
    return np.stack([(coefficients @ value**apart * coefficients).sum(axis=-1) for value in CORRELATIONS], axis=-1)


def noise_posterior(counts: Floats, step: int) -> Floats:
    """For each period, the probability of each correlation (axis 1) and excess (axis 2), given the weeks around it."""
    evidence = np.cumsum(sum(_log_likelihood(counts, block, step) for block in BLOCKS[step]), axis=0)
    period, reach = np.arange(len(counts)), MEMORY // step
    # Near either end the stretch of evidence slides inwards, and keeps its length.
    last = np.minimum(np.maximum(period + reach, 2 * reach), len(counts) - 1)
    nearby = evidence[last] - evidence[np.maximum(last - 2 * reach, 0)]
    posterior = PRIOR[:, None] * np.exp(nearby - nearby.max(axis=(1, 2), keepdims=True))
    return posterior / posterior.sum(axis=(1, 2), keepdims=True)


def _log_likelihood(counts: Floats, block: int, step: int) -> Floats:
    """What the third difference centred on each period says of each correlation and excess."""
    likelihood = np.zeros((len(counts), len(CORRELATIONS), len(EXCESSES)))
    if len(counts) < 4 * block:
        return likelihood
    totals = sliding_window_view(counts, 4 * block).reshape(-1, 4, block).sum(axis=2) + 0.5
    poisson = 1 / totals @ THIRD_DIFFERENCE**2
    per_excess = correlated_variance(np.repeat(THIRD_DIFFERENCE, block * step) / (block * step))
    variance = poisson[:, None, None] + np.outer(per_excess, EXCESSES)
    squared = (np.log(totals) @ THIRD_DIFFERENCE)[:, None, None] ** 2
    each = -0.5 * (np.log(variance) + (TAIL + 1) * np.log1p(squared / (variance * TAIL * TAIL_SCALE)))
    likelihood[2 * block :][: len(each)] = np.nan_to_num(each) / (OVERLAP * block)
    return likelihood
