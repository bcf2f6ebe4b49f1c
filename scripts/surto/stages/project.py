"""Run the baseline and the scenarios on every draw of each model, and write its tables."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from surto.config.root import Config
from surto.config.scenarios import Scenario
from surto.data.calendar import as_date, days_between
from surto.data.series import Series
from surto.estimate.rt import fitted
from surto.estimate.rt.estimate import columns as rt_columns
from surto.models.fit import diagnostics
from surto.models.fit.observations import NOTHING, is_count
from surto.models.fit.search import Fit
from surto.models.naming import HELD_NAME, split_name
from surto.models.scenarios.projection import (
    Outcome,
    Trajectories,
    following_outcomes,
    horizon,
    outcomes,
    reported_curves,
)
from surto.models.scenarios.scenario import Scenario as ScenarioInDays
from surto.models.schedule import Schedule
from surto.models.system import System
from surto.models.uncertainty.borrowed import borrowed_rates
from surto.models.uncertainty.cautions import cautions, misfits
from surto.models.uncertainty.draws import Draws
from surto.models.uncertainty.parameters import estimates
from surto.models.uncertainty.wave import default_r0
from surto.pipeline.layout import RegionFiles
from surto.pipeline.loop import Task
from surto.pipeline.regions import applying, capacity, simulation
from surto.results.model import Diagnostics
from surto.results.region import RegionInfo
from surto.stages.beds import bed_tasks
from surto.stages.bootstrap import load_draws
from surto.stages.coming import forecast_files, read_coming_cases
from surto.stages.exploration import exploration_tasks
from surto.stages.fit import load_fit
from surto.stages.model_tables import Row, Tables, description, model_files
from surto.stages.problems import Choice, choices
from surto.stages.simulation import simulate
from surto.support.arrays import Floats
from surto.support.files import publish
from surto.support.tables import Columns


def tasks(region: RegionInfo, files: RegionFiles, config: Config) -> Iterator[Task]:
    if simulated := simulation(region, config):
        for entry in simulated.models:
            outputs = model_files(files, entry.label)
            yield Task(f"simulate-{entry.label}", simulate, (entry, simulated, config.seed), entry.files(), outputs)
    yield from bed_tasks(region, files, config)
    for choice in choices(region, config):
        parameters = choice.entry.model().parameters
        scenarios = [each for each in applying(config.scenarios, region) if each.applies(choice.label, parameters)]
        needs = [*choice.needs(files), *(files.result(choice.label, name) for name in ("fit.json", "draws.npz"))]
        outputs = model_files(files, choice.label)
        arguments, uses = (choice, scenarios, capacity(region, config)), forecast_files(files) if choice.default else []
        yield Task(f"project-{choice.label}", run, arguments, needs, outputs, uses)
        yield from exploration_tasks(files, choice, config)


def run(files: RegionFiles, choice: Choice, scenarios: Sequence[Scenario], capacity: Mapping[str, float]) -> None:
    label, record, whole = choice.label, load_fit(files, choice), choice.series(files)
    problem, series = choice.problem(files, whole)
    fit = record.restored(problem)
    draws = load_draws(files.result(label, "draws.npz"), fit)
    system, observations = fit.problem.system, fit.problem.observations
    start, today = observations.start, observations.last_day
    chosen, projected = _outcomes(files, choice, draws, whole, scenarios, capacity)
    tables, baseline, follows_forecast = Tables(start, series.step), None, False
    for outcome in projected:
        baseline = baseline or {name: columns[: today + 1] for name, columns in outcome.trajectories.items()}
        follows_forecast |= outcome.scenario == HELD_NAME
        curves = reported_curves(
            outcome.trajectories, system.model.observations, series.step, observations.from_first_case
        )
        tables.add(outcome, curves)
    assert baseline
    # The default model's generation interval is the disease's, whatever was fitted.
    generation = system.generation_interval(Schedule({}) if choice.default else draws.schedule)
    r0 = default_r0(fit, draws.schedule, baseline, series.disease) if choice.default else None
    found = estimates(draws, r0.values, generation) if r0 else estimates(draws)
    rt = _rt(draws, generation, baseline, series, label)
    tables.write(files.tables(label), found, _residuals(fit, series.step), rt)
    weeks = diagnostics.by_kind(diagnostics.weeks(fit.problem, fit.values, series))
    criterion, compared_on = diagnostics.criterion(fit, series) or (None, None)
    borrowed = borrowed_rates(system.model, series.disease)
    summary = Diagnostics(
        label=label,
        method=choice.entry.method,
        replicates=draws.count,
        start=as_date(start),
        end=as_date(start + today),
        model=description(choice.entry.name, system.model),
        capacity=capacity,
        groups=system.groups,
        loss=fit.loss,
        loss_name=choice.entry.loss,
        criterion=criterion,
        compared_on=compared_on,
        holdout_error=record.holdout_error,
        weekly_error={name: part.error for name, part in weeks.items()},
        poor=any(misfits(weeks)),
        follows_forecast=follows_forecast,
        wave=(as_date(start + r0.rise[0]), as_date(start + r0.rise[1])) if r0 and r0.rise else None,
        borrowed_rates=bool(borrowed),
        warnings=[
            *borrowed,
            *cautions(draws, found, weeks, baseline),
            *(note for each in chosen for note in each.starts_kept(system.model)),
        ],
    )
    publish(files.result(label, "diagnostics.json"), summary)


def _outcomes(
    files: RegionFiles,
    choice: Choice,
    draws: Draws,
    whole: Series,
    scenarios: Sequence[Scenario],
    capacity: Mapping[str, float],
) -> tuple[list[ScenarioInDays], Iterator[Outcome]]:
    """The default model follows the forecast, where there is one. Any other holds its last fitted transmission."""
    problem, schedule = draws.fit.problem, draws.schedule
    start, fitted_to = problem.observations.start, problem.observations.last_day
    data_end = days_between(start, whole.dates[-1])
    if choice.default and isinstance(problem.system, System):
        chosen = [each.in_days(start, data_end, problem.space.changes) for each in scenarios]
        days = horizon(data_end, chosen, {})
        if coming := read_coming_cases(files, whole, start + days):
            cases = coming.daily(start + fitted_to, draws.count, choice.rng(files, "project"))[: days - fitted_to]
            return chosen, following_outcomes(problem.system, schedule, chosen, fitted_to, data_end, cases)
    chosen = [each.in_days(start, fitted_to, problem.space.changes) for each in scenarios]
    days = max(horizon(fitted_to, chosen, capacity), data_end)
    return chosen, outcomes(problem.system, schedule, chosen, fitted_to, days, capacity)


def _residuals(fit: Fit, step: int) -> Iterator[Row]:
    """The points that were fitted, with counts as a mean for each period of the data."""
    problem, observations, points = fit.problem, fit.problem.observations, fit.problem.observations.points
    residuals = problem.residuals(problem.space.encode(fit.values).T[None])[0, 0]
    residuals /= np.sqrt(np.bincount(points.series, residuals**2) / np.bincount(points.series) + 1e-12)[points.series]
    ends = observations.edges[points.end]
    periods = np.where(points.begin == NOTHING, 1, (ends - observations.edges[points.begin]) / step * points.scale)
    dates = (observations.start + ends).astype(str)
    columns = (
        points.series,
        dates,
        observations.values / periods,
        problem.expected(fit.values)[:, 0] / periods,
        residuals,
    )
    for index, date, *values in zip(*(column.tolist() for column in columns), strict=True):
        series, group = split_name(observations.names[index])
        yield date, f"cumulative_{series}" if is_count(series) and not observations.span else series, *values, group


def _rt(draws: Draws, generation: Floats, trajectories: Trajectories, series: Series, label: str) -> Iterator[Columns]:
    observations = draws.fit.problem.observations
    dates = observations.start + np.arange(observations.last_day + 1)
    if np.isfinite(generation).all():
        reported = fitted.renewal(series.counts("cases"), generation, series.step, series.before.get("cases", 0))
        yield rt_columns(reported, series.dates, "renewal", label)
        if "cases" in trajectories:
            daily = reported_curves(trajectories, ["cases"], 1, observations.from_first_case)["cases"]
            before = 0 if observations.from_first_case else trajectories["cases"][0, 0]
            yield rt_columns(fitted.renewal_fitted(daily, generation, before), dates, "renewal_fitted", label)
    yield rt_columns(fitted.from_matrices(trajectories["rt"]), dates, "model", label)
