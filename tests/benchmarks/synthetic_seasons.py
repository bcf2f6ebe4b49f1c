"""Synthetic seasons of respiratory disease, of which the public series hold too few to learn from.

A country has a floor of illness that rises in winter, and on it the yearly waves of three agents. Where they dwarf the
floor it is like influenza, and where they do not it is like admissions for any respiratory infection. Its groups, such
as regions or ages, each have their own mix of the agents.
"""

import numpy as np
from scipy.signal import lfilter
from synthetic_waves import BEFORE_ALL

from surto.data.context import Panel
from surto.estimate.forecast.seasonality import YEAR

# Each agent's peak in weeks after midwinter, its height, the sd of its timing between years, and its width in weeks.
AGENTS = ((4, 1, 3, 2.8), (-2, 0.6, 2.5, 4), (-8, 0.3, 12, 6))
NORTHERN = 0.6  # the share of the countries whose winter meets the holidays of New Year
WITH_TOTAL = 0.6  # the share whose first group is the sum of the others
LATE_GROUPS = 0.25  # the share whose other groups begin to report later than the first


class _Draws:
    """Random values as (countries, groups, weeks)."""

    def __init__(self, rng, countries, groups):
        self.rng, self.countries, self.groups = rng, countries, groups

    def uniform(self, low=0, high=1):
        return self.rng.uniform(low, high, (self.countries, 1, 1))

    def between(self, low, high):
        return np.exp(self.uniform(np.log(low), np.log(high)))

    def normal(self, shared_sd, own_sd, weeks=1):
        shared, own = (self.rng.normal(size=(self.countries, groups, weeks)) for groups in (1, self.groups))
        return shared_sd * shared + own_sd * own

    def factor(self, shared_sd, own_sd):
        return np.exp(self.normal(shared_sd, own_sd))

    def wandering(self, lags, low, high, weeks):
        """An autoregression, whose shocks have an sd between `low` and `high`."""
        return lfilter([1], np.r_[1, -np.array(lags)], self.normal(1, 0.6, weeks) * self.between(low, high))


def seasons(rng, countries=800, groups=5, years=5):
    """A panel, and the country of each of its rows."""
    draw, dates = _Draws(rng, countries, groups), BEFORE_ALL - 7 * np.arange(52 * years)[::-1]
    weeks = (dates - dates[0].astype("M8[Y]")).astype(float) / 7  # since a New Year
    northern = draw.uniform() < NORTHERN
    since_winter = weeks - np.where(northern, 1 + draw.normal(1.3, 0), 23 + draw.normal(5, 0))
    floor = draw.between(0.02, 0.5) * draw.factor(0, 0.3) * np.cos(2 * np.pi * since_winter / YEAR)
    level = np.exp(floor + draw.wandering([0.98], 0.005, 0.03, len(weeks))) + _waves(draw, since_winter, years)
    level *= np.exp(draw.wandering([1, -0.2], 0.01, 0.05, len(weeks)) + northern * _holidays(draw, weeks))
    own = rng.standard_t(5, level.shape) * draw.between(0.02, 0.15) * draw.factor(0, 0.3)
    shared = rng.standard_t(4, (countries, 1, len(weeks))) * draw.between(0.015, 0.07)
    people = draw.between(1e6, 5e7) * draw.factor(0, 0.7)
    cases = rng.poisson(people * draw.between(5e-6, 2e-4) * level * np.exp((own + shared).clip(-1, 1))) * 1.0
    totalled = draw.uniform()[:, 0, 0] < WITH_TOTAL
    for values in (cases, people):
        values[totalled, 0] = values[totalled, 1:].sum(axis=1)
    unreported = (draw.uniform() < LATE_GROUPS) & (np.arange(len(weeks)) < draw.uniform(0, len(weeks) - 52))
    cases[:, 1:] = np.where(unreported, np.nan, cases[:, 1:])
    return Panel(dates, cases.reshape(-1, len(weeks)), people.ravel()), np.arange(countries).repeat(groups)


def _waves(draw, since_winter, years):
    """Their sum, in multiples of the floor."""
    size, total = draw.between(0.07, 15) * draw.factor(0, 0.4), 0
    for delay, height, timing_sd, width in AGENTS:
        usual = size * height * draw.factor(0.5, 0.5)
        usual = usual * np.exp(draw.wandering([1.4, -0.55], 0.015, 0.07, since_winter.shape[-1]))
        since_peak = since_winter - delay - draw.normal(1, 1)
        for year in range(-1, years + 2):
            away = (since_peak - YEAR * year - draw.normal(timing_sd, 0.8)) / (width * draw.factor(0.25, 0.1))
            total = total + usual * draw.factor(0.45, 0.25) * 2 / (1 + np.cosh((1.8 * away).clip(-50, 50)))
    return total


def _holidays(draw, weeks):
    """In logs: gatherings raise the last weeks of the year, and closed schools lower the middle of January."""
    year, after = np.divmod(weeks + YEAR / 2, YEAR)
    year, after = year.astype(int), after - YEAR / 2
    shape = 0.7 * np.exp(-0.5 * ((after + 0.5) / 1.5) ** 2) - np.exp(-0.5 * ((after - 2) / 1.1) ** 2)
    return draw.uniform(0.05, 0.4) * np.exp(draw.normal(0.3, 0.2, year.max() + 1))[..., year] * shape
