"""The columns of dates of a list of cases, as days since 1970, with NaN for none."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from surto.data.calendar import MONDAY, SUNDAY, numbered_day
from surto.ingest.dates import parse_dates, read_date
from surto.ingest.headers import WEEK, WEEK_END, words
from surto.ingest.layouts.columns import Columns
from surto.ingest.layouts.entries import export_day, imputed
from surto.ingest.layouts.onsets import covered_days, dates_of_cases, onset_span, report_days, without_missing_years
from surto.ingest.layouts.periods import check_calendar, dated_by_start, weekday_of_weeks
from surto.ingest.layouts.scan import Scan
from surto.ingest.layouts.swaps import by_delays, by_weeks, swapped
from surto.ingest.source import Source
from surto.support.arrays import Dates, Flags
from surto.support.errors import InputError

Days = dict[str, np.ndarray]  # each row's day, by the role of the column

DATES = ("report_date", "notified", "died", "closed")


@dataclass(frozen=True)
class CaseDates:
    """Each row's days, and what they show of the list."""

    onset: np.ndarray  # NaN where it cannot be right
    notified: np.ndarray  # or the best of its other dates
    listed: np.ndarray  # the one of those two by which the list was cut
    report: np.ndarray
    unreported: Flags  # the rows whose date of report was imputed
    dated: Flags  # the rows that lie in the covered days
    covered: np.ndarray
    known_on: int
    cut_by_onset: bool


def case_dates(
    columns: Columns,
    source: Source,
    days: Days,
    step: int,
    rows: Flags,
    place: np.ndarray,
    order: Callable[[np.ndarray], np.ndarray],
) -> CaseDates:
    """`order` ranks some rows by what they hold."""
    entered, notified = days.get("report_date"), days.get("notified")
    same = entered is not None and columns.roles["report_date"] == columns.roles.get("notified")
    if same and "report_date" not in source.columns:
        columns.guess("known_as_notified", "own_list", "columns: {report_date: null}", column=columns.named("notified"))
    began = days["date"] if same or notified is None else np.fmax(notified, days["date"])
    if entered is not None and source.mend_dates and (last := export_day(entered, began, days["date"])):
        date, late = str(numbered_day(last)), int(np.sum(entered > last))
        columns.guess(
            "exported", "entries_stop", "mend_dates: false", column=columns.named("report_date"), date=date, rows=late
        )
        entered = np.where(entered > last, np.nan, entered)
    onset, notified = dates_of_cases(days["date"], entered if same else notified, entered, step)
    dated, listed = rows & ~np.isnan(notified), notified
    report, known_on = report_days(entered, notified, dated)
    unreported = np.isnan(report)
    report = np.fmax(imputed(report, notified, place, dated, order), onset).clip(max=known_on)
    span = None
    if step == 1 and source.cut_by != "notification" and (source.cut_by or "notified" in days):
        span = onset_span(onset[dated], notified[dated], bool(source.cut_by))
    if span:
        listed = np.where(np.isnan(onset), notified, onset).clip(*span)
        covered = without_missing_years(np.arange(span[0], min(span[1], known_on) + 1), listed[dated])
        if not source.cut_by:
            columns.guess("cut_by_onset", "onsets_stop", "cut_by: notification", date=str(np.datetime64(span[1], "D")))
    else:
        covered = covered_days(listed[dated], report[dated], known_on, step)
    check_calendar(covered, columns.table.name)
    dated &= np.isin(listed, covered)
    return CaseDates(onset, notified, listed, report, unreported, dated, covered, known_on, bool(span))


