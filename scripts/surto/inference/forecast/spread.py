"""From a week's expected total to its quantiles."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from surto.arrays import Floats
from surto.inference.forecast.hub import LEVELS
from surto.inference.forecast.past import Past

ERRORS = stdtrit(3, LEVELS)  # Student's, since new variants and dumps give heavy tails


@dataclass(frozen=True)
class Spread:
    """The sources of a forecast's relative error. Their squares add up."""

    drift: float  # future transmission: its change in one week
    move: float  # parameters: the share of the forecast change that may be wrong
    disagreement: float  # parameters and structure: for each unit of the members' standard deviation
    reporting: float  # for each unit of the series' own roughness
    chance: float  # for each unit of Poisson error
    clusters: float  # future transmission in small numbers, where one cluster changes the course
    below: float  # errors below the median, over those above it


CASES = Spread(drift=0.09, move=0.34, disagreement=0.6, reporting=0.18, chance=1.7, clusters=1.15, below=0.9)
OUTCOMES = Spread(drift=0.05, move=0.22, disagreement=0.3, reporting=0.22, chance=0.6, clusters=0.33, below=2.0)


def roughness(past: Past) -> float:
    """The mean second difference of recent log weekly totals, beyond what Poisson error explains."""
    totals = past.weekly[-min(max(past.active_weeks, 3), 14) :] + 1
    poisson = np.convolve(1 / totals, [1, 4, 1], "valid")
    beyond = np.sqrt((np.diff(np.log(totals), 2) ** 2 - poisson).clip(0))
    recency = 0.85 ** np.arange(len(beyond))[::-1]
    return float((beyond @ recency + 0.3) / (recency.sum() + 1))  # as if after one more week, of a state's usual 0.3


def relative_error(spread: Spread, past: Past, centre: Floats, members: Floats, lead: Floats) -> Floats:
    """The scale of each week's error. `centre` and `members` are totals over what is to come of each week.

    `lead` is the weeks from the last known day to each week's end, so under 1 where part of the week is known.
    """
    share = np.minimum(lead, 1)
    count = centre + 0.5
    variance = (
        spread.drift**2 * lead**1.5
        + (spread.move * np.log((centre / share + 2) / (past.weekly[-1] + 2))) ** 2
        + spread.disagreement**2 * np.log(members + 2).var(axis=0)
        + (spread.reporting * roughness(past)) ** 2 * np.maximum(lead, 1) ** 0.4 / share
        + spread.chance**2 / count
        + spread.clusters**2 * lead / np.sqrt(count)
    )
    return np.sqrt(variance)


def quantiles(centre: Floats, error: Floats, below: float) -> Floats:
    """A row of `LEVELS` for each week. Errors add to the log below the median, and to the square root above it."""
    z = np.outer(error, ERRORS)
    return ((centre[:, None] + 0.5) * np.where(z > 0, (1 + z / 2) ** 2, np.exp(below * z.clip(max=0))) - 0.5).clip(0)
