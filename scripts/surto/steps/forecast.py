"""Write a region's forecast."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from surto.data.series import Series
from surto.data.store import load_series
from surto.inference.forecast import ensemble
from surto.inference.forecast.hub import COLUMNS, Forecast
from surto.inference.rt.infectiousness import serial_weights
from surto.tables import write_table

Settings = Mapping[str, Any]


def run(
    folder: Path, models: Mapping[str, Path], entries: Sequence[Settings], forecast: Settings, rt: Settings, seed: int
) -> None:
    forecasts = (
        forecaster(models, entries, forecast, rt)(load_series(folder)) if (folder / "series.csv").exists() else []
    )
    write_table(folder / "forecast.csv", COLUMNS, (row for each in forecasts for row in each.rows(folder.name)))


def forecaster(
    models: Mapping[str, Path], entries: Sequence[Settings], forecast: Settings, rt: Settings
) -> Callable[[Series], list[Forecast]]:
    """The configured forecaster, which the backtest runs too. It sees nothing but the series that it is given."""
    weights = serial_weights(**rt["serial_interval"])
    return lambda series: ensemble.forecast(series, forecast["weeks"], weights)
