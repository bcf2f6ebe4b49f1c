import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surto.data.series import Series
from surto.estimate.clean.imputation import impute
from surto.estimate.rt.estimate import columns
from surto.estimate.rt.headline import headline as of_regular_counts
from surto.estimate.rt.infectiousness import serial_weights
from surto.estimate.rt.methods import cori, transmission
from surto.results.schemas import RT

pytestmark = pytest.mark.filterwarnings("error")
WEIGHTS = serial_weights(4.7, 2.9)
DAYS = np.arange(98)


def headline(counts, weights, step=1):
    regular = impute(counts, step)
    return of_regular_counts(regular.counts, weights, step, weight=regular.weights)


def lotka_euler(growth):
    return 1 / (WEIGHTS @ np.exp(-growth * np.arange(len(WEIGHTS))))


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("growth", [-0.05, 0, 0.03, 0.12])
def test_steady_growth_gives_the_lotka_euler_r(growth, step):
    counts = (1e5 * np.exp(growth * DAYS)).reshape(-1, step).sum(axis=1)
    assert headline(counts, WEIGHTS, step).mean[35 // step :] == pytest.approx(lotka_euler(growth), rel=0.01)


@pytest.mark.parametrize("fault", ["weekdays", "dump", "dump on the last day", "outage"])
def test_reporting_bends_cori_but_not_the_headline(fault):
    counts = 300 * np.exp(0.01 * DAYS)
    if fault == "weekdays":
        counts *= np.array([0.2, 1.5, 1.5, 1.3, 1.2, 1, 0.3])[DAYS % 7]
    elif fault == "outage":
        counts[60:66], counts[66] = 5, counts[60:67].sum() - 30
    else:
        counts[60 if fault == "dump" else -1] *= 20
    ours, plain = (np.abs(method(counts, WEIGHTS).mean[35:] / lotka_euler(0.01) - 1) for method in (headline, cori))
    assert ours.max() < 0.04
    assert plain.max() > (ours.max() if fault == "weekdays" else 0.5)


def test_a_true_surge_is_followed():
    counts = 50 * np.exp(0.25 * (DAYS - 70).clip(0))
    assert headline(counts, WEIGHTS).mean[-1] == pytest.approx(lotka_euler(0.25), rel=0.05)


def test_the_interval_widens_with_the_noise():
    rng = np.random.default_rng(0)
    estimates = [headline(rng.poisson(rng.gamma(size, 1000 / size, 98)) * 1.0, WEIGHTS) for size in (1e9, 50, 3)]
    poisson, some, much = (np.nanmedian(np.log(each.upper / each.lower)) for each in estimates)
    assert poisson == pytest.approx(2 * 1.96 / np.sqrt(7000), rel=0.2)
    assert 3 * poisson < some < much / 3


def test_days_that_await_a_bulletin_get_no_row_and_the_last_week_is_provisional():
    dates = np.datetime64("2021-01-01") + DAYS
    estimate = headline(np.r_[np.full(96, 100.0), np.nan, np.nan], WEIGHTS)
    table = [dict(zip(RT.columns, row, strict=True)) for row in RT.from_arrays(columns(estimate, dates, "headline"))]
    assert table[-1]["date"] == dates[95]
    assert table[-1]["mean"] == pytest.approx(1, abs=1e-3)
    assert [row["provisional"] for row in table] == [False] * 89 + [True] * 7


def test_a_silence_dates_the_latest_estimate_before_it_until_that_is_stale():
    assert headline(np.r_[np.full(80, 100.0), np.ones(10)], WEIGHTS).mean[79:] == pytest.approx([1], abs=1e-3)
    assert headline(np.r_[np.full(80, 100.0), np.zeros(60)], WEIGHTS).reason[-1] == "not_reported"


@pytest.mark.parametrize("quiet", [np.zeros(20), np.r_[np.full(30, 50.0), np.zeros(70)]], ids=["first", "return"])
@pytest.mark.parametrize("growth", [0.02, 0.1])
def test_an_outbreak_that_is_noticed_late_has_no_rt_until_its_infectors_are_known(quiet, growth):
    found = of_regular_counts(np.r_[quiet, 8 * np.exp(growth * np.arange(20))], WEIGHTS).mean[len(quiet) :]
    assert np.isfinite(found[15:]).all()
    assert found[np.isfinite(found)] == pytest.approx(lotka_euler(growth), rel=0.06)


@pytest.mark.parametrize(("interval", "r"), [((21, 7), 1.6), ((21, 7), 0.6), ((2.5, 1.6), 1.2), ((2.5, 1.6), 0.9)])
def test_weekly_counts_give_r_for_dengues_interval_and_influenzas(interval, r):
    weights = serial_weights(*interval)
    daily = [1e4 if r > 1 else 1e9] * len(weights)
    for _ in range(7 * 26):
        daily.append(r * (daily[1 - len(weights) :] @ weights[:0:-1]))
    weekly = np.reshape(daily[-7 * 20 :], (-1, 7)).sum(axis=1)
    assert headline(weekly, weights, 7).mean[-8:] == pytest.approx(r, rel=0.02)


@pytest.mark.parametrize("step", [1, 7])
def test_the_interval_carries_the_nowcasts_draws(step):
    counts, weights = np.full(210 // step, 1e5), serial_weights(60, 3)  # the last week infects nobody yet
    draws = np.linspace(0.6e5, 1.6e5, 201)[:, None].repeat(7 // step, axis=1)
    sure, unsure = (of_regular_counts(counts, weights, step, draws=each) for each in (None, draws))
    assert (unsure.lower[-1], unsure.mean[-1], unsure.upper[-1]) == pytest.approx((0.625, 1, 1.575), rel=0.02)
    assert unsure.upper[-8] == pytest.approx(sure.upper[-8], rel=0.005)


def test_filled_days_widen_the_interval():
    counts, weight = np.full(98, 1000.0), np.ones(98)
    weight[81:91] = 0
    sure, filled = (of_regular_counts(counts, WEIGHTS, weight=each) for each in (None, weight))
    assert filled.upper[-1] - 1 > 2 * (sure.upper[-1] - 1)


@given(
    st.lists(st.sampled_from([0, 0, 1, 3, 40, 41, 1e3, 1e7, np.nan]), min_size=1, max_size=90),
    st.sampled_from([1, 7]),
    st.sampled_from([(4.7, 2.9), (1.01, 0.1), (20, 7)]),
)
def test_any_past_gives_ordered_intervals_or_reasons_and_steady_counts_after_it_give_one(past, step, interval):
    counts = np.r_[past, np.full(280 // step, 300.0)]
    found = headline(counts, serial_weights(*interval), step)
    shown = found.reason == ""
    assert len(shown) == len(counts)
    assert found.mean[-1] == pytest.approx(1, abs=0.01)
    assert np.isnan(found.mean[~shown]).all()
    assert ((found.lower > 0) & (found.lower < found.mean) & (found.mean < found.upper))[shown].all()
    assert np.isfinite(found.upper[shown]).all()


def test_only_the_weeks_that_a_nowcast_changes_notably_are_provisional():
    dates, expected = np.datetime64("2024-01-01") + np.arange(140), np.full(140, 100.0)
    reported = expected * np.r_[np.full(119, 0.99), np.full(21, 0.8)]
    draws = expected[-84:] + np.array([[-1], [1]])
    series = Series(dates, {"cases": reported}, nowcast={"cases": expected}, draws={"cases": draws})
    assert transmission(series, ["headline"]).tables[0]["provisional"].tolist() == [False] * 119 + [True] * 21


def test_a_blank_last_estimate_leaves_no_latest():
    dates, counts = np.datetime64("2021-01-01") + np.arange(60), np.full(60, 20.0)
    latest = transmission(Series(dates, {"cases": counts})).latest
    assert (latest.date, latest.mean) == (str(dates[-1]), pytest.approx(1))
    assert transmission(Series(dates, {"cases": np.r_[counts[:50], np.ones(10)]})).latest is None
