"""Series of different spans and steps, put on one calendar."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from surto.data.series import BEDS, RawSeries
from surto.ingest.source import MAX_YEARS
from surto.support.arrays import Dates, Floats
from surto.support.errors import InputError


def shared_calendar(series: Sequence[RawSeries], name: str) -> tuple[Dates, int]:
    """Weeks if any of the counts are weekly, else days."""
    counts = [each for each in series if each.reported.keys() - set(BEDS)] or series
    weekly = [each for each in counts if each.step == 7]
    first, last = min(each.dates[0] for each in series), max(each.dates[-1] for each in series)
    if (last - first).astype(int) > MAX_YEARS * 365.25:
        raise InputError(f"The data of {name} run from {first} to {last}, over the limit of {MAX_YEARS} years.")
    if not weekly:
        return np.arange(first, last + 1), 1
    if len({each.dates[0].astype(int) % 7 for each in weekly}) > 1:
        raise InputError(f"The weeks of {name} end on different weekdays in different sources. Use one of them.")
    return np.arange(first + (weekly[0].dates[0] - first).astype(int) % 7, last + 1, 7), 7


def on_calendar(raw: RawSeries, dates: Dates, step: int) -> dict[str, Floats]:
    """The values on another calendar. A week gets the sum of its days' new counts, if the series spans all seven."""
    offsets = (raw.dates - dates[0]).astype(int)
    on = (offsets % step == 0) & (offsets >= 0) & (raw.dates <= dates[-1])
    placed = {}
    for measure, values in raw.reported.items():
        if step > raw.step and measure.startswith("new_"):
            days = sliding_window_view(np.concatenate([np.zeros(step - 1), values]), step)
            unknown = np.isnan(days).all(axis=1) | (np.arange(len(days)) < step - 1)
            values = np.where(unknown, np.nan, np.nansum(days, axis=1))
        placed[measure] = np.full(len(dates), np.nan)
        placed[measure][offsets[on] // step] = values[on]
    return placed
