"""The whole forecaster on synthetic series: seasons, nowcast draws, calendars, the verdict and the track record."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from surto.data.diseases import COVID_19, load_disease
from surto.data.late_reports import LateReports
from surto.data.series import RawSeries, Series
from surto.estimate.alerts.verdict import Verdict, checked_against_rt, direction, grade
from surto.estimate.clean.prepare import prepare
from surto.estimate.forecast.editions import Kind, shipped
from surto.estimate.forecast.forecaster import exceedance, pooled
from surto.estimate.forecast.hub import LEVELS
from surto.estimate.forecast.predict import predict
from surto.estimate.forecast.season_projection import project_season, summarise_season
from surto.estimate.forecast.track_record import record_rows
from surto.estimate.nowcast.estimate import nowcast
from surto.ingest.api import read_raw, read_series
from surto.report.text import say
from surto.results.schemas import FORECAST, FORECAST_RECORD
from surto.support.messages import Message

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
DENGUE = load_disease("dengue")
MEDIAN = 11


def series(cases, step=1, last="2025-05-31", disease=COVID_19):
    dates = np.datetime64(last) - step * np.arange(len(cases))[::-1]
    return Series(dates, {"cases": np.asarray(cases, float)}, population=1e7, step=step, disease=disease)


def yearly(dates):
    """Weekly cases that peak at 4,034 on 5 April."""
    return 200 * np.exp(3 * np.cos(2 * np.pi * (dates - np.datetime64("2025-04-05")).astype(float) / 365.25))


def seasonal(last, years=8):
    dates = np.datetime64(last) - 7 * np.arange(52 * years)[::-1]
    return series(np.random.default_rng(0).poisson(yearly(dates)), 7, last, DENGUE)


def cases_of(known):
    return predict(known).forecasts[0].quantiles


@pytest.mark.parametrize("last", ["2025-01-11", "2025-06-14"])
def test_a_seasons_rise_and_fall_are_forecast_better_than_by_the_last_week(last):
    known = seasonal(last)
    truth = yearly(known.dates[-1] + 7 * np.arange(1, 5))
    found = cases_of(known)
    assert ((found[:, 1] < truth) & (truth < found[:, -2])).all()
    assert abs(found[:, MEDIAN] - truth).sum() < 0.5 * abs(known.values["cases"][-1] - truth).sum()


def test_the_same_weeks_are_forecast_by_what_followed_them_in_earlier_years():
    rising, falling = (seasonal(last).values["cases"] for last in ("2025-01-11", "2025-06-14"))
    up, down = (
        predict(series(np.r_[years[:-45], np.full(45, 1200)], 7, disease=DENGUE)) for years in (rising, falling)
    )
    assert down.forecasts[0].quantiles[-1, MEDIAN] < 1000 < 1400 < up.forecasts[0].quantiles[-1, MEDIAN]
    assert (up.verdict.reason.code, down.verdict.reason.code) == ("verdict_season_up", "verdict_season_down")


def test_weeks_that_await_reports_are_bridged_and_the_verdict_is_dated_before_them():
    whole = seasonal("2025-02-22")
    known = replace(whole, regular={"cases": np.r_[whole.values["cases"][:-8], np.full(8, np.nan)]})
    found, truth = predict(known), yearly(whole.dates[-1] + 7 * np.arange(1, 5))
    quantiles = found.forecasts[0].quantiles
    assert (found.forecasts[0].reference, found.verdict.date) == (whole.dates[-1], whole.dates[-9])
    assert ((quantiles[:, 1] < truth) & (truth < quantiles[:, -2])).all()
    assert (quantiles[:, 16] / quantiles[:, 6] > cases_of(whole)[:, 16] / cases_of(whole)[:, 6]).all()


@pytest.mark.parametrize(("step", "disease"), [(1, COVID_19), (7, DENGUE)])
def test_the_nowcasts_uncertainty_widens_the_forecast_and_weakens_the_verdict(step, disease):
    sure = series(100 * step * np.exp(0.02 * step * np.arange(140 // step)), step, "2025-01-11", disease)
    recent = sure.values["cases"][-21 // step :]
    errors = np.outer(stats.norm.ppf(np.linspace(0.0025, 0.9975, 200)), np.linspace(0, 0.6, len(recent)))
    unsure, same = (replace(sure, draws={"cases": recent * np.exp(size * errors)}) for size in (1, 0))
    assert cases_of(same) == pytest.approx(cases_of(sure), rel=0.03)
    assert np.ptp(cases_of(unsure)[0, [1, -2]]) > 2 * np.ptp(cases_of(sure)[0, [1, -2]])
    assert 0.5 < predict(unsure).verdict.p_growing < predict(sure).verdict.p_growing - 0.1


@pytest.mark.parametrize("growth", [-0.04, -0.02, 0.02, 0.04])
@pytest.mark.parametrize("step", [1, 7])
def test_steady_growth_goes_on_damped_and_gets_its_verdict(growth, step):
    cases = 300 * step * np.exp(growth * step * np.arange(-112 // step, 0))
    found = predict(series(cases, step))
    assert 1 / 3 < np.log(found.forecasts[0].quantiles[0, MEDIAN] / cases[-7 // step :].sum()) / (7 * growth) < 1.3
    assert found.verdict.grade == ("growing" if growth > 0 else "shrinking")
    assert found.verdict.reason.code == ("verdict_week_up" if growth > 0 else "verdict_week_down")


def test_level_counts_are_unclear_and_thin_ones_get_no_verdict():
    found = predict(series(np.full(70, 50)), weeks=0)
    assert (found.forecasts, found.verdict.p_growing, found.verdict.grade) == ((), 0.5, "unclear")
    small, thin = (predict(series(np.resize(weeks, 10), 7)) for weeks in ([2, 3], [2, 2]))
    assert (small.verdict.grade, thin.verdict) == ("unclear", None)
    assert predict(series(np.full(70, 1))).forecasts[0].quantiles[0, MEDIAN] == 7


def test_grades_begin_where_the_contract_says():
    probabilities = (0.8, 0.79, 0.6, 0.59, 0.41, 0.4, 0.21, 0.2)
    names = ("growing", *["likely_growing"] * 2, *["unclear"] * 2, *["likely_shrinking"] * 2, "shrinking")
    assert tuple(map(grade, probabilities)) == names


@settings(max_examples=60, derandomize=True)
@given(st.lists(st.floats(-0.5, 0.5), min_size=2, max_size=30), st.sampled_from([COVID_19, DENGUE]))
def test_a_verdict_points_the_way_of_the_forecast_and_says_why(growth, disease):
    cases = (3000 * np.exp(np.cumsum(growth))).round().clip(50)
    found = predict(series(cases, 7, disease=disease))
    ahead, behind = found.forecasts[0].quantiles[:2, MEDIAN].sum(), cases[-2:].sum()
    assert found.verdict.grade == "unclear" or (ahead > behind) == (found.verdict.p_growing > 0.5)
    for language in ("en", "pt"):
        assert say(found.verdict.reason, language).endswith(".")


def test_weeks_that_end_on_wednesdays_are_forecast_by_saturday():
    [found] = predict(series(np.full(20, 700), 7, last="2025-06-04")).forecasts
    assert str(found.reference) == "2025-05-31"
    assert found.quantiles[:, MEDIAN] == pytest.approx(700, abs=2)
    assert found.quantiles[0, 0] >= 400  # four of the first week's days are known


def test_a_hubs_numbering_names_the_same_weeks():
    [found] = predict(series(np.full(31, 50))).forecasts
    ours, theirs = (
        [dict(zip(FORECAST.columns, row, strict=True)) for row in found.rows("BA", first)] for first in (1, 0)
    )
    assert (theirs[0]["reference_date"], theirs[0]["horizon"], theirs[-1]["horizon"]) == ("2025-06-07", 0, 3)
    assert [{**row, "reference_date": "2025-05-31", "horizon": row["horizon"] + 1} for row in theirs] == ours


def test_no_forecast_uses_coefficients_that_were_learnt_after_its_date():
    known = series(100 * np.exp(np.sin(np.arange(140) / 20)), last="2021-03-06")
    earlier, all_but_that = (
        {day: each for day, each in shipped(Kind.UNSEASONAL).items() if day <= np.datetime64(limit)}
        for limit in ("2021-03-06", "2021-01-31")
    )
    assert np.array_equal(predict(known, editions=earlier).forecasts[0].quantiles, cases_of(known))
    assert not np.array_equal(predict(known, editions=all_but_that).forecasts[0].quantiles, cases_of(known))


def test_a_pool_is_the_mixture_of_its_parts():
    parts = np.repeat([stats.norm(100, 10).ppf(LEVELS), stats.norm(115, 20).ppf(LEVELS)], [7, 3], axis=0)
    found = pooled(parts)
    assert 0.7 * stats.norm(100, 10).cdf(found) + 0.3 * stats.norm(115, 20).cdf(found) == pytest.approx(
        LEVELS, abs=0.008
    )
    assert exceedance(parts, np.repeat([110, 95], [7, 3])) == pytest.approx(0.7 * 0.1587 + 0.3 * 0.8413, abs=0.005)


@pytest.mark.parametrize("scale", [1, 3])
def test_the_outlook_finds_the_peak_and_total_of_a_season(scale):
    known = seasonal("2025-02-15")
    larger = known.values["cases"] * np.where(known.dates > np.datetime64("2024-10-05"), scale, 1)
    season = project_season(replace(known, values={"cases": larger}))
    found, truth = summarise_season(season), scale * yearly(season.dates)
    assert (found.first_week, found.weeks_known, found.seasons) == ("2024-10-12", 19, 7)
    assert abs(found.peak_week.median - truth.argmax()) <= 2
    assert found.peak_cases.lower < truth.max() < found.peak_cases.upper
    assert found.total_cases.lower < truth.sum() < found.total_cases.upper
    assert found.total_cases.median == pytest.approx(truth.sum(), rel=0.5)
    assert found.total_cases.earlier_median == pytest.approx(truth.sum() / scale, rel=0.02)


@pytest.mark.parametrize("week", range(0, 53, 4))
def test_the_outlook_covers_the_season_of_next_week_whatever_awaits_reports(week):
    whole = seasonal(np.datetime64("2024-10-05") + 7 * week)
    season = project_season(replace(whole, regular={"cases": np.r_[whole.values["cases"][:-8], np.full(8, np.nan)]}))
    assert whole.dates[-1] + 7 in season.dates
    assert season.paths.shape[1] == len(season.dates)
    assert np.array_equal(
        season.paths[0, : season.known], whole.values["cases"][:-8][np.isin(whole.dates[:-8], season.dates)]
    )


def test_without_seasons_or_earlier_years_there_is_no_outlook():
    assert project_season(seasonal("2025-02-15", years=3)) is None
    assert project_season(replace(seasonal("2025-02-15"), disease=COVID_19)) is None


def test_the_track_record_holds_the_forecasts_of_past_saturdays_and_their_outcomes():
    known = series(np.random.default_rng(2).poisson(200 * np.exp(np.sin(np.arange(250) / 30))))
    rows = [dict(zip(FORECAST_RECORD.columns, row, strict=True)) for row in record_rows(known, 4)]
    assert len(rows) == 32
    then, cases = known.select(known.dates <= np.datetime64("2025-05-03")), known.values["cases"]
    earliest = {
        day: each for day, each in shipped(Kind.UNSEASONAL).items() if day <= np.datetime64(rows[0]["reference_date"])
    }
    [forecast] = predict(then, editions=earliest).forecasts
    assert [row["median"] for row in rows[-4:]] == forecast.quantiles[:, MEDIAN].tolist()
    assert [row["observed"] for row in rows[-4:]] == cases[-28:].reshape(4, 7).sum(axis=1).tolist()
    assert rows[-1]["flat"] == cases[-35:-28].sum()
    completed = np.r_[cases[:-7], 2 * cases[-7:]]
    late = replace(known, regular={"cases": completed}, draws={"cases": completed[None, -14:]})
    assert len(list(record_rows(late, 4))) == 31


@pytest.mark.parametrize(("growth", "p_growing", "held"), [(0.03, 0.1, 0.41), (-0.03, 0.9, 0.59), (0.03, 0.9, 0.9)])
def test_a_direction_that_rt_contradicts_is_unclear(growth, p_growing, held):
    known = series(1000 * np.exp(growth * np.arange(70)))
    found = checked_against_rt(Verdict(known.dates[-1], p_growing, Message("verdict_steady")), known)
    assert found.p_growing == held
    assert ("R(t)" in say(found.reason, "pt")) == (held != p_growing)


def test_sao_paulo_is_growing_before_its_worst_month(shared):
    found = predict(read_series(shared / "data/wcota/cases-brazil-states.csv", "SP", end="2021-03-10"))
    assert direction(found.verdict.p_growing) == 1


def test_rios_dengue_is_not_shrinking_three_weeks_before_its_peak(shared):
    raw = read_raw(shared / "data/sinan/dengue_rio_2010_2014.csv.gz", disease="dengue", as_of="2012-03-31")
    found = predict(nowcast(prepare(raw), raw.late, np.random.default_rng(1)).series)
    assert direction(found.verdict.p_growing) >= 0
    quantiles = found.forecasts[0].quantiles
    assert (quantiles[:, 1] < 8535).all() and (quantiles[:, -2] > 8535).all()  # the final count of one of those weeks


@pytest.mark.parametrize("drawn", [["cases"], ["deaths"], ["cases", "deaths"]])
@pytest.mark.parametrize("last", ["2025-05-31", "2025-06-04"])
def test_either_series_may_have_a_nowcast(drawn, last):
    known = replace(series(np.zeros(70), last=last), values={"cases": np.full(70, 300.0), "deaths": np.full(70, 30.0)})
    draws = {name: np.random.default_rng(0).poisson(known.values[name][-14:], (200, 14)) * 1.0 for name in drawn}
    cases, deaths = predict(replace(known, draws=draws)).forecasts
    assert cases.quantiles[:, MEDIAN] == pytest.approx(2100, rel=0.05)
    assert deaths.quantiles[:, MEDIAN] == pytest.approx(210, rel=0.05)


@pytest.mark.parametrize("disease", ["covid19", "dengue", "influenza", "measles", "zika"])
@pytest.mark.parametrize("exported", range(-6, 8))
def test_a_weekly_export_gets_a_verdict_and_a_forecast_on_any_day_of_the_week(disease, exported):
    dates = np.datetime64("2025-08-30") - 7 * np.arange(35)[::-1]
    counts = {"new_cases": np.random.default_rng(0).poisson(500, len(dates)).astype(float)}
    raw = RawSeries(dates, counts, step=7, disease=load_disease(disease), late=LateReports(dates[-1] + exported))
    known = nowcast(prepare(raw), raw.late, np.random.default_rng(0)).series
    found = predict(known)
    assert found.verdict.date == known.last_known() <= dates[-1] + exported - known.disease.reporting_delay
    [forecast] = found.forecasts
    assert len(forecast.quantiles) == min(4, 18 - (dates[-1] - found.verdict.date).astype(int) // 7)
    assert ((forecast.quantiles[:, 5] < 500) & (forecast.quantiles[:, -6] > 500)).all()


def unaided(final, step=7):
    """As an export has these counts on their last day, with nothing to show its delays."""
    reported = np.round(final.values["cases"] * (1 - 10 ** (-((final.dates[-1] - final.dates).astype(int) + 3) / 56)))
    raw = RawSeries(final.dates, {"new_cases": reported}, step=step, disease=DENGUE, late=LateReports(final.dates[-1]))
    return nowcast(prepare(raw), raw.late, np.random.default_rng(0)).series


@pytest.mark.parametrize("step", [1, 7])
def test_a_rise_in_the_incomplete_weeks_raises_the_verdict_and_the_forecast(step):
    days = np.arange(-252, 57, step)
    known = unaided(series(20 * step * np.exp(0.05 * days.clip(-7)), step, "2025-02-15", DENGUE), step)
    found = predict(known)
    assert (found.verdict.grade, found.verdict.reason.code) == ("growing", "verdict_reported")
    assert found.verdict.date == known.dates[-1] - 56
    assert (found.forecasts[0].quantiles[:, MEDIAN] > 7 / step * known.values["cases"].max() / 1.2).all()


def test_a_fall_in_the_incomplete_weeks_changes_nothing():
    steady, falling = (series(500 * np.exp(rate * np.arange(-40, 9).clip(0)), 7, disease=DENGUE) for rate in (0, -0.5))
    assert predict(unaided(steady)).verdict == predict(unaided(falling)).verdict
    assert np.array_equal(cases_of(unaided(steady)), cases_of(unaided(falling)))


def test_a_season_is_no_smaller_than_what_has_been_reported_of_it():
    final = seasonal("2025-01-11")
    final.values["cases"][-8:] *= 1.8 ** np.arange(1, 9)
    known = unaided(final)
    assert summarise_season(project_season(known)).peak_cases.lower >= known.values["cases"][-8:].max() > 4034


@pytest.mark.parametrize(("weekly", "lowest", "highest"), [(0, 0, 0.05), (75, 0.2, 0.8), (750, 0.9, 1)])
def test_the_chance_of_an_epidemic_follows_the_diseases_limit(weekly, lowest, highest):
    town = replace(series(np.full(30, weekly), 7, "2025-03-15", DENGUE), population=100_000)  # the limit is 300
    found = predict(town, weeks=0)
    assert lowest < found.p_high < highest
    assert str(found.high_by) == "2025-04-12"
    assert predict(replace(town, population=None)).p_high is None
    assert predict(replace(town, disease=COVID_19)).p_high is None
