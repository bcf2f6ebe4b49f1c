"""The keys that say which data to read, and for which regions."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

from surto.config.base import Section, absolute, as_list
from surto.config.privacy import Privacy
from surto.data.diseases import load_disease
from surto.ingest.publishers import is_remote
from surto.ingest.source import Quantity, Role
from surto.support.documents import is_yaml


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _as_cells(value: Any) -> Any:
    cells = value if isinstance(value, list) else [value]
    return ["" if cell is None else _as_text(cell) for cell in cells]


def _as_source(value: Any) -> Any:
    return {"path": value} if isinstance(value, str) else value


def _as_headcount(value: Any) -> Any:
    if isinstance(value, float) and value < 1000:  # YAML reads 32.000 as the number 32
        raise ValueError("write the population with digits only, and no thousands separator")
    return value


def _known_disease(name: str, info: ValidationInfo) -> str:
    if is_yaml(name):
        name = str(absolute(name, info))
    load_disease(name)
    return name


# Built-in names that stand for another for each disease. If the config names none of these, it is dengue's.
BY_DISEASE = {
    "sinan": {"dengue": "sinan-dengue", "chikungunya": "sinan-chikungunya", "zika": "sinan-zika"},
    "infodengue": {"dengue": "infodengue", "chikungunya": "infodengue-chikungunya", "zika": "infodengue-zika"},
}

Cell = str | int | None
DiseaseName = Annotated[str, Field(min_length=1), AfterValidator(_known_disease)]
Diseases = Annotated[
    list[DiseaseName], BeforeValidator(as_list, json_schema_input_type=list[DiseaseName] | DiseaseName)
]
Name = Annotated[str, Field(min_length=1), BeforeValidator(_as_text, json_schema_input_type=str | int)]
Names = Annotated[list[Name], BeforeValidator(as_list, json_schema_input_type=list[Name] | Name)]
Cells = Annotated[list[str], BeforeValidator(_as_cells, json_schema_input_type=list[Cell] | Cell)]
Year = Annotated[int, Field(gt=1900, lt=2100)]
Population = Annotated[PositiveInt, BeforeValidator(_as_headcount)]


class Source(Section):
    """A file of cases, beds or populations. Only `path` is needed where the file is recognised."""

    path: str = Field(min_length=1)
    """A file, folder or glob (relative to the config), a URL, or a built-in name such as `sinan-dengue`."""
    disease: DiseaseName | None = None
    """The disease of its cases, where the run has several and the file does not say."""
    region: Name | None = None
    """Names the file's one region, as `BA`, `Salvador/BA` or `Salvador/BA (2927408)`; or picks one of several."""
    population: Population | None = None
    """The population of the file's one region."""
    columns: dict[Role, Name | None] = Field(default_factory=dict)
    """Names the columns that are not recognised, as in {date: DATA}. `null` leaves one unread."""
    where: dict[Name, Cells] = Field(default_factory=dict)
    """Reads only the rows with these values, as in {CS_SEXO: [F]}. `null` matches a blank."""
    wide: Quantity | None = None
    """What the cells hold, in a table with a column for each date or for each region."""
    line_list: bool = False
    """Each row is one case."""
    duplicates: Literal["sum", "last"] | None = None
    """What to do with several rows for one region and date: add them up, or keep the last."""
    date_order: Literal["day-first", "month-first"] | None = None
    """How to read a date such as 03/04/2020, where the file does not show it."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the file does not show it."""
    encoding: str | None = None
    """The text encoding, where it is not recognised."""
    sheet: Name | None = None
    """The one sheet of a workbook, or file of a zip, to read."""
    credit: str | None = None
    """The publisher, for the report."""
    complete: bool | None = None
    """Whether its last counts are final, or await late reports. By default, surto guesses."""
    place: Literal["residence", "notification"] = "residence"
    """Where a case of SINAN or SIVEP-Gripe counts."""
    confirmed_only: bool = False
    """Counts only a list's confirmed cases, instead of the probable ones."""
    srag_definition: Literal["all", "infogripe"] = "all"
    """Which rows of SIVEP-Gripe are cases: all, or those with the symptoms and severity that InfoGripe requires."""
    cut_by: Literal["onset", "notification"] | None = None
    """The date that decides which year's file a case is in. By default, what the list's dates show."""
    mend_dates: bool = True
    """Whether to correct a list's dates that seem swapped or mistyped."""
    week_date: Literal["start", "end"] | None = None
    """Whether the date of a week is its first day or its last, where the file does not say."""
    absent_rows: Literal["zero", "unknown"] | None = None
    """What a date with no row means, in a table of new cases. By default it is unknown, unless no count is ever 0."""
    year: Year | None = None
    """The year of a table that only numbers its weeks. For a season, give its first year."""
    years: Annotated[list[Year], BeforeValidator(as_list, json_schema_input_type=list[Year] | Year)] = Field(
        default_factory=list
    )
    """The years to download from a built-in source that has a file a year. By default, those from `start` to `end`,
    or else this year and the last."""
    accept: Names = Field(default_factory=list)
    """Lets in a download that was held back. Copy the hash from the warning."""

    @field_validator("path")
    @classmethod
    def _absolute(cls, path: str, info: ValidationInfo) -> str:
        return path if is_remote(path) or path in BY_DISEASE else str(absolute(path, info))

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if self.wide and self.line_list:
            raise ValueError("a file is either `wide` or a `line_list`; remove one of the two")
        return self


