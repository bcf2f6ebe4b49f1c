from datetime import date, timedelta
from math import isnan, nan

import pytest

from surto.data.series import Status
from surto.results.curve import Curve
from surto.results.schemas import SERIES, NowcastRow, RepairRow
from surto.results.weeks import Weekly

SATURDAY = date(2025, 2, 15)


def weekly(reported, estimates=(), last=SATURDAY, repairs=()):
    """`estimates` are those of the last weeks."""
    estimates = [*reported[: len(reported) - len(estimates)], *estimates]
    dates = [last - timedelta(weeks=back) for back in reversed(range(len(reported)))]
    rows = [NowcastRow(day, "cases", x, y, y, y) for day, x, y in zip(dates, reported, estimates, strict=True)]
    return Weekly.of_counts(rows, repairs)


def test_each_week_has_one_status():
    repair = RepairRow("cases", "gap", date(2025, 1, 19), date(2025, 1, 25), 5)  # from Sunday to Saturday
    view = weekly([nan, 10, 10, 10, 10, 10], [30, nan], repairs=[repair])
    expected = ["UNKNOWN", "REPORTED", "REPAIRED", "REPORTED", "NOWCAST", "INCOMPLETE"]
    assert [week.status.name for week in view.weeks] == expected
    assert (view.left_out, view.unsettled) == (view.weeks[-1:], view.weeks[-2:-1])
    assert view.unreported_share == 0.5


def test_a_week_that_awaits_reports_is_not_an_outcome():
    assert weekly([100, 200, 300], [105, 400, nan]).observed() == {date(2025, 2, 1): 100}


def test_weeks_that_end_on_wednesdays_are_shared_between_saturdays():
    assert weekly([70, 140], last=date(2025, 2, 19)).observed() == {SATURDAY: pytest.approx(4 * 10 + 3 * 20)}


def test_the_beds_of_a_week_are_the_mean_of_its_days():
    blank = SERIES.row(*[nan] * len(SERIES.columns))
    periods = [blank._replace(date=SATURDAY + timedelta(i), ward=100.0 + i) for i in range(-9, 3)]
    assert Weekly.of_beds(Curve.of(periods, "ward"), 1, []).weeks == [(SATURDAY, 97, 97, 97, 97, Status.REPORTED)]


def test_the_year_so_far_is_set_against_the_same_weeks_of_the_year_before():
    assert weekly([1] * 52 + [2] * 7).year_to_date() == (2025, 1, 7, 14, 7)
    *known, year_before = weekly([1] * 48 + [nan] + [2] * 2).year_to_date()
    assert (known, isnan(year_before)) == ([2025, 6, 7, 4], True)
