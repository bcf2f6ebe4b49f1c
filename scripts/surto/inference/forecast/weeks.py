"""Epidemiological weeks, which run from Sunday to Saturday."""

import numpy as np

from surto.arrays import Floats
from surto.data.series import BEDS, Series

WEEK = np.timedelta64(7, "D")


def days_between(first: np.datetime64, second: np.datetime64) -> int:
    return int((second - first) / np.timedelta64(1, "D"))


def reference_date(series: Series) -> np.datetime64:
    """The end of the last whole week. A weekly series keeps its own weeks, whichever day they end on."""
    last = series.dates[-1]
    return last if series.step > 1 else np.busday_offset(last, 0, roll="backward", weekmask="Sat")


def weekly_values(series: Series, name: str) -> Floats:
    """The total, or for beds the mean, of each whole week up to the reference date. NaN where a day is unknown."""
    values, periods = series.values[name][series.dates <= reference_date(series)], 7 // series.step
    weeks = values[len(values) % periods :].reshape(-1, periods)
    return weeks.mean(axis=1) if name in BEDS else weeks.sum(axis=1)
