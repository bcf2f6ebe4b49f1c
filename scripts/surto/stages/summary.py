"""Gather what the stages found into a region's summary, its table of R(t) and its history."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from surto.config.rt import Rt
from surto.data.series import Series
from surto.estimate.alerts.alert import alert_of
from surto.estimate.alerts.incidence import recent_incidence
from surto.estimate.alerts.level import Level
from surto.estimate.alerts.verdict import Verdict
from surto.estimate.clean.latest_week import latest_week
from surto.estimate.forecast.predict import Prediction
from surto.estimate.rt.methods import Transmission
from surto.pipeline.layout import RegionFiles
from surto.pipeline.retire import keep_models
from surto.results import history
from surto.results.concern import GROWING
from surto.results.model import Diagnostics, best_model
from surto.results.region import RegionInfo
from surto.results.schemas import RT
from surto.results.summary import Failure, Summary
from surto.stages.rt import LEVEL
from surto.support.files import load, load_or, publish, write_text, written_text
from surto.support.messages import Message

SPARKLINE_WEEKS = 16


def inputs(files: RegionFiles, labels: Sequence[str]) -> list[Path]:
    """What `run` reads. A stage that failed has left none of its files."""
    of_models = [files.result(label, "diagnostics.json") for label in labels]
    of_models += [files.tables(label) / RT.file for label in labels]
    estimates = [files.series, files.transmission, files.rt_rows, files.work(LEVEL), files.prediction]
    return [*estimates, files.tables() / "forecast.csv", *of_models]


def run(
    files: RegionFiles,
    region: RegionInfo,
    labels: Sequence[str],
    rt: Rt,
    capacity: Mapping[str, float],
    failure: Failure | None,
    replay: bool,
) -> None:
    projected = [label for label in labels if files.result(label, "diagnostics.json").exists()]
    models = [load(files.result(label, "diagnostics.json"), Diagnostics) for label in projected]
    transmission = load_or(files.transmission, Transmission())
    summary = with_models(with_rt(replace(Summary.of(region), capacity=capacity), transmission), models)
    prediction = load_or(files.prediction, Prediction())
    summary = with_verdict(summary, prediction.verdict)
    level = load_or(files.work(LEVEL), Level())
    summary = replace(summary, level=level.grade, level_reason=level.reason)
    if files.series.exists():
        series = rt.applied(load(files.series, Series))
        summary = with_alert(with_counts(summary, series), None if region.absent else series, prediction)
    keep_models(labels, files.result())
    parts = (files.rt_rows, *(files.tables(label) / RT.file for label in projected))
    rows = (written_text(path).partition("\n")[2] for path in parts if path.exists())
    write_text(files.tables() / RT.file, RT.text([]) + "".join(rows))
    history.record(files.result(), summary, replay=replay)
    summary = replace(summary, set_aside=history.set_aside(files.result()))
    publish(files.result("summary.json"), summary.failed(failure) if failure else summary)


def with_counts(summary: Summary, series: Series) -> Summary:
    latest = latest_week(series)
    cumulative = {name: series.before[name] + np.nansum(series.values[name]) for name in series.before}
    return replace(
        summary,
        last_date=str(series.dates[-1]),
        counts_date=None if latest.date is None else str(latest.date),
        counts_reason=latest.caveat,
        cumulative_cases=cumulative.get("cases"),
        cumulative_deaths=cumulative.get("deaths"),
        cases_7d=round(latest.cases, 2),
        reported_7d=round(latest.reported, 2),
        dumped_7d=round(latest.dumped, 0),
        deaths_7d=round(latest.deaths, 2),
        incidence_100k=latest.cases / series.population * 100_000 if series.population else None,
        trend=latest.trend if np.isfinite(latest.trend) else None,
        weekly_cases=latest.weekly_cases[-SPARKLINE_WEEKS:].round(2).tolist(),
        serial_interval=series.disease.serial_interval.mean,
        accounts=series.accounts,
    )


def with_alert(summary: Summary, series: Series | None, prediction: Prediction) -> Summary:
    """`series` is None where its counts tell nothing."""
    incidence = series and recent_incidence(series)
    chances = prediction.p_high, prediction.p_high_before
    alert = series and alert_of(series, *chances, growing=summary.verdict in GROWING)
    if not (incidence and alert):
        lacking = "alert_no_population" if series and not series.population else "alert_no_counts"
        return replace(summary, alert_reason=Message(lacking))
    return replace(
        summary,
        incidence_4w=incidence.per_100k,
        incidence_class=incidence.grade,
        at_least=incidence.at_least,
        p_high=prediction.p_high,
        alert=alert.grade,
        alert_reason=alert.reason,
        cases_4w=incidence.cases,
        reported_4w=incidence.reported,
        incidence_limits=incidence.limits,
        p_high_date=None if prediction.high_by is None else str(prediction.high_by),
    )


def with_rt(summary: Summary, transmission: Transmission) -> Summary:
    if not (row := transmission.latest):
        return summary
    return replace(summary, rt=row.mean, rt_lower=row.lower, rt_upper=row.upper, rt_date=row.date)


def with_verdict(summary: Summary, verdict: Verdict | None) -> Summary:
    if not verdict:
        return summary
    summary = replace(summary, p_growing=verdict.p_growing, verdict=verdict.grade, verdict_date=str(verdict.date))
    return replace(summary, verdict_reason=verdict.reason)


def with_models(summary: Summary, models: Sequence[Diagnostics]) -> Summary:
    if not models:
        return summary
    best = best_model(models)
    labels, poor = [model.label for model in models], None if summary.kind == "simulation" else (best or models[0]).poor
    return replace(summary, models=labels, best_model=best.label if best else None, poor_fit=poor)
