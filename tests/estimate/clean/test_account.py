"""Cleaning accounts for every case, and says what each period's count rests on."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surto.data.late_reports import LateReports, PublishedEstimate
from surto.data.series import RawSeries, Series
from surto.estimate.clean import clean
from surto.estimate.clean.prepare import prepare
from surto.estimate.nowcast.estimate import nowcast
from surto.support.files import load, save

NAN = np.nan
FIRST = np.datetime64("2021-06-01")
FAULTS = ("blank", "gap", "zeros", "outage", "dump", "backlog", "revision", "mistyped", "stopped")


def raw_of(step=1, first=FIRST, **reported):
    columns = {role: np.array(values, dtype=float) for role, values in reported.items()}
    return RawSeries(first + step * np.arange(len(next(iter(columns.values())))), columns, step=step)


@st.composite
def faulty_counts(draw):
    """Synthetic new counts, with up to five faults of reporting that may overlap."""
    rng, periods = np.random.default_rng(draw(st.integers(0, 999))), draw(st.integers(12, 120))
    level = draw(st.sampled_from([0.5, 8, 300]))
    new = rng.poisson(level * np.exp(np.sin(np.arange(periods) / 15))).astype(float)
    faults = st.tuples(st.sampled_from(FAULTS), st.integers(1, periods - 2), st.integers(1, 20))
    for fault, first, length in draw(st.lists(faults, min_size=1, max_size=5)):
        end, batch = min(first + length, periods - 1), round(10 * level * length)
        if fault in ("gap", "zeros"):
            new[end] = np.nansum(new[first : end + 1])
        if fault in ("blank", "gap", "zeros", "outage"):
            new[first:end] = {"zeros": 0, "outage": new[first:end] // 10}.get(fault, NAN)
        elif fault == "backlog":
            new[first:end] *= 4
        elif fault == "stopped":
            new[first:] = 0
        else:
            new[first] += -batch if fault == "revision" else batch
            new[first + 1] -= batch * (fault == "mistyped")
    return new


@settings(max_examples=300)
@given(faulty_counts(), st.sampled_from([1, 7]), st.sampled_from([None, 0, 5000]), st.integers(0, 10), st.booleans())
def test_every_reported_case_is_cleaned_or_removed(new, step, opening, skipped, christmas):
    """`opening` is None for a source of new counts, and otherwise the total before a cumulative one."""
    totals = np.where(np.isnan(new), NAN, (opening or 0) + np.nancumsum(new))
    columns = {"new_cases": new} if opening is None else {"cumulative_cases": totals}
    raw = raw_of(step, FIRST + 190 * christmas, **columns)
    series = prepare(replace(raw, start=raw.dates[skipped]))
    found, values = series.accounts["cases"], series.values["cases"]
    restarts = sum(each.amount for each in prepare(raw).repairs if each.kind == "restart")
    assert found.reported == totals[np.isfinite(totals)][-1] + restarts
    assert np.nansum(values) + sum(found.removed.values()) == pytest.approx(found.reported, abs=1e-5)
    assert found.cleaned == np.nansum(values)
    if not skipped and "earlier" not in found.removed and found.reported >= 0 and opening is None:
        arrived = (np.nan_to_num(values) - np.nan_to_num(new)).clip(0).sum()
        assert sum(found.moved.values()) == pytest.approx(arrived, abs=1e-5)
    untouched = (series.weight("cases") == 1) & (np.nanmin(totals) >= 0)  # a total below zero is raised first
    for repair in series.repairs:
        untouched &= (series.dates < repair.start) | (series.dates > repair.end + series.step)
    assert series.counts("cases")[untouched] == pytest.approx(series.raw["cases"][untouched])


@pytest.mark.parametrize(
    ("reported", "removed", "moved"),
    [
        ({"new_cases": [20] * 30}, {}, {}),
        ({"cumulative_cases": [2, 12, NAN, NAN, 42, 50]}, {}, {"gap": 20}),
        ({"new_cases": [20] * 7 + [0, 0, 60, 20]}, {}, {"zeros": 40}),
        ({"new_cases": [10] * 10 + [1000, -980] + [10] * 8}, {}, {"outlier": 990}),
        ({"new_cases": [100] * 30 + [-50] + [100] * 5}, {}, {"revision": 140}),  # 14 days give up 10 each
        ({"cumulative_cases": 5000 + 10 * np.arange(10)}, {"earlier": 5000}, {}),
        ({"new_cases": [5, -7]}, {"negative_total": -2}, {"revision": 5}),
    ],
)
def test_each_repair_says_what_it_moved_or_removed(reported, removed, moved):
    found = prepare(raw_of(**reported)).accounts["cases"]
    assert (found.removed, found.moved) == (removed, pytest.approx(moved))


def test_a_dump_stays_in_the_cleaned_total_and_the_account_is_stored(tmp_path):
    save(tmp_path / "series.json", prepare(raw_of(new_cases=[60] * 50 + [8060] + [60] * 9, new_deaths=[1] * 60)))
    cases, deaths = load(tmp_path / "series.json", Series).accounts.values()
    assert (cases.reported, cases.cleaned, cases.dumped) == pytest.approx((11_600, 11_600, 8000))
    assert (deaths.reported, deaths.dumped) == (60, 0)


def test_a_repair_that_loses_cases_raises(monkeypatch):
    monkeypatch.setattr(clean, "_spread_revisions", lambda new, step: [] if new.clip(0, out=new).size else None)
    with pytest.raises(RuntimeError, match="accounts for 3,500 of 3,450"):
        prepare(raw_of(new_cases=[100] * 30 + [-50] + [100] * 5))


def test_each_period_says_what_it_rests_on_and_the_nowcast_overwrites_nothing():
    raw = raw_of(7, new_cases=[100] * 10 + [NAN] + [100] * 10 + [NAN] * 9 + [100] * 20 + [80, 40])
    estimate = np.array([100.0, 100])
    published = PublishedEstimate(raw.dates[-2:], estimate, estimate - 10, estimate + 10)
    series, rng = prepare(replace(raw, late=LateReports(raw.dates[-1]))), np.random.default_rng(0)
    completed = nowcast(series, LateReports(raw.dates[-1], published=published), rng).series
    assert completed.weight("cases")[[0, 10, 25, -3, -1]].tolist() == [1, 0, 0, 1, 1]
    assert completed.counts("cases")[[0, 10, 25, -3]] == pytest.approx([100, 100, NAN, 100], nan_ok=True)
    assert not completed.incomplete("cases").any()
    assert (completed.regular["cases"][-1], completed.counts("cases")[-1]) == (40, 100)
    assert nowcast(series, LateReports(raw.dates[-1]), rng).series.incomplete("cases")[-1]