class Derived(Section):
    """A region made from others: a sum, or a difference."""

    name: Name
    """Its name, which also gives its id."""
    sum: Names = Field(min_length=1)
    """The regions to add up."""
    minus: Names = Field(default_factory=list)
    """The regions to take away."""


class Skip(Section):
    """A region with less data than this gets a page, an alert and a verdict, but no R(t), forecast or model."""

    min_cases: int = Field(default=100, ge=1)
    """Cases between `start` and `end`."""
    min_days: int = Field(default=14, ge=2)
    """Days since the first case. In weekly data, it counts weeks."""


class DataConfig(Section):
    """The top-level keys that ingestion reads."""

    sources: list[Annotated[Source, BeforeValidator(_as_source, json_schema_input_type=Source | str)]] = Field(
        default_factory=list
    )
    """Paths, globs, URLs or built-in names. Where two give the same region and date, the later one wins."""
    regions: Names = Field(default_factory=list)
    """The [regions](data.md#regions) to report on, such as [BA, Salvador/BA, "MG/*"]."""
    start: date | None = None
    """The first day to use."""
    end: date | None = None
    """The last day to use."""
    as_of: date | None = None
    """[Replays](nowcast.md#replaying-a-past-date) this date, with only what had been reported by then."""
    disease: Diseases | None = None
    """Built-in [diseases](diseases.md), such as `dengue`, or disease files. By default, what the sources say."""
    population: dict[Name, Population] = Field(default_factory=dict)
    """Populations by region. They win over those of the sources."""
    derived: list[Derived] = Field(default_factory=list)
    """Regions made from others. They are run as well as `regions`."""
    skip: Skip = Skip()
    """The least data that a region needs to be fitted."""
    strata: Annotated[list[Literal["age", "agent"]], BeforeValidator(as_list)] = Field(default_factory=list)
    """The groups that get [their own nowcast, R(t), verdict and forecast](breakdown.md#trends-by-group)."""
    privacy: Privacy = Privacy()
    """When groups of cases are merged, so that none singles out a person."""

    @field_validator("sources", mode="before")
    @classmethod
    def _one_or_many(cls, sources: Any) -> Any:
        return as_list(sources)

    @field_validator("disease")
    @classmethod
    def _each_once(cls, names: list[str] | None) -> list[str] | None:
        if len({load_disease(name).name for name in names or ()}) < len(names or ()):
            raise ValueError("a disease is listed twice. Remove one, or give it another `name` in its file")
        return names

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"start ({self.start}) is after end ({self.end})")
        if self.start and self.as_of and self.start > self.as_of:
            raise ValueError(f"start ({self.start}) is after as_of ({self.as_of})")
        return self

    @property
    def named_diseases(self) -> list[str]:
        """Those of `disease` and of the sources, by name or path."""
        return [*(self.disease or ()), *(source.disease for source in self.sources if source.disease)]

    def data_settings(self) -> dict[str, Any]:
        """These keys alone, as plain values. A source with no disease has the run's, which say what a case is."""
        settings = self.model_dump(mode="json", include=set(DataConfig.model_fields))
        written, sources = {source.path for source in self.sources}, []
        for source in settings["sources"]:
            diseases = as_list(source["disease"] or self.disease or [])
            paths = (path for path in _paths(source["path"], diseases) if path == source["path"] or path not in written)
            sources += [source | {"path": path, "disease": diseases} for path in paths]
        return settings | {"sources": sources}


def _paths(path: str, diseases: list[str]) -> list[str]:
    if not (sources := BY_DISEASE.get(path)):
        return [path]
    names = (load_disease(disease).name for disease in diseases)
    return [sources[name] for name in names if name in sources] or [sources["dengue"]]
