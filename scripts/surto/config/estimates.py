"""The `forecast` and `backtest` sections of the config."""

from datetime import date
from typing import Self

from pydantic import Field, model_validator

from surto.config.base import Section


class Forecast(Section):
    """Forecasts of weekly cases, deaths and beds."""

    weeks: int = Field(default=4, ge=0, le=4)
    """How many epidemiological weeks to forecast, up to 4. With 0 there is no forecast."""


class Backtest(Section):
    """The past Saturdays from which `surto backtest` forecasts."""

    start: date | None = None
    """Begin on the first Saturday on or after this date. By default, eight weeks into each series."""
    end: date | None = None
    """Make no forecast from a later date. By default, a week before each series ends."""
    every: int = Field(default=2, ge=1)
    """Weeks between one forecast and the next."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise ValueError(f"end ({self.end}) is before start ({self.start}). Swap them.")
        return self
