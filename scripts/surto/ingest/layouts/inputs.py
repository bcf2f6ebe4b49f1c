"""The columns of numbers that stand beside a table's counts, or in a table of their own, for models to read."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pyarrow as pa

from surto.data.inputs import Input
from surto.ingest.dates import parse_dates
from surto.ingest.headers import WEEK, words
from surto.ingest.layouts.by_name import could_count
from surto.ingest.layouts.columns import Columns
from surto.ingest.layouts.dataset import Dataset
from surto.ingest.layouts.periods import dated_by_start, main_span, weekday_of_weeks
from surto.ingest.layouts.places import distinct
from surto.ingest.layouts.scan import Coded, scan
from surto.ingest.numbers import are_numbers, decimal_number, parse_numbers
from surto.ingest.source import Source
from surto.support.arrays import Floats
from surto.support.text import fold

_WEATHER = re.compile(r"\b(temp(?!o\b)|t(min|me[ad]|max|avg)|h?umid|precip|chuva|pluvi|rain|press|therm|vento|wind)")


def holds_only_inputs(columns: Columns, source: Source) -> bool:
    """Whether a dated table with no counts has a row a date and place, and is of the weather or has `cases: null`."""
    table, spare = columns.table, _spare(columns).values()
    keys = [tuple(row[at] for at in columns.roles.values()) for row in table.sample]
    if source.line_list or not spare or len(set(keys)) < len(keys):
        return False
    others = [at for at in spare if not _WEATHER.search(fold(table.header[at]))]
    return "cases" in source.columns or (len(others) < len(spare) and not any(could_count(table, at) for at in others))


def input_columns(columns: Columns, wanted: Collection[str] | None) -> dict[str, int]:
    """By header, those that are `wanted`, or else all. The daily bulletins are too large to be read a second time."""
    if columns.shape not in ("long", "inputs") or (columns.layout and not columns.layout.weekly):
        return {}
    return {name: at for name, at in _spare(columns).items() if wanted is None or fold(name) in map(fold, wanted)}


def _spare(columns: Columns) -> dict[str, int]:
    table, used = columns.table, {*columns.roles.values(), *columns.where}
    free = (at for at, name in enumerate(table.header) if name and at not in used)
    return {table.header[at].strip(): at for at in free if are_numbers(table.sampled(at))}


class InputTable:
    """A table's `input_columns`. A place's cells become numbers only when it is asked for."""

    def __init__(self, table: Dataset, source: Source, chosen: dict[str, int]) -> None:
        columns = replace(table.columns, coded=chosen, notes=[], guesses=[])
        scanned = scan(columns, None)
        self._columns, self._decimal = columns, source.decimal
        self._cells = {name: scanned.column(at) for name, at in chosen.items()}
        self._place = distinct(scanned.places)[1][scanned.place]
        days, self._step = _last_days(table, columns, source, scanned.times)
        self._day = days[scanned.time]

    def of(self, place: int) -> dict[str, Input]:
        """Of rows with the same date, the last that has a value stands."""
        if not (rows := np.flatnonzero((self._place == place) & np.isfinite(self._day))).size:
            return {}
        days = self._day[rows].astype(np.int64)
        dates = np.arange(days.min(), days.max() + 1, self._step).astype("datetime64[D]")
        found = {}
        for name, cells in self._cells.items():
            numbers, values = self._numbers(name, cells, rows), np.full(len(dates), np.nan)
            if (known := np.isfinite(numbers)).any():
                values[(days[known] - days.min()) // self._step] = numbers[known]
                found[name] = Input(dates, values, self._step)
        return found

    def _numbers(self, name: str, cells: Coded, rows: np.ndarray) -> Floats:
        """These are measurements, so 20.225 is twenty and a bit unless the source's `decimal` says otherwise."""
        codes, code = np.unique(cells.codes[rows], return_inverse=True)
        texts: pa.Array = cells.texts.take(codes)
        if self._decimal:
            return parse_numbers(texts, self._decimal, f"{self._columns.table.name}, column {name!r},")[0][code]
        return np.array([decimal_number(text) for text in texts.to_pylist()])[code]


def _last_days(table: Dataset, columns: Columns, source: Source, times: list[str]) -> tuple[Floats, int]:
    """The day number that ends the period of each text, or NaN; and the days in a period."""
    role = "date" if "date" in columns.roles else "week"
    if role == "week" and "year" not in columns.roles and source.year:
        times = [f"{source.year} {text}" if len(text) < 3 else text for text in times]
    of_weeks = role == "week" or bool(words(columns.named(role)) & WEEK)
    dates = parse_dates(times, source.date_order, columns.cite(role), weeks=of_weeks, daily=False)
    days = np.where(np.isnat(dates), np.nan, dates.astype(np.int64))
    if not (known := np.unique(dates[~np.isnat(dates)]).astype(np.int64)).size:
        return days, 1
    first, last = main_span(known, lambda first, last: False)
    days[(days < first) | (days > last)] = np.nan
    weekly = table.coverage.step == 7 if table.measures else role == "week" or weekday_of_weeks(known) is not None
    if not weekly:
        return days, 1
    weekday = int(np.bincount(known % 7).argmax())
    if table.measures:  # its weeks are those of the counts
        to_end = (table.coverage.last - weekday) % 7
    else:
        to_end = 6 * dated_by_start(columns, source, weekday, counts_are_new=True)
    return days + (weekday - days + 3) % 7 - 3 + to_end, 7
