"""A region's forecasts, verdict and chance of an epidemic: the function behind `surto.forecast` and its stage."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from surto.data.calendar import WEEK, days_between, last_saturday
from surto.data.context import Context
from surto.data.series import BEDS, Series
from surto.data.weeks import by_week
from surto.estimate.alerts.alert import WARNING_FROM, WARNING_UNTIL
from surto.estimate.alerts.verdict import Verdict, checked_against_rt, verdict_of
from surto.estimate.forecast.editions import Editions, Schooling, learner_for
from surto.estimate.forecast.forecaster import Distribution, Learner, forecast, towards_model
from surto.estimate.forecast.hub import MOST_WEEKS, TARGETS, Forecast
from surto.estimate.forecast.situation import as_reported, up_to_highest_week
from surto.models.fit.settings import FitSettings
from surto.models.model import Model
from surto.support.arrays import Day, Floats
from surto.support.errors import InputError
from surto.support.messages import Message

MODEL_ONLY_ERROR = 0.6  # the relative error of a number of beds that only a model gives
MODEL_ONLY_DAYS = 21  # of deaths, on which that number rests
MODEL_ONLY_LEVELS = np.arange(1, 100, 2) / 100  # of that error, each of which stands for one draw


@dataclass(frozen=True)
class ConfiguredModel:
    """A compartmental model with the config's choices."""

    label: str
    model: Model
    settings: FitSettings = FitSettings()  # noqa: RUF009 (it is frozen)
    grouped: bool = False


@dataclass(frozen=True)
class Prediction:
    forecasts: tuple[Forecast, ...] = ()
    messages: tuple[Message, ...] = ()  # what was left out, and why
    verdict: Verdict | None = None
    models_used: bool = True  # False where a model was left out because the disease is seasonal
    p_high: float | None = None  # that the four weeks after the data's last whole one have an epidemic's cases
    high_by: Day | None = None  # the Saturday that ends those weeks
    p_high_before: float | None = None  # the same without the last week, where that decides if a warning stands
    schooling: Schooling | None = None


def predict(
    series: Series,
    weeks: int = MOST_WEEKS,
    models: Sequence[ConfiguredModel] = (),
    editions: Editions | None = None,
    context: Context = Context(),  # noqa: B008 (it is frozen)
) -> Prediction:
    """Forecast `weeks` weeks of a prepared series. A model that cannot take part is named, and the rest stands."""
    if not len(series.dates):
        return Prediction()
    learner, schooling = learner_for(series.disease, series.dates[-1], context.panel, editions)
    end = last_saturday(series.dates[-1]) + MOST_WEEKS * WEEK
    paths, messages = _modelled(models, series, end)
    cases = distribution(series, "cases", context, learner, paths)
    floor = cases and floor_of(series, context, learner)
    found = Prediction(verdict=_verdict(series, cases) if cases else None)
    if cases and (p_high := _p_high(cases, floor)) is not None:
        earlier = series.select(series.dates <= series.dates[-1] - WEEK)
        before = forecast(earlier, "cases", context, learner) if WARNING_UNTIL <= p_high < WARNING_FROM else None
        p_high_before = _p_high(before, floor_of(earlier, context, learner)) if before else None
        found = replace(found, p_high=p_high, high_by=end, p_high_before=p_high_before)
    if not weeks:
        return found
    series = _with_modelled_beds(series, paths, end) if cases else series
    others = [distribution(series, name, context, learner, paths if cases else {}) for name in list(TARGETS)[1:]]
    forecasts = [weekly.first_weeks(weeks) for each in (cases, *others) if each and (weekly := each.by_week())]
    if not forecasts:
        return found
    if forecasts[0].name == "cases" and floor and (lowest := floor.by_week()):
        forecasts[0] = forecasts[0].at_least(lowest)
    used = not any(_ignored(each, series) for each in models)
    return replace(found, forecasts=tuple(forecasts), messages=tuple(messages), models_used=used, schooling=schooling)


