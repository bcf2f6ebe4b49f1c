"""What notebooks call. `surto` itself offers these names, and docs/api.md describes them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any
from warnings import warn

import numpy as np
import pandas as pd
from pydantic import NonNegativeInt, PlainValidator

from surto import analysis
from surto.analysis import Analysis
from surto.config.load import checked
from surto.config.models import Bootstrap, ModelEntry
from surto.config.root import Config
from surto.config.rt import Rt
from surto.config.sources import DataConfig
from surto.data.calendar import as_day
from surto.data.series import Series
from surto.estimate.clean.prepare import prepare
from surto.estimate.forecast import next_season as coming
from surto.estimate.nowcast.estimate import Nowcast
from surto.estimate.rt.methods import METHODS, transmission
from surto.ingest.api import Where, read_region
from surto.ingest.region_data import RegionData
from surto.models import simulation
from surto.models.fit import diagnostics, search
from surto.models.library import load_model
from surto.models.scenarios.projection import Trajectories, reported_curves, trajectories_of
from surto.models.uncertainty import bootstrap as refits
from surto.models.uncertainty import profiles
from surto.models.uncertainty import sensitivity as sobol
from surto.models.uncertainty.borrowed import borrowed_rates
from surto.models.uncertainty.cautions import cautions
from surto.models.uncertainty.draws import Draws, summarise
from surto.models.uncertainty.parameters import estimates
from surto.pipeline.context import context_of
from surto.pipeline.regions import Members
from surto.report.text import say
from surto.results.provenance import Credit
from surto.results.schemas import FORECAST, NOWCAST, RT
from surto.stages.forecast import Forecaster, forecast_rows
from surto.stages.ingest import describe
from surto.stages.nowcast import completed
from surto.stages.problems import problem_for
from surto.support.arguments import checking, made_by
from surto.support.errors import InputError

__all__ = [
    "Analysis",
    "Fitted",
    "InputError",
    "analyse",
    "bootstrap",
    "fit",
    "forecast",
    "next_season",
    "nowcast",
    "profile",
    "read_series",
    "rt",
    "sensitivity",
    "simulate",
]

INTERVAL = ["estimate", "lower", "upper"]
WORKFLOW_ONLY = ("label", "regions", "method", "deviations", "rt_table", "serial_interval", "groups")


@dataclass(frozen=True, kw_only=True)
class ReadSeries(Series):
    """A prepared series that remembers what was read, from which `analyse` starts as the workflow does."""

    _read: RegionData = field(repr=False)
    _sources: tuple[Credit, ...] = field(repr=False)


def _day(given: Any) -> np.datetime64 | None:
    try:
        return None if given is None else as_day(given)
    except ValueError:
        raise ValueError("Write a date as year-month-day, such as 2020-03-06") from None


Read = Annotated[ReadSeries, made_by(ReadSeries, "read_series")]
Prepared = Annotated[Series, made_by(Series, "read_series")]
Day = Annotated[Any, PlainValidator(_day)]
Seed = NonNegativeInt | None


@dataclass(frozen=True)
class Fitted:
    """A model that was fitted to a series. Its intervals are NaN until it has been through `bootstrap`."""

    _draws: Draws = field(repr=False)
    _series: Series = field(repr=False)

    @property
    def loss(self) -> float:
        """The mean over all points."""
        return self._draws.fit.loss

    @property
    def parameters(self) -> pd.DataFrame:
        """By name, R0 among them: estimate, lower, upper, identified and fitted."""
        return pd.DataFrame(estimates(self._draws)).set_index("parameter")[[*INTERVAL, "identified", "fitted"]]

    @property
    def warnings(self) -> list[str]:
        """What a report would say of this fit."""
        found = self._draws.fit
        weeks = diagnostics.weeks(found.problem, found.values, self._series)
        notes = cautions(self._draws, estimates(self._draws), weeks, self._projected(0))
        return [say(item, "en") for item in (*borrowed_rates(found.problem.system.model, self._series.disease), *notes)]

    @checking
    def trajectories(self, ahead: NonNegativeInt = 0) -> pd.DataFrame:
        """Date, series, estimate, lower and upper, to `ahead` days past the data at the last fitted transmission."""
        problem, step = self._draws.fit.problem, self._series.step
        seen = problem.observations
        curves = reported_curves(self._projected(ahead), problem.system.model.observations, step, seen.from_first_case)
        rows = (
            (seen.start + step * period, name, *values)
            for name, columns in curves.items()
            for period, values in enumerate(summarise(columns).T)
        )
        return pd.DataFrame(rows, columns=["date", "series", *INTERVAL])

    def _projected(self, ahead: int) -> Trajectories:
        problem = self._draws.fit.problem
        return trajectories_of(problem.system, self._draws.schedule, problem.observations.last_day + ahead)


@checking
def read_series(
    path: Where | list[Where],
    region: str | int | None = None,
    *,
    start: Day = None,
    end: Day = None,
    as_of: Day = None,
    disease: Where | None = None,
    **keys: Any,
) -> ReadSeries:
    """One region's prepared series from a file, a glob or a list. `keys` are those of a source in the config."""
    data = read_region(path, region, start=start, end=end, as_of=as_of, disease=disease, **keys)
    for note in data.notes:
        if note.is_warning:
            warn(say(note, "en"), stacklevel=4)
    series = _nowcast(data, 1).series
    paths = path if isinstance(path, list) else [path]
    sources = tuple(Credit(Path(each).name, credit=keys.get("credit")) for each in paths)
    return ReadSeries(**vars(series), _read=data, _sources=sources)


