"""The dates of listed cases: which to believe, and which days the list covers. Days since 1970, with NaN for none."""

import numpy as np

from surto.data.calendar import as_date, day_number, epi_week, epi_week_end, numbered_day
from surto.data.counts import LEAD_IN
from surto.support.arrays import Flags

TO_NOTIFICATION = 365  # an onset further back than this is a date of birth, or has the wrong year
TO_ENTRY = 3 * 365  # offices do enter cases years late
EARLY = 60  # a patient can fall ill after being registered, but not this long after
MISSING_YEAR = 300  # days with no notification, in a list that is otherwise busy
RARE = 0.02
LULL = 3  # days on which an office may enter only older forms
SURPRISING = 10  # cases that were due, where a list has none


def dates_of_cases(
    onset: np.ndarray, notified: np.ndarray | None, entered: np.ndarray | None, step: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each case's onset, or NaN where its other dates belie it, and the day by which it belongs in the list."""
    blank = np.full(len(onset), np.nan, np.float32)
    notified, entered = (blank if days is None else days for days in (notified, entered))
    notified = np.where(_belied(notified, entered, TO_ENTRY), np.nan, notified)
    if not np.isnan(entered).all():  # the entries show when the list was begun, and when it was exported
        early, late = np.nanmin(entered) - EARLY, np.nanmax(entered) + step - 1
        onset = _without_rare(onset, (onset > late) | (notified < early))
        notified = _without_rare(notified, (notified < early) | (notified > late))
    unnotified = np.isnan(notified)
    mistyped = np.where(unnotified, _belied(onset, entered, TO_ENTRY), _belied(onset, notified, TO_NOTIFICATION))
    onset = np.where(mistyped, np.nan, onset)
    listed = np.where(unnotified, np.where(np.isnan(onset), entered, onset), notified)
    first, last = _bulk(listed)
    return onset, np.where((listed >= first) & (listed <= last), listed, np.nan)


def report_days(entered: np.ndarray | None, listed: np.ndarray, dated: Flags) -> tuple[np.ndarray, int]:
    """The day on which each case became known, or NaN, and the date of the data."""
    report = listed if entered is None else np.where(_belied(listed, entered, TO_ENTRY), np.nan, entered)
    return report, int(np.nanmax(np.fmax(report, listed)[dated]))


def onset_span(onset: np.ndarray, notified: np.ndarray, told: bool) -> tuple[int, int] | None:
    """The first and last day of a list that was cut by onset, as its notifications show by running on after that."""
    if np.isnan(onset).all():
        return None
    last, opened, closed = int(np.nanmax(onset)), int(notified.min()), int(notified.max())
    first = int(np.nanmin(onset, where=onset > opened - LEAD_IN, initial=opened))
    due = np.sum((onset > 2 * last - closed) & (notified <= last))  # as many would have begun since, and be listed
    for start, end in zip(_years(first + 7), _years(last - 7), strict=True):
        within = 0 <= np.nanmin(onset) - start[0] < LEAD_IN and closed > end[1]
        if end[1] - 7 < last <= end[1] and (told or within or (due > SURPRISING and closed > end[1])):
            return start[0] if 0 <= first - start[0] < 7 else first, end[1]
    return (first, last) if told or (due > SURPRISING and closed > last + 7) else None


def _years(day: int) -> list[tuple[int, int]]:
    """The first and last day of its epidemiological year, and of its calendar year."""
    date = numbered_day(day)
    epidemiological, year = epi_week(date)[0], as_date(date).year
    start, following = (day_number(epi_week_end(epidemiological + years, 1)) - 6 for years in (0, 1))
    return [(start, following - 1), (day_number(f"{year:04}-01-01"), day_number(f"{year:04}-12-31"))]


def covered_days(listed: np.ndarray, report: np.ndarray, known_on: int, step: int) -> np.ndarray:
    """The last day of each period whose cases the list holds.

    It runs on to the date of the data if, with the usual delays, few cases of those days would be known yet. If many
    would, the list was closed earlier, as a year's file is. In mid-year, a few days without a new case are no closing.
    """
    days = np.unique(listed).astype(np.int64)
    if step > 1:  # a case with no onset is listed by its report, on any weekday
        days = days[days % step == np.bincount(listed.astype(np.int64) % step).argmax()]
    first, last = int(days[0]), int(days[-1])
    due = np.sum((listed > 2 * last - known_on) & (report <= last))
    before, after = np.array([last - 7, last + 7], "datetime64[D]").astype("datetime64[Y]")
    lull = known_on - last <= LULL and before == after
    return without_missing_years(np.arange(first, (known_on if lull or due <= SURPRISING else last) + 1, step), listed)


def without_missing_years(covered: np.ndarray, listed: np.ndarray) -> np.ndarray:
    days = np.unique(listed)
    if len(listed) > days[-1] - days[0]:
        for at in np.flatnonzero(np.diff(days) > MISSING_YEAR):
            covered = covered[(covered <= days[at]) | (covered >= days[at + 1])]
    return covered


def _without_rare(days: np.ndarray, odd: Flags) -> np.ndarray:
    return np.where(odd, np.nan, days) if odd.mean() < RARE else days


def _belied(earlier: np.ndarray, later: np.ndarray, most: int) -> Flags:
    return (later - earlier > most) | (earlier - later > EARLY)


def _bulk(listed: np.ndarray) -> tuple[float, float]:
    """The first and last day, without the few that lie years from the rest."""
    days, counts = np.unique(listed[~np.isnan(listed)], return_counts=True)
    starts = np.flatnonzero(np.diff(days, prepend=-np.inf) > 2 * 365)
    sizes = np.add.reduceat(counts, starts)
    large = np.flatnonzero(sizes >= min(RARE * counts.sum(), sizes.max()))
    return days[starts[large[0]]], days[np.append(starts[1:], len(days))[large[-1]] - 1]
