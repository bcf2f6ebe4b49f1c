"""The learner, its examples and its editions, on synthetic data."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from surto.data.context import Context, Panel
from surto.data.diseases import load_disease
from surto.data.series import Series
from surto.estimate.forecast import editions
from surto.estimate.forecast.forecaster import forecast, forecast_together
from surto.estimate.forecast.hub import LEVELS, MEDIAN
from surto.estimate.forecast.network import MEMBERS, TARGET_WEIGHTS, Network, Schedule, _Pass
from surto.estimate.forecast.predict import predict
from surto.estimate.forecast.predictors import Predictors, all_predictors
from surto.estimate.forecast.situation import situation_of
from surto.estimate.forecast.targets import SPANS, Examples
from surto.estimate.forecast.training import past_situations, summed

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
DENGUE, MEASLES = load_disease("dengue"), load_disease("measles")
DATES = np.datetime64("2025-05-31") - 7 * np.arange(160)[::-1]


def examples(signals, conditions, outcomes, last=DATES[0]):
    arrays = (each.astype(np.float32) for each in (signals, conditions, outcomes))
    return Examples(*arrays, np.resize(last, len(signals)), np.ones(len(signals)))


def weekly(cases, disease=DENGUE, population=None):
    cases = np.asarray(cases, float)
    return Series(DATES[: len(cases)], {"cases": cases}, population=population, step=7, disease=disease)


def test_training_recovers_a_known_centre_spread_and_shape():
    rng, size = np.random.default_rng(0), 20_000
    signals, conditions = rng.normal(size=(size, 2)), rng.normal(size=(size, 1))
    errors = rng.logistic(size=(size, len(SPANS))) * np.exp(0.5 * conditions - 1.5)
    outcomes = signals @ [[0.7], [-0.3]] + np.where(errors > 0, 2, 1) * errors
    learnt = Network.untrained(2, 1, rng).trained(examples(signals, conditions, outcomes), Schedule(600, 0.01, 0), rng)
    found = learnt.quantiles(np.array([[1.0, 0], [0, 1]]), np.array([[-1.0], [1]]))[:, 0]
    assert found[:, MEDIAN] == pytest.approx([0.7, -0.3], abs=0.03)
    shape = stats.logistic.ppf(LEVELS) * np.where(LEVELS > 0.5, 2, 1)
    assert found - found[:, [MEDIAN]] == pytest.approx(np.outer(np.exp([-2, -1]), shape), rel=0.1)


def test_the_gradient_is_that_of_the_quantile_loss():
    rng = np.random.default_rng(0)
    weights = {name: rng.normal(0, 0.2, each.shape) for name, each in Network.untrained(3, 2, rng).weights.items()}
    signals, conditions, outcomes = (rng.normal(size=(20, width)) for width in (3, 2, len(SPANS)))
    outcomes[0, 4:] = np.nan

    def loss(weights):
        members = (Network({name: each[[row]] for name, each in weights.items()}) for row in range(MEMBERS))
        errors = outcomes[..., None] - [each.quantiles(signals, conditions) for each in members]
        return np.nansum(np.maximum(LEVELS * errors, (LEVELS - 1) * errors) * TARGET_WEIGHTS[:, None]) / len(signals)

    gradients = _Pass(weights, signals, conditions).gradients(outcomes)
    assert gradients.keys() == weights.keys()
    for name, gradient in gradients.items():
        step = rng.normal(0, 1e-8, gradient.shape)
        assert loss(weights | {name: weights[name] + step}) - loss(weights) == pytest.approx(
            (gradient * step).sum(), rel=1e-3, abs=0
        )


def test_an_edition_learns_nothing_from_outcomes_after_its_date():
    found = examples(np.ones((3, 1)), np.ones((3, 1)), np.ones((3, len(SPANS))), DATES[[0, 16, 20]]).known_by(DATES[20])
    assert np.isfinite(found.outcomes).tolist() == [[True] * len(SPANS), (SPANS[:, 1] <= 4).tolist()]


def test_the_shipped_editions_are_for_todays_predictors():
    steady = Series(DATES[-1] - np.arange(140)[::-1], {"cases": np.full(140, 50.0), "deaths": np.ones(140)})
    with np.load(editions.COEFFICIENTS) as stored:
        for name in steady.values:
            found = all_predictors(situation_of(steady, name, Context()))
            assert [*found.signals, *found.conditions] == stored["predictors"].tolist()
            assert found.matrices()[0] == pytest.approx(0, abs=1e-6)
    assert editions.COEFFICIENTS.stat().st_size < 1_000_000


def test_stored_editions_come_back(tmp_path, monkeypatch):
    shipped = {kind: editions.shipped(kind) for kind in editions.Kind}
    editions.store(shipped, ["a"], tmp_path / "copy.npz")
    monkeypatch.setattr(editions, "COEFFICIENTS", tmp_path / "copy.npz")
    for kind, dated in shipped.items():
        np.testing.assert_equal(
            {day: each.weights for day, each in editions.shipped.__wrapped__(kind).items()},
            {day: each.weights for day, each in dated.items()},
        )


def test_each_disease_has_the_learner_of_its_kind():
    kinds = [editions.kind_of(load_disease(name)) for name in ("zika", "rsv", "measles")]
    assert kinds == ["mosquito", "seasonal", "unseasonal"]


@pytest.mark.parametrize("week", [3, 60, 130])
def test_training_sees_a_past_week_as_a_forecast_saw_it(week):
    cases = np.random.default_rng(0).poisson(50 * np.exp(np.sin(np.arange(160) / 8)), (3, 160)) * 1.0
    panel = Panel(DATES, cases, np.array([1e4, 2e4, 4e4]))
    areas = {"health_region": summed(panel, np.array([0, 0, 1])), "state": summed(panel, np.zeros(3, int))}
    situation, later = past_situations(panel, areas, DENGUE, np.array([1]), np.array([week]))
    context = Context(weekly(cases[:2].sum(axis=0), population=3e4), weekly(cases.sum(axis=0), population=7e4))
    live = situation_of(weekly(cases[1, : week + 1], population=2e4), "cases", context)
    assert np.hstack(all_predictors(situation).matrices()) == pytest.approx(np.hstack(all_predictors(live).matrices()))
    assert later[0, :4].tolist() == cases[1, week + 1 : week + 5].tolist()


def test_the_forecaster_takes_any_predictors_and_learner():
    class Persistence:
        def quantiles(self, signals, conditions):
            return np.tile(signals[:, :, None] + stats.norm.ppf(LEVELS) / 10, (1, len(SPANS), 1))

    def growth(situation):
        return Predictors({"growth": situation.own.growth[:, 0] + 0.4}, {})

    found = forecast(weekly(np.full(20, 999)), "cases", Context(), Persistence(), growth)
    assert found.by_week().quantiles[:, MEDIAN] == pytest.approx(1000 * 1.1**4 - 1, abs=0.5)


def test_a_wave_all_around_raises_a_quiet_towns_forecast_and_chance_of_an_epidemic():
    town, rise = weekly(np.full(145, 3), population=10_000), 1.5 ** np.arange(-136, 9).clip(0)
    calm, wave = (
        predict(town, context=Context(weekly(60 * path, population=2e5), weekly(3000 * path, population=1e7)))
        for path in (np.ones(145), rise)
    )
    assert wave.forecasts[0].quantiles[-1, MEDIAN] > 1.5 * calm.forecasts[0].quantiles[-1, MEDIAN]
    assert wave.p_high > 3 * calm.p_high


def calm_regions(count):
    """A disease whose counts move far less than any that surto was trained on."""
    return Panel(DATES, np.random.default_rng(0).poisson(20_000, (count, len(DATES))) * 1.0, np.full(count, np.nan))


def test_the_users_sources_teach_what_the_shipped_model_does_not_know():
    panel = calm_regions(20)
    series = weekly(panel.cases[0], MEASLES)
    alone, few, taught = (predict(series, context=Context(panel=each)) for each in (None, calm_regions(1), panel))
    assert (alone.schooling.regions, few.schooling.regions, taught.schooling.regions) == (0, 0, 20)
    before, after = (each.forecasts[0].quantiles[:, [1, -2]] for each in (alone, taught))
    assert (np.diff(after) < 0.8 * np.diff(before)).all()
    assert (after[:, 0] < 19_700).all() and (after[:, 1] > 20_300).all()


def test_nothing_is_learnt_from_weeks_that_were_later_or_still_incomplete():
    panel = calm_regions(5)
    series = weekly(panel.cases[0, :120], MEASLES)

    def forecast_with_change_from(week):
        cases = panel.cases * np.where(np.arange(len(DATES)) >= week, 3, 1)
        return predict(series, context=Context(panel=replace(panel, cases=cases))).forecasts[0].quantiles

    complete = 120 - MEASLES.reporting_delay // 7
    assert np.array_equal(forecast_with_change_from(complete), forecast_with_change_from(len(DATES)))
    assert not np.array_equal(forecast_with_change_from(complete - 1), forecast_with_change_from(len(DATES)))


def test_zeros_from_before_reporting_began_are_no_wave():
    counts = [np.r_[np.full(40, first), np.full(6, 3000)] for first in (0, np.nan)]
    began, always = (predict(replace(weekly(each, MEASLES), draws={"cases": each[None, -12:]})) for each in counts)
    assert np.array_equal(began.forecasts[0].quantiles, always.forecasts[0].quantiles)


def test_cuts_of_a_series_are_forecast_together_as_they_are_alone():
    cases = np.random.default_rng(0).poisson(50 * np.exp(np.sin(np.arange(160) / 8)), (2, 160))
    context, learner = Context(state=weekly(cases.sum(axis=0)[:150])), editions.learner_for(DENGUE, DATES[-1], None)[0]
    cuts = [weekly(cases[0, :weeks]) for weeks in (0, 1, 30, 100, 160)]
    alone = [forecast(each, "cases", context, learner).changes for each in cuts[2:]]
    together = [each.changes for each in forecast_together(cuts, "cases", context, learner)]
    np.testing.assert_allclose(together, alone, atol=1e-5)


def test_a_winters_dip_after_new_year_is_not_carried_on():
    dates = np.datetime64("2025-01-18") - 7 * np.arange(110)[::-1]
    winter = 10_000 * np.exp(0.5 * np.cos(2 * np.pi * (dates - np.datetime64("2025-02-01")).astype(float) / 365.25))
    cases = winter * np.random.default_rng(0).lognormal(0, 0.05, 110) * np.r_[np.ones(108), 0.9, 0.75]
    [found] = predict(Series(dates, {"cases": cases}, step=7, disease=load_disease("srag"))).forecasts
    assert (found.quantiles[1:3, MEDIAN] > cases[-1]).all()
