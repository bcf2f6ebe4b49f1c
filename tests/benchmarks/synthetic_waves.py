"""Synthetic epidemics, which stand for what is known of waves before any has been seen. Every edition learns from them.

Growth wanders and fades, new variants jolt it, and a high incidence brakes it. Deaths and beds follow the cases. Each
series draws its own pace, size and noise, so that the learner must tell from a series' past which kind it is.
"""

import numpy as np
from scipy.signal import lfilter

from surto.data.diseases import COVID_19
from surto.data.weeks import by_week
from surto.estimate.forecast.situation import DAILY_DAYS, HISTORY_WEEKS, UNKNOWN, History, Situation
from surto.estimate.forecast.targets import FARTHEST

DAYS = 7 * (HISTORY_WEEKS + FARTHEST)
VARIANT_DAYS, VARIANT_GROWTH = 400, 0.15  # the mean time between variants, and the mean growth a day that one adds
BRAKE = 0.15  # growth a day lost for each unit of log(1 + incidence over the one at which that epidemic slows)
SLOWING = (0.0003, 0.003)  # cases a person a day: that incidence, which is low where few infections are found
CLUSTER_SD = 0.05  # of the log of a small number of cases, a day
# A local outbreak or a round of tests: the mean days between them, the days of its rise, and its mean cases where
# there is one a day.
BURST_EVERY, BURST_DAYS, BURST_CASES = 25, 2.5, 22
ELASTICITY = (0.6, 1.0)  # a wave of cases brings a less than proportional one of deaths, as more mild cases are found
YOUNG = 0.2  # the share of the epidemics that began in the last five months
BEFORE_ALL = np.datetime64("2000-07-01")


def waves(rng, count=16_000):
    """The situations of cases, deaths and beds at the end of each epidemic's history, and the weeks that followed."""

    def between(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    people, noise = between(1e4, 1e8), between(0.02, 0.5)
    incidence = _incidence(rng, between(12, 45), between(0.015, 0.05), between(1e-5, 5e-4), between(*SLOWING))
    cases = _with_clusters(rng, incidence * people[:, None] * _emergence(rng, count))
    usual, delays = cases.mean(axis=1, keepdims=True), between(5, 16)
    delayed = np.array([_lagged(_lagged(row, days / 2), days / 2) for row, days in zip(cases, delays, strict=True)])
    severe = usual * (delayed / usual) ** between(*ELASTICITY)[:, None] * _drift(rng, count, 0.015)
    counts = {
        "cases": _reported(rng, cases, noise),
        "deaths": _reported(rng, severe * between(0.003, 0.03)[:, None], noise * between(0.4, 1)),
        "ward": rng.poisson(severe * between(0.1, 1)[:, None]) * 1.0,
    }
    unknown = np.arange(DAYS) < 7 * (HISTORY_WEEKS - rng.integers(2, 3 * HISTORY_WEEKS, (count, 1)))
    weekly, anonymous = rng.random((2, count)) < 0.25
    histories = {}
    for name, values in counts.items():
        past = np.where(unknown, np.nan, values)[:, : 7 * HISTORY_WEEKS]
        daily = np.where(weekly[:, None], np.nan, past[:, -DAILY_DAYS:])
        histories[name] = History(by_week(past), np.where(anonymous, np.nan, people), daily)
    for name, own in histories.items():
        leader = UNKNOWN if name == "cases" else histories["cases"]
        last, whole = np.full(count, BEFORE_ALL), np.empty((1, 0))
        yield Situation(name, COVID_19, last, own, whole, cases=leader), by_week(counts[name])[:, HISTORY_WEEKS:]


def _incidence(rng, fade_days, growth_sd, usual, slowing):
    """Cases a person a day."""
    count = len(usual)
    logs, (growth, push), past = np.log(usual) + rng.normal(size=count), np.zeros((2, count)), usual.copy()
    found = np.empty((count, DAYS))
    for day in range(-100, DAYS):
        variant = (rng.random(count) < 1 / VARIANT_DAYS) * rng.exponential(VARIANT_GROWTH, count)
        push += (rng.normal(size=count) * growth_sd * np.sqrt(2 / fade_days) + variant - push) / 6
        growth += push - growth / fade_days - 0.0004 * (logs - np.log(usual))
        excess = (np.log1p(np.exp(logs) / slowing) - np.log1p(past / slowing)).clip(0)
        growth -= BRAKE * excess / fade_days
        logs += growth.clip(-0.1, 0.2) - BRAKE * excess
        past += (np.exp(logs) - past) / 140
        found[:, max(day, 0)] = np.exp(logs)
    return found


def _emergence(rng, count):
    """The share of its incidence that a young epidemic has reached. It grows as a power of time."""
    age = np.arange(DAYS) - 7 * HISTORY_WEEKS + rng.uniform(25, 150, (count, 1))
    reached = (age / rng.uniform(40, 200, (count, 1))).clip(1e-6, 1) ** rng.uniform(1, 2.5, (count, 1))
    return np.where(rng.random((count, 1)) < YOUNG, reached, 1)


def _with_clusters(rng, cases):
    """In small numbers one household can change the course, and one outbreak can double a few weeks' count."""
    shocks = rng.standard_t(4, cases.shape) * CLUSTER_SD / (cases + 1) ** 0.25
    bursts = (rng.random(cases.shape) < 1 / BURST_EVERY) * rng.exponential(BURST_CASES, cases.shape) * np.sqrt(cases)
    for _ in range(2):
        bursts = lfilter([1 / BURST_DAYS], [1, 1 / BURST_DAYS - 1], bursts)
    return cases * np.exp(lfilter([1], [1, -0.95], shocks).clip(-3, 3)) + bursts


def _lagged(values, days):
    return lfilter([1 / days], [1, 1 / days - 1], values, zi=[values[0] * (1 - 1 / days)])[0]


def _drift(rng, count, daily_sd):
    return np.exp(rng.normal(0, daily_sd, (count, DAYS)).cumsum(axis=1))


def _reported(rng, expected, noise):
    """With heavy-tailed errors of each day and of each week."""
    count = len(noise)
    errors = 1.5 * rng.normal(size=(count, DAYS)) + 0.5 * rng.standard_t(3, (count, DAYS // 7)).repeat(7, axis=1)
    return rng.poisson(expected * np.exp((noise[:, None] * errors).clip(-3, 3))) * 1.0
