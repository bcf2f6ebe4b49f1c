from dataclasses import replace

import numpy as np
import pytest

from surto.data.late_reports import LateReports
from surto.estimate.clean.prepare import prepare
from surto.estimate.nowcast.estimate import nowcast
from surto.estimate.nowcast.replay import as_of
from surto.estimate.nowcast.scores import PastNowcast, nowcast_scores, past_nowcasts
from surto.estimate.nowcast.unreported import Week


def trials_on(raw, day):
    known = as_of(raw, day)
    return past_nowcasts(nowcast(prepare(known), known.late, np.random.default_rng(1)), raw, day)


@pytest.mark.parametrize("step", [1, 7])
def test_trials_hold_what_was_known_then_and_in_the_end(triangle, final, step):
    cases = triangle(np.full(280, 30), 10)
    raw = final(280, step, cases=cases)
    day = raw.dates[-1] - 70
    trials = trials_on(raw, day)
    assert [trial.horizon for trial in trials] == [-3, -2, -1, 0]
    for trial in trials:
        began = (cases.onsets > trial.week.date - 7) & (cases.onsets <= trial.week.date)
        assert trial.final == cases.counts[began].sum()
        assert trial.week.reported == cases.counts[began & (cases.reports <= day)].sum()


def test_weeks_that_are_still_filling_in_or_were_not_estimated_are_not_scored(triangle, final):
    raw = final(280, 7, cases=triangle(np.full(280, 30), 10))
    today = as_of(raw, raw.dates[-1])
    settled = raw.dates[-1] - 2 * raw.disease.reporting_delay
    assert [trial.week.date for trial in trials_on(today, settled + 14)] == [settled - 7, settled]
    assert not trials_on(replace(raw, late=LateReports(raw.late.known_on)), settled)


def test_scores_are_shares_of_the_final_counts():
    day = np.datetime64("2024-03-30")
    trials = [
        PastNowcast(day, Week(day, "cases", 10, 80, 50, 90), 100),
        PastNowcast(day, Week(day - 7, "cases", 200, 340, 250, 400), 300),
    ]
    assert list(nowcast_scores(trials)) == [
        ("cases", "all", 2, 60 / 400, 190 / 400, 20 / 400, 0.5),
        ("cases", 0, 1, 0.2, 0.9, -0.2, 0),
        ("cases", -1, 1, 40 / 300, 100 / 300, 40 / 300, 1),
    ]
