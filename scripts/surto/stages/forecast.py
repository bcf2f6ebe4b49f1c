"""Forecast each region's next weeks, the rest of its season and the next season, and replay its last forecasts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from surto.config.estimates import Forecast
from surto.config.models import ModelEntry
from surto.config.root import Config
from surto.config.rt import Rt
from surto.data.context import Context
from surto.data.series import BEDS, Series
from surto.estimate.forecast.next_season import next_season
from surto.estimate.forecast.predict import ConfiguredModel, Prediction, predict
from surto.estimate.forecast.season_projection import project_season, season_columns, summarise_season
from surto.estimate.forecast.track_record import record_rows
from surto.models.fit.settings import settings_of
from surto.models.uncertainty.borrowed import borrowed_rates
from surto.pipeline.context import load_context
from surto.pipeline.layout import RegionFiles
from surto.pipeline.loop import Task
from surto.pipeline.regions import Reported, by_default, entries
from surto.results.forecast import ForecastNotes
from surto.results.region import RegionInfo
from surto.results.schemas import FORECAST, FORECAST_HUB, FORECAST_RECORD, NEXT_SEASON, SEASON
from surto.stages import strata
from surto.stages.problems import for_disease
from surto.support.files import load, publish, save

OTHER_TABLES = (FORECAST_HUB, FORECAST_RECORD, SEASON, NEXT_SEASON)


@dataclass(frozen=True)
class Forecaster:
    """The configured forecaster, which the backtest runs too. It sees nothing but the series and its context."""

    settings: Forecast
    rt: Rt
    entries: Sequence[ModelEntry]
    default: bool = False  # the config names no models

    @classmethod
    def of(cls, region: RegionInfo, config: Config) -> "Forecaster":
        return cls(config.forecast, config.rt, entries(region, config), by_default(config))

    @property
    def files(self) -> list[Path]:
        return [path for entry in self.entries for path in entry.files()]

    def __call__(self, series: Series, context: Context) -> Prediction:
        series = self.rt.applied(series)
        chosen = [for_disease(each, series) if self.default else each for each in self.entries]
        models = [
            ConfiguredModel(each.label, each.model(), settings_of(each.model_dump(), each.model()), bool(each.groups))
            for each in chosen
        ]
        found = predict(series, self.settings.weeks, models, context=context)
        if not any(each.name in BEDS and each.name not in series.values for each in found.forecasts):
            return found
        with_beds = [each.model for each in models if each.model.observations.keys() & set(BEDS)]
        borrowed = [note for model in with_beds for note in borrowed_rates(model, series.disease)]
        return replace(found, messages=(*borrowed, *found.messages))


def tasks(region: RegionInfo, files: RegionFiles, config: Config) -> Iterator[Task]:
    forecaster, table = Forecaster.of(region, config), files.tables() / FORECAST.file
    if region.estimated:
        outputs = [files.prediction, table, files.result("forecast.json")]
        outputs += [files.tables() / each.file for each in OTHER_TABLES]
        yield Task("forecast", run, (forecaster,), [files.series, files.raw, *forecaster.files], outputs)
    elif not region.simulated and not region.absent:
        yield Task("forecast", warn_only, (), [files.series, files.raw], [files.prediction, table])
    else:
        yield Task("forecast", leave_blank, (), [], [table])
    yield from strata.tasks(region, files, config)


def run(files: RegionFiles, forecaster: Forecaster) -> None:
    series, context = load(files.series, Series), load_context(load(files.raw, Reported).context)
    prediction = forecaster(series, context)
    season = project_season(series, context=context) if prediction.forecasts else None
    past = record_rows(forecaster.rt.applied(series), forecaster.settings.weeks, context)
    outlook = summarise_season(season) if season else None
    save(files.prediction, prediction)
    coming = next_season(series)
    whole = coming.whole if coming else None
    notes = ForecastNotes(prediction.messages, outlook, prediction.models_used, whole, prediction.schooling)
    publish(files.result("forecast.json"), notes)
    NEXT_SEASON.write_columns(files.tables(), [coming.columns] if coming else [])
    FORECAST.write(files.tables(), forecast_rows(prediction, files.id))
    FORECAST_HUB.write(files.tables(), forecast_rows(prediction, files.id, first_horizon=0))
    FORECAST_RECORD.write(files.tables(), past)
    SEASON.write_columns(files.tables(), [season_columns(season)] if season else [])


def warn_only(files: RegionFiles) -> None:
    """A region with too few cases for any other estimate can still be on the eve of an epidemic."""
    series, context = load(files.series, Series), load_context(load(files.raw, Reported).context)
    save(files.prediction, without_forecasts(series, context))
    leave_blank(files)


def without_forecasts(series: Series, context: Context) -> Prediction:
    """The verdict and the chance of an epidemic alone."""
    return predict(series, weeks=0, context=context)


def leave_blank(files: RegionFiles) -> None:
    FORECAST.write(files.tables(), [])


def forecast_rows(prediction: Prediction, location: str, first_horizon: int = 1) -> list[tuple[Any, ...]]:
    return [row for each in prediction.forecasts for row in each.rows(location, first_horizon)]
