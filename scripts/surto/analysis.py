"""One region's whole analysis for a notebook. It runs the workflow's own tasks, so that the two cannot disagree."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import pandas as pd

from surto.config.root import Config
from surto.ingest.region_data import RegionData
from surto.pipeline.layout import REGIONAL, RegionFiles
from surto.pipeline.loop import run_region
from surto.report.figures.captions import Caption, Titled, caption
from surto.report.pages.region import page_figures
from surto.report.text import say, wording
from surto.results.provenance import Credit
from surto.results.region_result import read_result
from surto.results.schemas import (
    BEDS_AHEAD,
    BREAKDOWN,
    FORECAST,
    NOWCAST,
    PARAMETERS,
    PROFILES,
    REPAIRS,
    RESIDUALS,
    RT,
    SCENARIOS,
    SENSITIVITY,
    SERIES,
    STRATA,
    SUMMARY,
    TRAJECTORIES,
)
from surto.stages.ingest import describe, with_groups
from surto.stages.storing import Store, write_stored
from surto.support.errors import InputError
from surto.support.tables import Schema

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OVERVIEW = ("curve", "level", "rt")


@dataclass(frozen=True, eq=False)
class Analysis:
    """Each table is that of the result file of its name. Those of the models have a further column, `model`."""

    summary: pd.Series
    warnings: list[str]
    series: pd.DataFrame = field(repr=False)
    repairs: pd.DataFrame = field(repr=False)
    nowcast: pd.DataFrame = field(repr=False)
    rt: pd.DataFrame = field(repr=False)
    forecast: pd.DataFrame = field(repr=False)
    beds: pd.DataFrame = field(repr=False)
    breakdown: pd.DataFrame = field(repr=False)
    strata: pd.DataFrame = field(repr=False)
    parameters: pd.DataFrame = field(repr=False)
    trajectories: pd.DataFrame = field(repr=False)
    scenarios: pd.DataFrame = field(repr=False)
    residuals: pd.DataFrame = field(repr=False)
    profiles: pd.DataFrame = field(repr=False)
    sensitivity: pd.DataFrame = field(repr=False)
    _figures: Mapping[str, Titled] = field(repr=False)
    _caption: Caption = field(repr=False)

    @property
    def figures(self) -> list[str]:
        """The names of the figures on the region's page, which are those of their files."""
        return list(self._figures)

    def plot(self, *names: str) -> "Figure":
        """A Matplotlib figure with a panel for each name, or for each figure of a section such as "rt".

        By default: the epidemic curve with its nowcast and forecast, the control diagram if there is one, and R(t).
        """
        from matplotlib import pyplot  # slow to import

        from surto.report.figures.plots.files import plot

        if empty := [name for name in names if not self._named(name)]:
            raise InputError(f"There is no figure {empty[0]!r}. The figures are: {', '.join(self._figures)}.")
        chosen = [figure for name in names for figure in self._named(name)]
        chosen = chosen or [figure for section in OVERVIEW for figure in self._named(section)[:1]]
        if not (chosen := chosen or list(self._figures.values())[:1]):
            raise InputError("This region has no counts to draw.")
        return plot(chosen, self._caption, pyplot.figure)

    def _named(self, name: object) -> list[Titled]:
        if name in self._figures:
            return [self._figures[str(name)]]
        return [figure for own, figure in self._figures.items() if own.startswith(f"{name}-")]


def analyse(read: RegionData, config: Config, sources: Sequence[Credit] = ()) -> Analysis:
    t, config = wording(config.language), config.model_copy(update={"figures": []})  # no file outlives this call
    region = with_groups(describe(read, config.skip), read, config)
    with TemporaryDirectory(prefix="surto-") as scratch:
        files = RegionFiles(region.id, Path(scratch))
        store = Store(shared := files.work("shared"))
        store.add(read, files.raw, region)
        write_stored(store.files, shared)
        for stage in REGIONAL:
            run_region(stage, files, import_module(f"surto.stages.{stage}").tasks(region, files, config))
        results = read_result(files.result())
    summary, models = results.summary, results.models
    messages = [summary.reason, *(each for model in models for each in model.diagnostics.warnings)]
    row = vars(summary) | {"reason": summary.reason and say(summary.reason, "en"), "log": None}
    return Analysis(
        summary=pd.Series({name: row[name] for name in SUMMARY.columns}, name=region.id),
        warnings=[say(message, config.language) for message in messages if message],
        series=_frame(SERIES.columns, results.series),
        repairs=_frame(REPAIRS.columns, results.repairs),
        nowcast=_frame(NOWCAST.columns, results.nowcast),
        rt=_frame(RT.columns, results.rt),
        forecast=_frame(FORECAST.columns, results.forecast),
        beds=_frame(BEDS_AHEAD.columns, results.bed_rows),
        breakdown=_frame(BREAKDOWN.columns, results.breakdown.rows),
        strata=_frame(STRATA.columns, [row for each in results.strata for row in (*each.past, *each.ahead)]),
        parameters=_stacked(PARAMETERS, {model.label: model.parameters for model in models}),
        trajectories=_stacked(TRAJECTORIES, {model.label: model.trajectories for model in models}),
        scenarios=_stacked(SCENARIOS, {model.label: model.scenarios for model in models}),
        residuals=_stacked(RESIDUALS, {model.label: model.residuals for model in models}),
        profiles=_stacked(PROFILES, {model.label: model.profiles for model in models}),
        sensitivity=_stacked(SENSITIVITY, {model.label: model.sensitivity for model in models}),
        _figures=page_figures(results, t),
        _caption=caption(results, sources, t),
    )


def _stacked(schema: Schema[Any], by_model: Mapping[str, Sequence[Sequence[Any]]]) -> pd.DataFrame:
    return _frame({"model": str, **schema.columns}, [(label, *row) for label, own in by_model.items() for row in own])


def _frame(columns: Mapping[str, Any], rows: Sequence[Sequence[Any]]) -> pd.DataFrame:
    """As pandas holds such a file: a blank is NaN, and a column of whole numbers with no blank is of integers."""

    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return int(value) if value.is_integer() and abs(value) < 2**53 else value
        return math.nan if value in ("", None) else str(value) if isinstance(value, date) else value

    frame = pd.DataFrame([list(map(cell, row)) for row in rows], columns=list(columns))
    dated = (name for name, kind in columns.items() if kind in (date, date | None) and frame[name].notna().any())
    return frame.assign(**{name: pd.to_datetime(frame[name]) for name in dated})
