"""Days, and epidemiological weeks and years.

A week runs from Sunday to Saturday, and is of the year that its Wednesday is. A day is a NumPy date. Where NaN must
stand for no date, it is a day number: the days since 1 January 1970.
"""

from datetime import date

import numpy as np

from surto.support.arrays import Dates, Day, Ints

WEEK = np.timedelta64(7, "D")
SATURDAY, SUNDAY, MONDAY = 2, 3, 4  # a day number's remainder by 7, as 1970 began on a Thursday


def as_day(day: Day | date | str) -> Day:
    return np.datetime64(day).astype("datetime64[D]")


def as_date(day: Day) -> date:
    return date.fromisoformat(str(day))


def day_number(day: Day | date | str) -> int:
    return int(as_day(day).astype(np.int64))


def numbered_day(number: float) -> Day:
    return np.datetime64(int(number), "D")


def days_between(first: Day, second: Day) -> int:
    return int((second - first) / np.timedelta64(1, "D"))


def last_saturday(day: Day) -> Day:
    """The end of the last whole epidemiological week: that day itself, if it is a Saturday."""
    return np.busday_offset(day, 0, roll="backward", weekmask="Sat")


def epi_weeks(days: Dates) -> tuple[Ints, Ints]:
    """The epidemiological year and week in which each day lies."""
    wednesdays = np.busday_offset(days + 3, 0, roll="backward", weekmask="Wed")
    years = wednesdays.astype("datetime64[Y]")
    return years.astype(np.int64) + 1970, (wednesdays - years).astype(np.int64) // 7 + 1


def epi_week(day: Day | date | str) -> tuple[int, int]:
    year, week = epi_weeks(np.array([as_day(day)]))
    return year.item(), week.item()


def epi_week_end(year: int, week: int) -> Day:
    """The Saturday of that week. One beyond `weeks_in_year` lies in the next year."""
    return last_saturday(np.datetime64(f"{year:04}-01-10")) + WEEK * (week - 1)  # week 1 ends on 4 to 10 January


def weeks_in_year(year: int) -> int:
    return days_between(epi_week_end(year, 1), epi_week_end(year + 1, 1)) // 7