@checking
def nowcast(series: Read, /, *, seed: NonNegativeInt = 1) -> pd.DataFrame:
    """Weekly cases by date, as reported and as they are expected to end up, with a 95% interval."""
    found = _nowcast(series._read, seed)
    for remark in found.remarks:
        if remark.cut_short and remark.series == "cases":
            warn(say(remark.message, "en"), stacklevel=4)
    table = pd.DataFrame(NOWCAST.from_objects(found.weeks), columns=list(NOWCAST.columns)).query("series == 'cases'")
    return table.set_index(pd.to_datetime(table.pop("date")))


def _nowcast(read: RegionData, seed: int) -> Nowcast:
    return completed(read.region.id, prepare(read.raw), read.raw.late, seed)


@checking
def analyse(series: Read, /, **settings: Any) -> Analysis:
    """All that the workflow gives for the region. `settings` are the config's keys that do not say what to read."""
    config = _config(settings, "surto.analyse")
    return analysis.analyse(series._read, config, series._sources)


@checking
def forecast(series: Read, /, **settings: Any) -> pd.DataFrame:
    """The rows of forecast.csv. `settings` are as for `analyse`."""
    config = _config(settings, "surto.forecast")
    read = series._read
    region = describe(read, config.skip)
    if region.skip:
        raise InputError(f"There is no forecast for {region.name}. {say(region.skip, 'en')}")
    prediction = Forecaster.of(region, config)(_nowcast(read, config.seed).series, context_of(read.surroundings))
    for message in prediction.messages:
        warn(say(message, "en"), stacklevel=4)
    table = pd.DataFrame(forecast_rows(prediction, region.id), columns=list(FORECAST.columns))
    return table.astype(dict.fromkeys(["reference_date", "target_end_date"], "datetime64[us]"))


@checking
def next_season(series: Read, /) -> pd.DataFrame:
    """The rows of next_season.csv: each week of the season that begins after the data, by its Sunday."""
    name = series._read.region.name
    if series._read.absent:
        raise InputError(f"There is no next season for {name}. {say(series._read.absent, 'en')}")
    if not series.disease.season_start:
        raise InputError(f"The disease {series.disease.name} has no seasons: its file gives no `season_start`.")
    if not (found := coming.next_season(series)):
        raise InputError(
            f"The next season of {name} needs {coming.FEWEST_SEASONS} earlier seasons, each with "
            f"{coming.FEWEST_WEEKS} weeks known or more, and all the weeks of the year between them. Add earlier years."
        )
    return pd.DataFrame(found.columns).astype({"date": "datetime64[us]"})


