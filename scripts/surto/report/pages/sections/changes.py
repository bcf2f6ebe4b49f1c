"""What changed since the previous data, and how the forecasts of earlier runs fared."""

import math
from datetime import date

from surto.report.figures.charts.figure import Figure, time_figure
from surto.report.figures.charts.layers import Dots, Layer
from surto.report.pages.blocks import Block, Cell, Figures, Section, Table, Text
from surto.report.pages.sections.data import unit
from surto.report.pages.sections.forecast import forecast_cell
from surto.report.text import Wording
from surto.results.curve import Curve
from surto.results.forecast import ForecastWeek, forecast_weeks
from surto.results.region_result import RegionResult

LISTED_FORECASTS = 8
DRAWN_FORECASTS = 26


def changes_section(region: RegionResult, t: Wording) -> Section:
    return Section(t("changes.title"), [*_since_last(region, t), *_track_record(region, t)], "changes")


def _since_last(region: RegionResult, t: Wording) -> list[Block]:
    runs = [run for run in region.history if str(run.last_date) <= (region.summary.last_date or "")][-2:]
    if len(runs) < 2 or str(runs[-1].last_date) != region.summary.last_date:
        return []
    formats = {"cumulative_cases": t.count, "cumulative_deaths": t.count, "cases_7d": t.count, "rt": t.ratio}
    rows = []
    for column, show in formats.items():
        old, new = (round(getattr(run, column), 2 if column == "rt" else 0) for run in runs)
        if math.isfinite(old) or math.isfinite(new):
            rows.append([t.title(column), show(old), show(new), "+" * (new > old) + show(new - old)])
    dates = [t("changes.data_to", date=run.last_date) for run in runs]
    return [Table([t("column.measure"), *dates, t("changes.change")], rows, "history.csv")]


def _track_record(region: RegionResult, t: Wording) -> list[Block]:
    blocks: list[Block] = []
    figures, outcomes = [], []
    for series, past in forecast_weeks(region.forecast_history).items():
        seen = region.weekly[series].observed() if past else {}
        if weeks := [week for week in past if week.date in seen]:
            held = sum(week.holds(seen[week.date]) for week in weeks)
            blocks.append(Text(t("changes.held", series=series, held=held, count=len(weeks))))
            figures.append(_figure(series, weeks, seen, t))
            outcomes += [(series, week, seen[week.date]) for week in weeks]
    if not outcomes:
        return []
    outcomes.sort(key=lambda outcome: outcome[1].date, reverse=True)
    header = [t("column.week"), t("column.series"), t("changes.ahead"), t("changes.forecast"), t("legend.observed")]
    table = Table(header, [_row(*outcome, t) for outcome in outcomes[:LISTED_FORECASTS]], "forecast_history.csv", 2)
    return [Section(t("changes.record"), [*blocks, Figures(figures), table])]


def _row(series: str, week: ForecastWeek, observed: float, t: Wording) -> list[str | Cell]:
    held = week.holds(observed)
    outcome = Cell(t.count(observed), t("changes.inside" if held else "changes.outside"), "plain" if held else "bad")
    return [t.date(week.date), t.term(series), t.count(week.horizon), forecast_cell(week, t), outcome]


def _figure(series: str, weeks: list[ForecastWeek], seen: dict[date, float], t: Wording) -> Figure:
    """Each week is shown with its earliest forecast, which is the hardest."""
    earliest = Curve.banded(list({week.date: week for week in weeks}.values())[-DRAWN_FORECASTS:], "median")
    layers: list[Layer] = [
        Dots(t("legend.earliest"), "vermilion", earliest, square=True),
        Dots(t("legend.observed"), "ink", Curve.by_date(seen).between(earliest.x[0] - 28)),
    ]
    return time_figure(t.title(series), unit(series, 7, t), "forecast_history.csv", layers, t)
