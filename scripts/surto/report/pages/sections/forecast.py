"""The next four weeks, as fans and as a table."""

from surto.report.figures.charts.figure import Figure, time_figure
from surto.report.figures.charts.layers import Band, Dots, Layer, Line
from surto.report.pages.blocks import Block, Cell, Figures, Section, Table, Text
from surto.report.pages.sections.data import capacity_level, unit
from surto.report.text import Wording
from surto.results.curve import Curve
from surto.results.forecast import ForecastWeek, horizon_scores
from surto.results.region_result import RegionResult

PAST_WEEKS = 12


def forecast_section(region: RegionResult, t: Wording) -> Section:
    forecasts = {series: weeks for series, weeks in region.ahead.items() if weeks}
    if not forecasts:
        return Section(t("forecast.title"), [])
    cells = {(week.date, series): forecast_cell(week, t) for series, weeks in forecasts.items() for week in weeks}
    rows: list[list[str | Cell]] = [
        [t.date(end), *(cells.get((end, series), "") for series in forecasts)]
        for end in sorted({end for end, _ in cells})
    ]
    table = Table([t("column.week"), *map(t.title, forecasts)], rows, "forecast.csv")
    figures = [_figure(region, series, weeks, t) for series, weeks in forecasts.items()]
    notes = [Text(t.say(each)) for each in region.forecast_notes.messages]
    if learnt := region.forecast_notes.schooling:
        key = "forecast.learnt_here" if learnt.regions else "forecast.learnt_elsewhere"
        notes.insert(0, Text(t(key, edition=str(learnt.edition), regions=learnt.regions, weeks=learnt.weeks)))
    blocks: list[Block] = [Text(t("forecast.about")), Figures(figures), table, *notes, *_track_record(region, t)]
    return Section(t("forecast.title"), blocks, "forecast")


def forecast_cell(week: ForecastWeek, t: Wording) -> Cell:
    return Cell(t.about(week.median), t.range(week.lower, week.upper, t.about))


def _figure(region: RegionResult, series: str, weeks: list[ForecastWeek], t: Wording) -> Figure:
    weekly, first = region.weekly[series].last(2 * PAST_WEEKS), weeks[0].date.toordinal() - 7 * PAST_WEEKS
    layers: list[Layer] = [
        Band(t("legend.wide"), "vermilion", Curve.banded(weeks, "median"), rough=True),
        Line(t("legend.median"), "vermilion", Curve.of(weeks, "median", "lower_50", "upper_50"), rough=True),
        Dots(t("legend.observed"), "ink", Curve.by_date(weekly.observed()).between(first)),
        Dots(t("forecast.nowcast"), "blue", Curve.banded(weekly.unsettled).between(first), square=True),
        *capacity_level(region.summary.capacity.get(series), t),
    ]
    return time_figure(t.title(series), unit(series, 7, t), "forecast.csv", layers, t)


def _track_record(region: RegionResult, t: Wording) -> list[Block]:
    if not (dates := sorted(row.reference_date for row in region.forecast_record)):
        return []
    rows = [
        [t.count(horizon), t("record.share", held=held, of=forecasts), *map(t.percent, errors)]
        for horizon, forecasts, held, *errors in horizon_scores(region.forecast_record)
    ]
    header = [t("changes.ahead"), *(t(f"record.{name}") for name in ("held", "error", "flat"))]
    about = Text(t("record.about", first=dates[0], last=dates[-1]))
    return [Section(t("record.title"), [about, Table(header, rows, "forecast_record.csv")], "record")]