def distribution(
    series: Series, name: str, context: Context, learner: Learner, paths: dict[str, Floats]
) -> Distribution | None:
    """The forecast, with the models' say. They know no seasons, so in a seasonal disease they move only the beds."""
    found = forecast(series, name, context, learner)
    heard = name in paths and (name in BEDS or series.disease.season_start is None)
    return towards_model(found, paths[name]) if found and heard else found


def floor_of(series: Series, context: Context, learner: Learner) -> Distribution | None:
    """The forecast from the highest incomplete week, where there is one. Nothing is forecast lower than this."""
    higher = up_to_highest_week(series)
    return forecast(higher, "cases", as_reported(context), learner) if higher else None


def _verdict(series: Series, cases: Distribution) -> Verdict | None:
    seasons = cases.situation.seasons
    seasonal_growth = np.nan_to_num(seasons.weight * seasons.growth[:, 1]).item()
    own = cases.situation.own
    verdict = verdict_of(cases.series, cases.p_growing(), own.weekly[:, -4:][:, own.unbroken[0, -4:]], seasonal_growth)
    return verdict and checked_against_rt(verdict, series)


def _p_high(cases: Distribution, floor: Distribution | None) -> float | None:
    limits, population = cases.series.disease.incidence_limits, cases.series.population
    if not limits or not population:
        return None
    return round(max(each.p_reaching(limits.epidemic_cases(population)) for each in (cases, floor) if each), 2)


def _with_modelled_beds(series: Series, paths: dict[str, Floats], end: np.datetime64) -> Series:
    """Beds that have no data take a model's values as their past, with draws for how far out those may be."""
    deaths = np.nansum(series.values.get("deaths", np.empty(0))[-MODEL_ONLY_DAYS // series.step :])
    error = np.sqrt(MODEL_ONLY_ERROR**2 + 1 / (deaths + 1))
    factors = (MODEL_ONLY_LEVELS / (1 - MODEL_ONLY_LEVELS)) ** (error * 3**0.5 / np.pi)  # log-logistic
    for name in (name for name in BEDS if name in paths and name not in series.values):
        past = paths[name][: -days_between(series.dates[-1], end)]
        past = (by_week(past, mean=True) if series.step > 1 else past)[-len(series.dates) :].clip(0)
        estimate = np.r_[np.full(len(series.dates) - len(past), np.nan), past]
        series = replace(
            series,
            values={**series.values, name: np.full(len(estimate), np.nan)},
            regular={**series.regular, name: estimate},
            draws={**series.draws, name: np.outer(factors, past)},
        )
    return series


def _modelled(
    models: Sequence[ConfiguredModel], series: Series, end: np.datetime64
) -> tuple[dict[str, Floats], list[Message]]:
    """The median of the models' daily values up to `end`, for each series that one of them has."""
    fits, messages = [], []
    for each in models:
        if (ignored := _ignored(each, series)) or each.grouped or not each.model.seeds:
            code = "forecast_seasonal" if ignored else "forecast_grouped" if each.grouped else "forecast_unseeded"
            messages.append(Message.of(code, model=each.label))
            continue
        from surto.estimate.forecast.mechanistic import fitted_paths, unused_settings  # Numba is slow to import

        try:
            fits.append(fitted_paths(each.model, each.settings, series, end))
        except Exception as error:  # whatever a user's model does, the forecast must stand
            if not isinstance(error, InputError):
                logging.getLogger(__name__).warning("The model %s failed.", each.label, exc_info=True)
            messages.append(Message.of("forecast_unfitted", model=each.label))
        else:
            if unused := unused_settings(each.model, each.settings):
                messages.append(Message.of("forecast_settings", model=each.label, settings=unused))
    paths = {}
    for name in TARGETS:
        if own := [fit[name] for fit in fits if name in fit]:
            paths[name] = np.median([path[-min(map(len, own)) :] for path in own], axis=0)
    return paths, messages


def _ignored(each: ConfiguredModel, series: Series) -> bool:
    """Models know no seasons, so for a seasonal disease they are used only for beds."""
    return series.disease.season_start is not None and not each.model.observations.keys() & set(BEDS)
