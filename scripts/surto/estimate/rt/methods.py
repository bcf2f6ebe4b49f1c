"""R(t) of a prepared series, by the methods that need no model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy

from surto.data.series import Series
from surto.data.weeks import by_week
from surto.estimate.rt.estimate import QUANTILES, Estimate, blanked, columns
from surto.estimate.rt.headline import headline
from surto.estimate.rt.infectiousness import serial_weights, windows
from surto.support.arrays import Floats

METHODS = ("headline", "cori")
PRIOR_SHAPE, PRIOR_RATE = 1.0, 0.2  # of Cori's gamma prior of R, which has the mean 5 and the sd 5
SETTLED = 0.05  # the share of a week's cases that may be still to come, for its R(t) to be no longer provisional


class Latest(NamedTuple):
    """The last headline estimate."""

    date: str
    mean: float
    lower: float
    median: float
    upper: float


@dataclass(frozen=True)
class Transmission:
    latest: Latest | None = None  # None if it is blank, since an older one would mislead
    tables: tuple[dict[str, Any], ...] = ()  # the `columns` of each method


def transmission(series: Series, methods: Sequence[str] = METHODS) -> Transmission:
    if not len(series.values.get("cases", ())):
        return Transmission()
    nowcast = _unsettled_days(series)
    tables = {each: columns(estimate(series, each), series.dates, each, nowcast=nowcast) for each in methods}
    return Transmission(_latest(tables["headline"]) if "headline" in tables else None, tuple(tables.values()))


def _latest(table: dict[str, np.ndarray]) -> Latest | None:
    date, *values = (table[name][-1] for name in Latest._fields)
    return None if table["reason"][-1] else Latest(str(date), *map(float, values))


def _unsettled_days(series: Series) -> int:
    """Since the start of the first week that the nowcast changes notably, and by a case or more."""
    if (draws := series.draws.get("cases")) is None:
        return 0
    reported = series.regular.get("cases", series.values["cases"])[-draws.shape[1] :]
    expected, known = (by_week(each, series.step) for each in (draws.mean(axis=0), reported))
    changing = abs(expected - known) > np.maximum(SETTLED * expected, 1)
    return 7 * int(np.logical_or.accumulate(changing).sum())


def estimate(series: Series, method: str) -> Estimate:
    """Cori's method takes the repaired counts as they are, as EpiEstim would, unless late reports are expected."""
    interval = series.disease.serial_interval
    known = serial_weights(interval.mean, interval.sd), series.step, series.before.get("cases", 0)
    if method == "cori":
        late = "cases" in series.draws or series.incomplete("cases").any()
        return cori(series.counts("cases") if late else series.values["cases"], *known)
    weight, draws, delay = series.weight("cases"), series.draws.get("cases"), series.disease.reporting_delay
    return headline(series.counts("cases"), *known, weight=weight, draws=draws, delay=delay)


def cori(counts: Floats, weights: Floats, step: int = 1, before: float = 0) -> Estimate:
    """The gamma posterior of Cori et al. (2013) over 7 days, as EpiEstim computes it. It takes counts for Poisson."""
    window = windows(counts, weights, step, before)
    cases = np.where(window.reason == "", window.cases, np.nan)  # quantiles are slow, and most towns' weeks are blank
    shape, rate = PRIOR_SHAPE + cases, PRIOR_RATE + window.infectiousness
    lower, median, upper = (scipy.special.gammaincinv(shape, level) / rate for level in QUANTILES)
    return blanked([shape / rate, lower, median, upper], window.reason)
