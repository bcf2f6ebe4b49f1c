"""Fit each of a region's models."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path

import numpy as np
from pydantic import JsonValue

from surto.config.models import ModelEntry
from surto.config.root import Config
from surto.data.series import Series
from surto.models.accuracy import solve_accurately
from surto.models.fit.diagnostics import holdout_error
from surto.models.fit.forcing import forced, weekly_values
from surto.models.fit.problem import Problem
from surto.models.fit.restarts import Agreement
from surto.models.fit.search import Fit, fit
from surto.models.uncertainty.calibration import calibrate
from surto.models.uncertainty.wave import default_r0
from surto.pipeline.code import versions
from surto.pipeline.layout import RegionFiles
from surto.pipeline.loop import Task
from surto.results.region import RegionInfo
from surto.stages.problems import Choice, choices
from surto.support.arrays import Floats
from surto.support.files import load, publish, written_bytes


@dataclass(frozen=True)
class Posterior:
    values: Floats
    unconverged: int
    extra: Mapping[str, Floats]


@dataclass(frozen=True)
class FitRecord:
    """fit.json. The fields from `changes` on are for the next stages."""

    loss: float | None
    R0: float | None
    start: str
    estimates: Mapping[str, float]
    holdout_error: float | None
    settings: JsonValue
    seed: int
    versions: Mapping[str, str | None]
    input_hash: str
    changes: int
    steps_per_day: int
    optima: Floats  # (optima, quantities)
    weekly_rt: tuple[float, ...]
    posterior: Posterior | None
    agreement: Agreement | None = None

    def restored(self, problem: Problem) -> Fit:
        problem = forced(problem, np.array(self.weekly_rt)) if self.weekly_rt else problem.resized(self.changes)
        return Fit(replace(problem, steps=self.steps_per_day), self.optima.T, self.weekly_rt, self.agreement)


def tasks(region: RegionInfo, files: RegionFiles, config: Config) -> Iterator[Task]:
    for choice in choices(region, config):
        needs = [*choice.needs(files), files.tables() / "series.csv"]
        yield Task(f"fit-{choice.label}", run, (choice,), needs, [files.result(choice.label, "fit.json")])


def run(files: RegionFiles, choice: Choice) -> None:
    whole = choice.series(files)
    entry = choice.entry_for(whole)
    problem, series = choice.problem(files, whole)
    found, posterior = best_fit(entry, problem, whole, choice.rng(files, "fit"))
    settings = entry.model_dump(mode="json", exclude={"regions"})
    record = FitRecord(
        loss=found.loss,
        R0=_default_r0(found, series) if choice.default else found.R0,
        start=str(found.problem.observations.start),
        estimates=found.estimates,
        holdout_error=holdout_error(found, series),
        settings=settings | {key: Path(settings[key]).name for key in ("name", "rt_table") if settings[key]},
        seed=choice.seed,
        versions=versions(),
        input_hash=sha256(written_bytes(files.tables() / "series.csv")).hexdigest(),
        changes=found.problem.space.changes,
        steps_per_day=found.problem.steps,
        optima=found.optima.T,
        weekly_rt=found.weekly_rt,
        posterior=posterior,
        agreement=found.agreement,
    )
    publish(files.result(entry.label, "fit.json"), record)


def _default_r0(found: Fit, series: Series) -> float:
    problem = found.problem
    solution = solve_accurately(problem.system, found.schedule, problem.observations.last_day)
    return default_r0(found, found.schedule, solution, series.disease).values.item()


def load_fit(files: RegionFiles, choice: Choice) -> FitRecord:
    return load(files.result(choice.label, "fit.json"), FitRecord)


def best_fit(
    entry: ModelEntry, problem: Problem, series: Series, rng: np.random.Generator
) -> tuple[Fit, Posterior | None]:
    """A posterior is sampled here, since the settings of the bootstrap are nothing to it."""
    if entry.method == "bayes":
        draws = calibrate(problem, rng)
        return draws.fit, Posterior(draws.values, draws.unconverged, draws.extra)
    if entry.method == "rt":
        weekly = _weekly_rt(problem, series, entry.rt_table)
        return replace(fit(forced(problem, weekly), None), weekly_rt=tuple(weekly)), None
    return fit(problem, rng), None


def _weekly_rt(problem: Problem, series: Series, table: Path | None) -> Floats:
    # Only `method: rt` waits for these imports.
    from surto.estimate.rt.methods import estimate
    from surto.ingest.rt_table import read_rt_table

    if table:
        return weekly_values(*read_rt_table(table), problem)
    # Each estimate is of the week that ends on its date. Of daily ones, those that match the model's weeks are taken.
    opening = series.dates - np.timedelta64(6, "D")
    aligned = ((opening - problem.observations.start).astype(int) % 7 == 0) | (series.step > 1)
    return weekly_values(opening[aligned], estimate(series, "cori").mean[aligned], problem)