def read_days(columns: Columns, source: Source, scanned: Scan) -> tuple[Days, int]:
    """The dates of every column, and the days in a period. One order of day and month holds for them all."""
    coded = {role: scanned.column(columns.roles[role]) for role in DATES if role in columns.roles}
    texts = {"date": scanned.times} | {role: column.texts.to_pylist() for role, column in coded.items()}
    codes = {"date": scanned.time} | {role: column.codes for role, column in coded.items()}
    spellings = list(dict.fromkeys(text for column in texts.values() for text in column))
    cited = columns.cite("date" if "date" in columns.roles else "week")
    dates = _parsed(columns, source, spellings, cited)
    day = dict(zip(spellings, np.where(np.isnat(dates), np.nan, dates.astype(np.int64)).tolist(), strict=True))
    distinct = {role: np.array([day[text] for text in own], np.float32) for role, own in texts.items()}
    days = {role: own[codes[role]] for role, own in distinct.items()}
    days = {role: values for role, values in days.items() if not np.isnan(values).all()}
    if "date" not in days:
        raise InputError(
            f"{cited} has no date that can be read. A date needs a day, a month and a year, as in "
            "2020-03-31 or 31/03/2020."
        )
    if source.mend_dates and "date" in columns.roles:
        _swap_back(columns, scanned, days, distinct, codes)
    return _by_period(columns, source, days)


def _parsed(columns: Columns, source: Source, texts: list[str], cited: str) -> Dates:
    try:
        return parse_dates(texts, source.date_order, cited, weeks=not columns.is_notifications, guess=columns.guess)
    except InputError:
        if not source.mend_dates or not _week_roles(columns).get("date"):
            raise
    # The order is in doubt, and the list's weeks will settle it row by row.
    return np.array([next(filter(None, read_date(text)), None) for text in texts], dtype="datetime64[D]")


def _week_roles(columns: Columns) -> dict[str, str]:
    """The role of the column of weeks that goes with each column of dates."""
    roles = columns.roles
    weeks = {role: "notified_week" for role in ("date", *DATES) if roles.get(role, -1) == roles.get("notified")}
    return {role: week for role, week in ({"date": "onset_week"} | weeks).items() if week in roles}


def _swap_back(columns: Columns, scanned: Scan, days: Days, distinct: Days, codes: Days) -> None:
    roles = columns.roles
    sole = {roles[role]: role for role in reversed(days)}  # one column may have two roles
    own = {role: days[role] for role in days if role in sole.values()}

    def mend(role: str, rows: Flags, evidence: str, **details: str) -> None:
        if count := int(rows.sum()):
            own[role] = np.where(rows, swapped(distinct[role])[codes[role]], own[role])
            columns.guess("swapped", evidence, "mend_dates: false", column=columns.named(role), rows=count, **details)

    sure = {}
    for role, week in _week_roles(columns).items():
        weeks = scanned.column(roles[week])
        if role in own and (rows := by_weeks(columns, role, distinct[role], codes[role], weeks, week)) is not None:
            sure[role] = rows
            mend(role, rows, "own_weeks", weeks=columns.named(week))
    for role, rows in by_delays(own, sure).items():
        mend(role, rows, "dates_in_order")
    days |= {role: own[sole[roles[role]]] for role in days}


def _by_period(columns: Columns, source: Source, days: Days) -> tuple[Days, int]:
    """With each week dated by its last day."""
    onsets = np.unique(days["date"][~np.isnan(days["date"])]).astype(np.int64)
    weekly = weekday_of_weeks(onsets) is not None and not np.ptp(onsets % 7)
    weekday, starts = int(onsets[0] % 7) if weekly else SUNDAY, source.week_date != "end"
    named = {role: words(columns.named(role)) for role in days if role in columns.roles}
    of_weeks = [role for role, name in named.items() if name & WEEK and not name & WEEK_END]
    if weekly:
        if weekday == MONDAY and "date" in of_weeks and not source.week_date:
            columns.guess("monday_starts", "monday_weeks", "week_date: end")
            source = replace(source, week_date="start")
        starts = dated_by_start(columns, source, weekday, counts_are_new=True)
    for role in (list(days) if weekly else of_weeks) if starts else ():
        if np.nanmax((days[role] - weekday) % 7) == 0:  # a report on the weekday that names the weeks stands for one
            days[role] = days[role] + 6
    return days, 7 if weekly else 1