def _config(settings: Mapping[str, Any], origin: str) -> Config:
    of_reading = {*DataConfig.model_fields, "simulations"} - {"skip", "strata", "privacy"}
    if unusable := [key for key in settings if key in of_reading]:
        raise InputError(f"{origin} takes no `{unusable[0]}`: the series is already read. See surto.read_series.")
    return checked(Config, {"sources": ["series"], **settings}, origin)


@checking
def fit(series: Prepared, /, model: str | Path = "seir", *, seed: Seed = 1, **choices: Any) -> Fitted:
    """Fit a built-in model or a model file by particle swarm. `choices` are the keys of a model in the config."""
    if unusable := [key for key in choices if key in WORKFLOW_ONLY]:
        raise InputError(f"`{unusable[0]}` works only in a config, with `surto run`.")
    entry = checked(ModelEntry, {"name": str(model), **choices}, "surto.fit")
    problem, fitted_to = problem_for(entry, series, Members())
    found = search.fit(problem, np.random.default_rng(seed))
    return Fitted(Draws(found, found.values[:, :0]), fitted_to)


Fit = Annotated[Fitted, made_by(Fitted, "fit")]


@checking
def bootstrap(fitted: Fit, *, seed: Seed = 1, **choices: Any) -> Fitted:
    """The same fit with 95% intervals. `choices` are `replicates` and `method`, as in the config."""
    chosen, rng = checked(Bootstrap, choices, "surto.bootstrap"), np.random.default_rng(seed)
    return Fitted(refits.bootstrap(fitted._draws.fit, chosen.replicates, chosen.method, rng), fitted._series)


@checking
def profile(fitted: Fit, name: str, values: list[float] | None = None) -> pd.DataFrame:
    """The lowest loss at each value of one fitted quantity: value, loss, limit (of the 95% interval) and R0."""
    return pd.DataFrame(profiles.profile(fitted._draws.fit, name, values)._asdict())


@checking
def sensitivity(
    fitted: Fit, ranges: Mapping[str, tuple[float, float]] | None = None, *, ahead: NonNegativeInt = 0, seed: Seed = 1
) -> pd.DataFrame:
    """Sobol indices of the peak, the total and R0. By default, every parameter varies by 20% either way."""
    return pd.DataFrame(sobol.sensitivity(fitted._draws.fit, np.random.default_rng(seed), ranges, ahead))


@checking
def rt(
    series: Prepared, method: str = "headline", *, serial_interval: Mapping[str, float] | None = None
) -> pd.DataFrame:
    """R(t) by date: mean, lower, median, upper, provisional, and the reason where it is blank."""
    if method not in METHODS:
        raise InputError(f"There is no method {method!r} of R(t) from cases alone. Choose headline or cori.")
    if "cases" not in series.values:
        raise InputError("R(t) needs cases, and the series has none.")
    chosen = checked(Rt, {"serial_interval": serial_interval or {}}, "surto.rt")
    rows = (row for table in transmission(chosen.applied(series), [method]).tables for row in RT.from_arrays(table))
    table = pd.DataFrame(rows, columns=list(RT.columns)).astype({"date": str})
    return table.set_index(pd.to_datetime(table.pop("date"))).drop(columns=["method", "model"])


@checking
def simulate(
    model: str | Path,
    days: int,
    population: float,
    parameters: Mapping[str, float] | None = None,
    initial: Mapping[str, float] | None = None,
    *,
    series: Prepared | None = None,
    start: Day = None,
) -> pd.DataFrame:
    """People in each compartment, by day from 0. With no `initial`, one person starts infectious.

    The model's inputs come from `series`, in which day 0 is `start`, or else its first date.
    """
    if days < 0 or not 1 <= population < np.inf:
        raise InputError(f"Cannot run {days} days in a population of {population}. Give 0 or more, and 1 or more.")
    loaded, parameters = load_model(model), parameters or {}
    courses, notes = simulation.inputs_from(loaded, series, start, days, parameters)
    for note in notes:
        warn(say(note, "en"), stacklevel=4)
    states = simulation.simulate(loaded, days, population, parameters, initial or {}, courses)
    return pd.DataFrame(states).rename_axis("day")
