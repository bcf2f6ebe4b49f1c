"""The gamma distribution of scale 1. SciPy has it, but takes longer to import than a region's R(t) and forecast do."""

import math
from statistics import NormalDist

import numpy as np

from surto.arrays import Floats


def ceiling(shape: float) -> float:
    """A value that is exceeded less than once in 10^15 times."""
    return shape + 9 * math.sqrt(shape) + 35


def distribution(shape: float, x: Floats) -> Floats:
    """The probability of a value below each x: the sum over n of x^(shape + n) exp(-x) / gamma(shape + n + 1)."""
    x = x.clip(0, ceiling(shape))[:, None]
    powers = shape + np.arange(ceiling(ceiling(shape)) - shape)
    with np.errstate(divide="ignore"):
        return np.exp(powers * np.log(x) - x - [math.lgamma(power + 1) for power in powers]).sum(axis=1)


def quantile(shape: Floats, probability: float) -> Floats:
    """The Cornish-Fisher series. Between 2.5 and 97.5% its error is under 2e-7 of the value from a shape of 13 on."""
    z = NormalDist().inv_cdf(probability)
    terms = (
        1,
        z,
        (z**2 - 1) / 3,
        (z**3 - 7 * z) / 36,
        -(3 * z**4 + 7 * z**2 - 16) / 810,
        (9 * z**5 + 256 * z**3 - 433 * z) / 38880,
        (12 * z**6 - 243 * z**4 - 923 * z**2 + 1472) / 204120,
        -(3753 * z**7 + 4353 * z**5 - 289517 * z**3 - 289717 * z) / 146966400,
    )
    return shape * np.polyval(terms[::-1], shape**-0.5)
