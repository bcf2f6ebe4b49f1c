"""Dates as people and programs write them. The order of day and month is settled for a whole column at once."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from surto.data.calendar import as_date, epi_week_end, weeks_in_year
from surto.ingest.notes import Record, config_hint
from surto.support.arrays import Dates
from surto.support.errors import InputError
from surto.support.text import fold

ANY_YEAR = r"(?<!\d)(?:19|20)\d\d(?!\d)"  # a pattern, for one within a text
ORDERS = ("day-first", "month-first", "year-first")
Readings = tuple[datetime.date | None, ...]  # one for each order

_NAMES = """
    janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro
    january february march april may june july august september october november december
"""
_MONTHS = {name[:length]: at % 12 + 1 for at, name in enumerate(_NAMES.split()) for length in (3, 4, 9)}
_FILLERS = re.compile(r"de|of|o|st|nd|rd|th|as|at|feira|(seg|ter|qua|qui|sex|sab|dom|mon|tue|wed|thu|fri|sat|sun)\w*")
_TIME = re.compile(r"(T|,?\s+)\d{1,2}[:h]\d\d(:\d\d([.,]\d+)?)?\s*([AP]\.?M\.?)?\s*(Z|UTC|GMT|BRT)?([+-][\d:]+)?", re.I)
_WEEK = re.compile(r"(?:se )?(?:(\d{4}) ?(w|se?)? ?(\d\d?)|(\d\d?) (\d{4}))")
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_NONE: Readings = (None, None, None)


def parse_dates(
    texts: Sequence[str],
    order: str | None,
    where: str,
    *,
    weeks: bool = False,
    daily: bool = False,
    guess: Record | None = None,
) -> Dates:
    """The date of each distinct text of a column, or NaT.

    With `weeks`, a week's number stands for its last day. With `daily`, the column is known to run day by day.
    """
    readings = [(day,) * 3 if weeks and (day := week_end(text)) else read_date(text) for text in texts]
    by_order = np.array(readings, dtype="datetime64[D]").reshape(-1, 3).T
    at, evidence = (ORDERS.index(order), None) if order else _order(by_order, where, daily)
    if guess and evidence:
        guess(ORDERS[at].replace("-", "_"), evidence, f"date_order: {'day-first' if at else 'month-first'}")
    fixed = (by_order[0] == by_order[1]) & (by_order[1] == by_order[2])
    return _unswapped(by_order[at].copy(), fixed, ORDERS[at], bool(order), where)


@lru_cache(maxsize=1 << 14)
def read_date(text: str) -> Readings:
    """What the text means in each order."""
    if len(text) > 60:
        return _NONE
    text = _TIME.sub("", text).strip(" \t\xa0'\"=")
    if whole := re.fullmatch(r"(\d{5,13}|\d\d[.,]\d{3})([.,]\d+)?", text, re.ASCII):
        return _from_digits(re.sub(r"\D", "", whole[1]))
    words = [word for word in re.findall(r"[0-9]+|[^\W0-9]+", fold(text)) if not _FILLERS.fullmatch(word)]
    numbers = [word for word in words if word.isascii() and word.isdigit()]
    if len(words) != 3 or len(numbers) < 2:
        return _NONE
    if len(numbers) == 2:
        month = next((_MONTHS[word] for word in words if word in _MONTHS), 0)
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return (_date(year, month, day),) * 3
    a, b, c = numbers
    if len(a) == 4:
        return (_date(a, b, c),) * 3
    return _date(c, b, a), _date(c, a, b), _date(a, b, c) if len(c) == 2 else None


@lru_cache(maxsize=1 << 14)
def week_end(text: str) -> datetime.date | None:
    """The last day of an epidemiological week such as 202501 or 01/2025, or of an ISO week such as 2025-W01."""
    if not (written := year_and_week(text)):
        return None
    year, week = written
    if "w" in text.lower():
        last = datetime.date(year, 12, 28).isocalendar().week
        return datetime.date.fromisocalendar(year, week, 7) if week <= last else None
    return as_date(epi_week_end(year, week)) if week <= weeks_in_year(year) else None


def year_and_week(text: str) -> tuple[int, int] | None:
    """As they are written, whether or not that year has so many weeks."""
    if not (found := _WEEK.fullmatch(fold(re.sub(r"[.,]00?$|(?<=^\d{3})\D", "", text.strip())))):
        return None
    year, week = int(found[1] or found[5]), int(found[3] or found[4])
    return (year, week) if 1900 < year < 2100 and 1 <= week <= 53 else None


def is_date(text: str) -> bool:
    """Whether the text can only be a date. A bare number could be a count."""
    return not re.fullmatch(r"\s*([\d.,]{1,7}|\d+([.,]\d+)?)\s*", text) and any(read_date(text))


def date_columns(header: Sequence[str], below: Sequence[Sequence[str]]) -> list[int]:
    """The columns that are headed by a date and do not hold dates: those of a wide table."""
    found = [at for at, cell in enumerate(header) if is_date(cell)]
    if not found:  # serials or dates such as 20200306 count where they run day by day or week by week
        days = {at: day for at, cell in enumerate(header) if cell.isdigit() and (day := read_date(cell)[0])}
        steps = set(np.diff(np.array(list(days.values()), dtype="datetime64[D]")).astype(int).tolist())
        found = list(days) if len(days) > 4 and steps in ({1}, {7}) else []
    dated = any(is_date(row[at]) for row in below for at in found[:20] if at < len(row))
    filled = any(cell.strip() for row in below for at in found[:20] for cell in row[at : at + 1])
    return found if len(found) > 1 and filled and not dated else []


def _from_digits(digits: str) -> Readings:
    if len(digits) == 5 and 18_000 < int(digits) < 73_000:  # a spreadsheet's serial, from 1949 to 2099
        return (_SERIAL_ZERO + datetime.timedelta(int(digits)),) * 3
    if len(digits) in (10, 13) and digits[0] == "1":  # seconds or milliseconds since 1970
        return (datetime.datetime.fromtimestamp(int(digits[:10]), datetime.UTC).date(),) * 3
    if len(digits) not in (7, 8):
        return _NONE
    digits = digits.zfill(8)
    if digits[:2] in ("19", "20") and (day := _date(digits[:4], digits[4:6], digits[6:])):
        return (day,) * 3
    if digits[4:6] not in ("19", "20"):
        return _NONE
    return _date(digits[4:], digits[2:4], digits[:2]), _date(digits[4:], digits[:2], digits[2:4]), None


def _date(year: str, month: str | int, day: str) -> datetime.date | None:
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return datetime.date(century + int(year), int(month), int(day)) if len(year) in (2, 4) else None
    except (ValueError, OverflowError):
        return None


def _order(by_order: Dates, where: str, daily: bool) -> tuple[int, str | None]:
    """A position in `ORDERS`, and the evidence for it if the order matters."""
    day_first, month_first, year_first = valid = ~np.isnat(by_order)
    spans = [_span(dates) for dates in by_order]
    if (year_first >= (day_first | month_first)).all() and 5 * spans[2] < spans[int(valid[1].sum() > valid[0].sum())]:
        return 2, "consecutive"
    only = [np.flatnonzero(day_first & ~month_first), np.flatnonzero(month_first & ~day_first)]
    fewer, more = sorted(only, key=len)
    if len(more) > 10 * len(fewer):
        return int(more is only[1]), "no_other_order"
    lines = config_hint("date_order: day-first", "date_order: month-first")
    if len(more):
        raise InputError(
            f"{where} mixes {len(only[0])} day-first date(s) with {len(only[1])} month-first. "
            f"Mend them, or leave the one kind unread.{lines}"
        )
    differ = np.flatnonzero(day_first & (by_order[0] != by_order[1]))
    if not differ.size or (daily and min(spans[:2]) < 12 and day_first.sum() > 1):
        return int(spans[1] < spans[0]), "consecutive" if differ.size else None
    raise InputError(
        f"{where} has ambiguous dates: they could be day-first or month-first, "
        f"and no day is above 12 to show which.{lines}"
    )


def _unswapped(dates: Dates, fixed: np.ndarray, chosen: str, told: bool, where: str) -> Dates:
    """A spreadsheet in another locale swaps day and month where it can, and leaves the other dates as text."""
    typed, left = dates[fixed].tolist(), dates[~fixed & ~np.isnat(dates)].tolist()
    if not typed or not left or any(day.day > 12 for day in typed) or any(day.day <= 12 for day in left):
        return dates
    swapped = dates.copy()
    swapped[fixed] = [datetime.date(day.year, day.day, day.month) for day in typed]
    if _breaks(swapped) >= _breaks(dates):
        return dates
    if told:
        return swapped
    raise InputError(
        f"{where}: a spreadsheet seems to have swapped day and month in {len(typed)} dates, "
        "and left the rest as text. Their order as typed puts them back." + config_hint(f"date_order: {chosen}")
    )


def _span(dates: Dates) -> float:
    days = dates[~np.isnat(dates)].astype(int)
    return float(np.ptp(days)) if days.size else np.inf


def _breaks(dates: Dates) -> int:
    return int((np.diff(np.unique(dates[~np.isnat(dates)])).astype(int) > 7).sum())
