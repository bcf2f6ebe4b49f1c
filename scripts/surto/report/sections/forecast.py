"""The next four weeks, as fans and as a table."""

from surto.report.blocks import Cell, Figures, Section, Table, Text
from surto.report.charts.figure import Figure, time_figure
from surto.report.charts.layers import Band, Curve, Dots, Layer, Line
from surto.report.results import TARGETS, Region
from surto.report.sections.data import capacity_level, unit
from surto.report.text import Wording
from surto.report.weeks import Week, fan, forecast_weeks, observed_weeks

PAST_WEEKS = 12


def forecast_section(region: Region, t: Wording) -> Section:
    forecasts = {series: weeks for series in TARGETS if (weeks := forecast_weeks(region.forecast, series))}
    if not forecasts:
        return Section(t("forecast.title"), [])
    cells = {(week.end, series): forecast_cell(week, t) for series, weeks in forecasts.items() for week in weeks}
    rows: list[list[str | Cell]] = [
        [t.date(end), *(cells.get((end, series), "") for series in forecasts)]
        for end in sorted({end for end, _ in cells})
    ]
    table = Table([t("column.week"), *map(t.title, forecasts)], rows, "forecast.csv")
    figures = [_figure(region, series, weeks, t) for series, weeks in forecasts.items()]
    return Section(t("forecast.title"), [Text(t("forecast.about")), Figures(figures), table], "forecast")


def forecast_cell(week: Week, t: Wording) -> Cell:
    return Cell(t.about(week.median), t("format.range", lower=t.about(week.lower), upper=t.about(week.upper)))


def _figure(region: Region, series: str, weeks: list[Week], t: Wording) -> Figure:
    seen = observed_weeks(region, series)
    past = Curve(list(seen), list(seen.values())).between(weeks[0].end - 7 * PAST_WEEKS)
    layers: list[Layer] = [
        Band(t("legend.wide"), "vermilion", fan(weeks, 0.025, 0.975)),
        Line(t("legend.median"), "vermilion", fan(weeks, 0.25, 0.75)),
        Dots(t("legend.observed"), "ink", past),
        *capacity_level(region.capacity(series), t),
    ]
    return time_figure(t.title(series), unit(series, 7, t), "forecast.csv", layers, t)
