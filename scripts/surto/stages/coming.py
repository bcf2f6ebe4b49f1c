"""Read what the forecast stage published of a region's cases, for the projections and the beds to start from."""

from pathlib import Path

from surto.data.calendar import as_day
from surto.data.series import Series
from surto.models.scenarios.coming_cases import ComingCases, coming_cases
from surto.pipeline.layout import RegionFiles
from surto.results.forecast import ForecastWeek, forecast_weeks
from surto.results.schemas import FORECAST, SEASON, SeasonRow
from surto.support.arrays import Day


def forecast_files(files: RegionFiles) -> list[Path]:
    return [files.tables() / FORECAST.file, files.tables() / SEASON.file]


def read_coming_cases(files: RegionFiles, series: Series, end: Day) -> ComingCases | None:
    """None without a forecast. In the weeks that both have, the forecast outranks the season's outlook."""
    if not (forecast := forecast_weeks(FORECAST.read(files.tables()))["cases"]):
        return None
    weeks: list[SeasonRow | ForecastWeek] = [*SEASON.read(files.tables()), *forecast]
    given = {as_day(each.date): (each.lower, each.lower_50, each.median, each.upper_50, each.upper) for each in weeks}
    return coming_cases(series, given, end)
