"""The next season, on synthetic seasons whose distribution is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from epiweeks import Week
from hypothesis import given
from hypothesis import strategies as st

import surto
from surto.data.calendar import epi_week_end
from surto.data.diseases import COVID_19, load_disease
from surto.data.series import Series
from surto.estimate.forecast.next_season import next_season

DENGUE = load_disease("dengue")
ORDERED = ["lower_95", "lower_90", "lower_80", "lower_50", "pred", "upper_50", "upper_80", "upper_90", "upper_95"]


def usual(dates):
    return 200 * np.exp(1.5 * np.cos(2 * np.pi * (dates - np.datetime64("2020-04-04")).astype(float) / 365.25))


def seasons(last=(2022, 25), weeks=520, population=None, scale=1.0):
    dates = epi_week_end(*last) - 7 * np.arange(weeks)[::-1]
    return Series(dates, {"cases": (scale * usual(dates)).round()}, population=population, step=7, disease=DENGUE)


def with_cases(series, cases):
    return replace(series, values={"cases": cases})


@pytest.mark.parametrize(
    ("last", "year", "weeks"),
    [((2022, 25), 2022, 52), ((2025, 25), 2025, 53), ((2022, 40), 2022, 52), ((2022, 41), 2023, 52)],
)
def test_sundays_from_week_41_to_week_40(last, year, weeks):
    found = next_season(seasons(last)).columns
    assert found["date"][[0, -1]].tolist() == [Week(year, 41).startdate(), Week(year + 1, 40).startdate()]
    assert len(found["date"]) == weeks
    np.testing.assert_allclose(found["pred"], usual(found["date"] + 6), rtol=0.2)


def test_intervals_hold_seasons_like_the_earlier_ones():
    rng, held, totals = np.random.default_rng(0), [], []
    whole = seasons((2023, 40), 52 * 11)
    for _ in range(300):
        cases = rng.poisson(whole.values["cases"] * rng.lognormal(0, 0.9, 11).repeat(52)).astype(float)
        found = next_season(with_cases(whole, cases).select(whole.dates <= epi_week_end(2022, 25)))
        held.append((found.columns["lower_90"] <= cases[-52:]) & (cases[-52:] <= found.columns["upper_90"]))
        totals.append(found.whole.lower <= cases[-52:].sum() <= found.whole.upper)
    assert 0.83 < np.mean(held) < 0.95
    assert np.mean(totals) > 0.85


@pytest.mark.parametrize("blank", [0, np.nan])
@pytest.mark.parametrize("lost", [slice(-80, None), slice(200, 310)])
def test_years_without_reports_are_not_quiet_years(blank, lost):
    series = seasons()
    cases = series.values["cases"].copy()
    cases[lost] = blank
    found, whole = next_season(with_cases(series, cases)), next_season(series)
    np.testing.assert_allclose(found.columns["pred"], whole.columns["pred"], rtol=0.1)


@pytest.mark.parametrize(("reported", "low", "high"), [(0.1, 0.95, 1.05), (5, 1.5, 5)])
def test_incomplete_weeks_can_only_raise_it(reported, low, high):
    series = seasons()
    cases, last = series.values["cases"], np.arange(520) >= 512
    late = replace(
        with_cases(series, cases * np.where(last, reported, 1)), nowcast={"cases": np.where(last, np.nan, cases)}
    )
    assert low < next_season(late).whole.total / next_season(series).whole.total < high


def test_recent_seasons_count_more():
    series, trend = seasons((2022, 5)), np.geomspace(0.3, 3, 520)
    rising, falling = (next_season(with_cases(series, series.values["cases"] * each)) for each in (trend, trend[::-1]))
    assert rising.whole.total > 1.5 * falling.whole.total


def test_days_give_what_their_weeks_do():
    weekly = seasons()
    days = np.arange(weekly.dates[0] - 6, weekly.dates[-1] + 4)
    daily = Series(days, {"cases": np.r_[weekly.values["cases"].repeat(7) / 7, 0, 0, 0]}, disease=DENGUE)
    assert next_season(daily).whole == next_season(weekly).whole


def test_the_chance_of_an_epidemic_follows_the_incidence():
    at_limit = 4 * 200 * np.exp(1.5) / 0.003  # people among whom the usual peak is 300 per 100,000 in four weeks
    small, middling, large = (next_season(seasons(population=at_limit * times)).whole for times in (0.05, 1, 50))
    assert small.p_epidemic > 0.97
    assert 0.45 < middling.p_epidemic < 0.7
    assert large.p_epidemic < 0.02
    assert next_season(seasons()).whole.p_epidemic is None


@given(st.integers(1, 400), st.integers(1, 52), st.sampled_from([0, 0.001, 1, 1000]), st.integers(0, 1000))
def test_any_series_gives_ordered_counts_or_nothing(weeks, week, scale, seed):
    series, rng = seasons((2020, week), weeks, 5000, scale), np.random.default_rng(seed)
    cases = rng.poisson(series.values["cases"] * rng.lognormal(0, 2, weeks)).astype(float)
    cases[rng.integers(weeks) :][: rng.integers(60)] = np.nan
    if found := next_season(with_cases(series, cases)):
        assert (np.diff([found.columns[name] for name in ORDERED], axis=0, prepend=0) >= 0).all()
        assert 0 <= found.whole.lower <= found.whole.total <= found.whole.upper <= 5000
    else:
        assert weeks < 220


def test_the_public_function(tmp_path):
    series = seasons()
    pd.DataFrame({"date": series.dates, "new_cases": series.values["cases"]}).to_csv(tmp_path / "a.csv", index=False)
    table = surto.next_season(surto.read_series(tmp_path / "a.csv", disease="dengue", complete=True))
    assert sorted(table) == sorted(["date", *ORDERED])
    assert table.date[0] == pd.Timestamp("2022-10-09")
    with pytest.raises(surto.InputError, match="earlier seasons"):
        surto.next_season(surto.read_series(tmp_path / "a.csv", disease="dengue", complete=True, start="2021-10-10"))
    with pytest.raises(surto.InputError, match="season_start"):
        surto.next_season(surto.read_series(tmp_path / "a.csv", disease=COVID_19.name))


def test_weeks_that_never_had_a_case_get_none_but_a_first_epidemic_is_possible():
    series = seasons(population=10_000)
    found = next_season(with_cases(series, 3.0 * (series.values["cases"] > 850)))
    assert found.columns["upper_95"][[0, -1]].tolist() == [0, 0]
    assert found.columns["upper_95"].max() >= 3
    assert 0 < found.whole.p_epidemic < 0.5
