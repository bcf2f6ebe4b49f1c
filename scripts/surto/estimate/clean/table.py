"""series.csv: the cleaned counts beside the reported and the regular ones."""

import numpy as np

from surto.data.running_totals import reported_totals
from surto.data.series import BEDS, COUNTS, RawSeries, Series
from surto.estimate.clean.clean import repaired
from surto.estimate.clean.prepare import prepare
from surto.support.arrays import Dates, Floats


def series_columns(raw: RawSeries, prepared: Series | None = None) -> dict[str, Dates | Floats]:
    """The columns of series.csv. Its first moving averages use the days before `start`, where there are any."""
    totals, prepared = reported_totals(raw), prepared or prepare(raw)
    series, blank = prepared if raw.start is None else repaired(raw, totals), np.full(len(raw.dates), np.nan)
    cleaned, reported, regular = {}, {}, {}
    for name in COUNTS:
        new, average, cumulative = series.values.get(name, blank), blank, blank.copy()
        estimated = np.full((2, len(prepared.dates)), np.nan)
        if name in totals:
            span = slice(totals[name].first, totals[name].last + 1)
            cumulative[span] = series.before[name] + np.nancumsum(new[span])
            average = (moving_average(new, 7 // raw.step) / raw.step).round(7)
            estimated = np.round([prepared.counts(name), prepared.weight(name)], 2)
        cleaned[f"new_{name}"] = new
        cleaned[f"new_{name}_7d"] = average
        cleaned[f"cumulative_{name}"] = cumulative
        reported[f"raw_new_{name}"] = series.raw.get(name, blank)
        reported[f"raw_cumulative_{name}"] = totals[name].as_reported() if name in totals else blank
        regular[f"regular_{name}"], regular[f"weight_{name}"] = estimated
    for name in BEDS:
        cleaned[name], reported[f"raw_{name}"] = series.values.get(name, blank), series.raw.get(name, blank)
    columns: dict[str, Dates | Floats] = {"date": raw.dates, **cleaned, **reported, **regular}
    return {name: column[len(column) - len(prepared.dates) :] for name, column in columns.items()}


def moving_average(values: Floats, periods: int) -> Floats:
    """The trailing mean, NaN until there are enough periods."""
    return np.lib.stride_tricks.sliding_window_view(np.r_[np.full(periods, np.nan), values], periods)[1:].mean(axis=1)
