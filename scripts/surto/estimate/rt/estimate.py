"""R(t) with its 95% interval, and the columns that it takes in a table."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from surto.estimate.rt.infectiousness import WINDOW, Reasons
from surto.support.arrays import Dates, Floats

QUANTILES = (0.025, 0.5, 0.975)  # of `lower`, `median` and `upper`


@dataclass(frozen=True)
class Estimate:
    """One value for each date of a series, from its first. Values are NaN wherever there is a `reason`."""

    mean: Floats
    lower: Floats
    median: Floats
    upper: Floats
    reason: Reasons


def blanked(values: ArrayLike, reason: Reasons) -> Estimate:
    """`values` are the mean, the lower end, the median and the upper end."""
    mean, lower, median, upper = np.where(reason == "", values, np.nan)
    return Estimate(mean, lower, median, upper, reason)


def columns(
    estimate: Estimate, dates: Dates, method: str, model: str = "", *, nowcast: int = 0
) -> dict[str, np.ndarray]:
    """Those of rt.csv. The last week can still change, as can the last `nowcast` days: they are provisional."""
    dates = dates[: len(estimate.mean)]
    provisional = dates > dates[-1] - np.timedelta64(max(WINDOW, nowcast), "D")
    names = {"method": np.full(len(dates), method), "model": np.full(len(dates), model)}
    return {"date": dates, **names, **vars(estimate), "provisional": provisional}
