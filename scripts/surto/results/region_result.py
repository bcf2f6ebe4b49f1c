"""All that a run found for one region. Its page, its figures, its bulletin and `surto.analyse` work from this."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

from surto.data.guesses import Guess
from surto.data.ledger import Entry, much_lost
from surto.data.series import BEDS, COUNTS, Remark
from surto.results import history, schemas
from surto.results.beds import BASIS_FILE, BedBasis, BedOutlook, bed_outlook
from surto.results.breakdown import Breakdown, read_breakdown
from surto.results.curve import Curve
from surto.results.forecast import ForecastNotes, ForecastWeek, forecast_weeks
from surto.results.model import ModelResult, read_model
from surto.results.nowcast import NowcastNotes
from surto.results.packed import tables_of
from surto.results.quality import Quality, quality_of
from surto.results.region import RegionInfo
from surto.results.strata import StratumResult, read_strata
from surto.results.summary import Summary
from surto.results.upgrades import upgraded_forecast, upgraded_nowcast, upgraded_region
from surto.results.weeks import Weekly
from surto.support.files import load_or
from surto.support.tables import grouped

OBSERVED = {"cases": "new_cases", "deaths": "new_deaths", "ward": "ward", "icu": "icu"}  # columns of series.csv


@dataclass(frozen=True)
class RegionResult:
    """The fields are what the stages stored, and the properties what follows from that."""

    about: RegionInfo
    summary: Summary
    series: Sequence[schemas.Period]
    repairs: Sequence[schemas.RepairRow]
    nowcast: Sequence[schemas.NowcastRow]
    remarks: Sequence[Remark]
    control: Sequence[schemas.ControlRow]
    rt: Sequence[schemas.RtRow]
    forecast: Sequence[schemas.ForecastRow]
    forecast_notes: ForecastNotes
    forecast_record: Sequence[schemas.RecordRow]
    season: Sequence[schemas.SeasonRow]
    next_season: Sequence[schemas.NextSeasonRow]
    history: Sequence[schemas.HistoryRow]
    forecast_history: Sequence[schemas.ForecastRow]
    models: Sequence[ModelResult]
    breakdown: Breakdown
    strata: Sequence[StratumResult]
    bed_rows: Sequence[schemas.BedRow]
    bed_basis: BedBasis
    guesses: Sequence[Guess] = ()  # those made in reading its files. They are stored once, and not in its folder

    @property
    def step(self) -> int:
        return self.about.step

    @property
    def simulated(self) -> bool:
        return self.summary.kind == "simulation"

    def observed(self, series: str) -> Curve:
        """The cleaned values of a series, or another column of series.csv. A simulation's own curves have none."""
        return self._columns.get(OBSERVED.get(series, series), Curve([], []))

    @cached_property
    def _columns(self) -> dict[str, Curve]:
        dates, *columns = list(zip(*self.series, strict=True)) or [()] * len(schemas.SERIES.columns)
        days, names = list(map(date.toordinal, dates)), list(schemas.SERIES.columns)[1:]
        return {name: Curve(days, column) for name, column in zip(names, columns, strict=True)}

    @cached_property
    def weekly(self) -> dict[str, Weekly]:
        rows, repairs = grouped(self.nowcast, "series"), grouped(self.repairs, "series")
        counts = {name: Weekly.of_counts(rows.get(name, []), repairs.get(name, [])) for name in COUNTS}
        return counts | {name: Weekly.of_beds(self.observed(name), self.step, repairs.get(name, [])) for name in BEDS}

    @cached_property
    def ahead(self) -> dict[str, list[ForecastWeek]]:
        return forecast_weeks(self.forecast)

    @cached_property
    def rt_by_method(self) -> dict[tuple[str, str], list[schemas.RtRow]]:
        return grouped(self.rt, "method", "model")

    @property
    def headline(self) -> list[schemas.RtRow]:
        return self.rt_by_method.get(("headline", ""), [])

    @cached_property
    def quality(self) -> Quality:
        return quality_of(self.series, self.repairs)

    @property
    def much_lost(self) -> float | None:
        """The share of its cases that are in no series for want of a place or a date, if that is large."""
        return much_lost(Entry("", fate, cases) for fate, cases in self.about.ledger.items()).get("")

    def from_cases(self, series: str) -> Curve:
        """The `admissions`, or the beds in use, that the forecast of cases implies."""
        return Curve.banded([row for row in self.bed_rows if row.series == series], "median")

    @property
    def beds(self) -> dict[str, BedOutlook]:
        """For each kind that has a capacity."""
        forecasts = {name: Curve.banded(self.ahead[name], "median") for name in BEDS}
        return {
            name: bed_outlook(name, most, self.observed(name), forecasts[name], self.from_cases(name), self.models)
            for name in BEDS
            if (most := self.summary.capacity.get(name))
        }


def read_result(folder: Path) -> RegionResult:
    """Any file may be absent, as those of a stage that failed are."""
    about = load_or(folder / "region.json", RegionInfo(folder.name, folder.name), upgraded_region)
    summary = load_or(folder / "summary.json", Summary.of(about))
    tables = tables_of(folder)
    return RegionResult(
        about=about,
        summary=summary,
        series=schemas.SERIES.read(tables),
        repairs=schemas.REPAIRS.read(tables),
        nowcast=schemas.NOWCAST.read(tables),
        remarks=load_or(folder / "nowcast.json", NowcastNotes(), upgraded_nowcast).remarks,
        control=schemas.CONTROL.read(tables),
        rt=schemas.RT.read(tables),
        forecast=schemas.FORECAST.read(tables),
        forecast_notes=load_or(folder / "forecast.json", ForecastNotes(), upgraded_forecast),
        forecast_record=schemas.FORECAST_RECORD.read(tables),
        season=schemas.SEASON.read(tables),
        history=history.FIGURES.read(folder),
        forecast_history=history.past_forecasts(folder),
        next_season=schemas.NEXT_SEASON.read(tables),
        breakdown=read_breakdown(tables),
        strata=read_strata(tables),
        bed_rows=schemas.BEDS_AHEAD.read(tables),
        bed_basis=load_or(folder / BASIS_FILE, BedBasis()),
        models=[model for label in summary.models if (model := read_model(folder, label))],
    )
