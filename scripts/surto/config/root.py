"""The whole config: the one source of its keys, its defaults and its schema."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from surto.config.base import absolute, as_list
from surto.config.estimates import Backtest, Forecast
from surto.config.models import ModelsConfig
from surto.config.office import OfficeConfig
from surto.config.rt import Rt
from surto.config.sources import DataConfig
from surto.ingest.publishers import is_remote


class Config(OfficeConfig, ModelsConfig, DataConfig):
    """The options of `surto run`, such as `--source` and `--region`, replace the keys of the same meaning."""

    rt: Rt = Rt()
    """R(t) estimated from the reported cases."""
    forecast: Forecast = Forecast()
    """Forecasts of weekly cases, deaths and beds."""
    backtest: Backtest = Backtest()
    """The dates of a backtest."""
    language: Literal["en", "pt"] = "en"
    """The language of the reports. Tables are the same in both."""
    figures: Annotated[list[Literal["png", "pdf", "svg"]], BeforeValidator(as_list)] = Field(default_factory=list)
    """The formats in which figures are also [saved as files](reports.md#figures-as-files)."""
    region_tables: bool = True
    """Whether [each region's tables](results.md#a-region) are published beside its page."""
    boundaries: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list)
    """[Shapes for the maps](reports.md#boundaries): files, URLs or built-in names. By default, states are tiles."""
    seed: int = Field(1, ge=0, lt=2**32)
    """The seed of all random numbers."""
    data_dir: Path | None = None
    """A folder that is searched, subfolders too, for each source's file name before anything is downloaded."""

    @field_validator("boundaries")
    @classmethod
    def _absolute_boundaries(cls, paths: list[str], info: ValidationInfo) -> list[str]:
        return [path if is_remote(path) else str(absolute(path, info)) for path in paths]

    @field_validator("data_dir")
    @classmethod
    def _existing_folder(cls, path: Path | None, info: ValidationInfo) -> Path | None:
        folder = path and absolute(path, info)
        if folder and not folder.is_dir():
            raise ValueError(f"There is no folder {folder}.")
        return folder

    @model_validator(mode="after")
    def _something_to_run(self) -> Self:
        if not self.sources and (self.regions or self.derived or not self.simulations):
            raise ValueError("There are no data to read. List files under `sources:`, or give --source FILE.")
        return self
