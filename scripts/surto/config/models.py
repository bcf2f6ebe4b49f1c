"""The `models`, `bootstrap` and `simulations` sections of the config."""

import json
import re
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, StrictInt, ValidationInfo, field_validator, model_validator

from surto.config.base import Section, absolute
from surto.config.groups import Groups
from surto.config.rt import SerialInterval
from surto.config.scenarios import MOST_DAYS, Admissions, Beds, Capacity, Scenario, listed
from surto.config.sources import Name, Names, Population
from surto.data.places import slug
from surto.models.customise import customise
from surto.models.expressions import names, parse
from surto.models.fit.settings import FitSettings, check_choices
from surto.models.language import parse_model
from surto.models.library import is_path, model_content, model_path
from surto.models.model import POPULATION, Model
from surto.models.naming import plain_name, seed_name, split_segment
from surto.support.errors import suggest

GROUPED = {"gsir": "sir", "gseir": "seir"}

Observed = Literal["cases", "deaths", "ward", "icu"]
Value = float | str


class ModelEntry(Section):
    """A model, and how it is fitted. A bare name stands for {name: NAME}."""

    name: str
    """A built-in model (`surto models` lists them), or the path of a .yaml file."""
    label: Name = ""
    """The name of its folder of results, where one model is run in several ways. By default, its name."""
    regions: Names | None = None
    """The regions to fit it to; by default, all. There it replaces an earlier entry with the same label."""
    method: Literal["swarm", "bayes", "rt"] = "swarm"
    """The [method of fitting](methods.md#fitting): a particle swarm, Bayesian calibration, or following R(t)."""
    start: date | None = None
    """The first date to fit."""
    end: date | None = None
    """The last date to fit. Later data are shown beside the projection."""
    loss: Literal["negbin", "poisson", "pearson", "squares"] = FitSettings.loss  # type: ignore[assignment]
    """What is minimised. With `method: bayes`, `squares` is a Gaussian likelihood."""
    counts: Literal["auto", "daily", "average", "weekly", "cumulative"] = FitSettings.counts  # type: ignore[assignment]
    """The form in which counts are compared. `auto` is the 7-day average up to eight weeks, then weekly totals."""
    data: Literal["regular", "cleaned", "raw"] = FitSettings.data  # type: ignore[assignment]
    """The counts to fit. `regular` ones are cleaned, and also free of dumps and outages."""
    series: Annotated[list[Observed], BeforeValidator(listed)] | None = None
    """The series to fit. By default, all that the data and the model share."""
    weights: dict[Observed, PositiveFloat] = Field(default_factory=dict)
    """A factor on the loss of a series."""
    change_points: Literal["auto"] | Annotated[StrictInt, Field(ge=0, le=200)] | list[date] = "auto"
    """How many times transmission changes, or on which dates. `auto` lets the data choose."""
    vary: Names | None = None
    """The parameters that take a new value at each change, such as [beta, h]. By default, those of transmission."""
    fixed: dict[str, Value] = Field(default_factory=dict)
    """Given values, as in {gamma: 1/7}. Also takes `E(0)`, `beta_1` (after the first change), `change_1` (its day)."""
    bounds: dict[str, tuple[Value, Value]] = Field(default_factory=dict)
    """Ranges within which to fit, as in {gamma: [0.1, 0.3]}. It takes the same names as `fixed`."""
    tied: dict[str, str] = Field(default_factory=dict)
    """Parameters that follow others, such as {gamma_u: gamma_h}."""
    initial: dict[str, Value | tuple[Value, Value]] = Field(default_factory=dict)
    """People in a compartment on day 0: a number, an expression, or [lower, upper] to fit it."""
    inputs: dict[str, Name] = Field(default_factory=dict)
    """The column that each of its [inputs](models.md#inputs) reads, in place of what its file says."""
    observations: dict[Observed, str | dict[Literal["per_day", "initial"], str]] = Field(default_factory=dict)
    """What a reported series is in the model, in place of what its file says."""
    particles: int = Field(default=FitSettings.particles, ge=8, le=10_000)
    """The size of the swarm."""
    iterations: int = Field(default=FitSettings.iterations, ge=1, le=10_000)
    """The swarm's steps before the polish."""
    deviations: tuple[PositiveFloat, PositiveFloat] = FitSettings.deviations
    """With `method: bayes` and `loss: squares`, the bounds of each series' standard deviation."""
    rt_table: Path | None = None
    """With `method: rt`, a table with the columns `date` and `rt`. By default, Cori's estimate from the cases."""
    serial_interval: SerialInterval | None = None
    """With `method: rt`, that of Cori's estimate for this model alone. By default, the one under `rt`."""
    groups: Groups | None = None
    """Splits the model into groups."""

    @model_validator(mode="before")
    @classmethod
    def _named(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(name := given.get("name"), str):
            if name.lower() in GROUPED and not given.get("groups"):
                raise ValueError(f"{name} is {GROUPED[name.lower()]} split into groups, so it needs `groups`.")
            label = slug(Path(name).stem.replace("_", "-")) if is_path(name) else name.lower()
            return {"label": label, **given, "name": GROUPED.get(name.lower(), name)}
        return given

    @field_validator("name", "rt_table")
    @classmethod
    def _absolute(cls, path: Any, info: ValidationInfo) -> Any:
        if path is None or (isinstance(path, str) and not is_path(path)):
            return path
        return type(path)(absolute(path, info))

    @model_validator(mode="after")
    def _sound(self) -> Self:
        model_content(self.name)  # a file that cannot be read is told as such
        check_choices(self.model_dump(), self.model())
        if not re.fullmatch(r"\w[\w-]{0,59}", self.label, re.ASCII):
            raise ValueError(f"The label {self.label!r} names a folder: use up to 60 letters, digits, - and _.")
        if self.start and self.end and self.start >= self.end:
            raise ValueError(f"start ({self.start}) is not before end ({self.end}).")
        if self.rt_table:
            from surto.ingest.rt_table import read_rt_table  # slow to import

            read_rt_table(self.rt_table)
        return self

    def model(self) -> Model:
        return _built(self.model_dump_json(exclude={"regions", "start", "end"}), model_path(self.name).read_bytes())

    def files(self) -> list[Path]:
        """The files that its results depend on."""
        return [model_path(self.name), *filter(None, [self.rt_table]), *(self.groups.files() if self.groups else ())]


@lru_cache(maxsize=64)
def _built(entry: str, _file: bytes) -> Model:
    """Each region of a batch asks for the same models. The file's content is part of the key, as it may be edited."""
    choices = json.loads(entry)
    content = model_content(choices["name"])
    parse_model(choices["label"], content)  # a fault of the file itself is told as such
    return parse_model(choices["label"], customise(content, choices))


def _as_entries(given: Any) -> Any:
    return [{"name": item} if isinstance(item, str) else item for item in listed(given)]  # type: ignore[attr-defined]


Entries = Annotated[
    list[ModelEntry], BeforeValidator(_as_entries, json_schema_input_type=list[ModelEntry | str] | ModelEntry | str)
]


class Bootstrap(Section):
    """A model's [intervals](methods.md#intervals) come from refits to resampled data."""

    replicates: int = Field(default=200, ge=0, le=10_000)
    """How many resampled series are refitted; 0 gives no intervals."""
    method: Literal["block", "multinomial"] = "block"
    """`multinomial` is the Bahia paper's. Its intervals are too narrow on overdispersed counts."""


class Simulation(Section):
    """A simulation needs no data, and gets a page as a region does."""

    name: Name
    """Its name, which also gives its id."""
    population: Population
    """The number of people."""
    days: int = Field(ge=1, le=MOST_DAYS)
    """The last day."""
    start: date = date(2020, 1, 1)
    """The date of day 0."""
    models: Entries = Field(min_length=1)
    """As the top-level `models`. Only `fixed`, `tied`, `initial`, `observations` and `groups` bear on a simulation."""
    scenarios: list[Scenario] = Field(default_factory=list)
    """As the top-level `scenarios`."""
    show: dict[Name, str] = Field(default_factory=dict)
    """The curves to draw, such as {active: E + I}. By default, each compartment."""
    capacity: Beds = Beds()
    """Its beds."""

    @property
    def id(self) -> str:
        return slug(self.name)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        _check_together(self.models, self.scenarios)
        for entry in self.models:
            if own := [name for name in entry.fixed if "[" in name]:
                raise ValueError(f"In a simulation, give {own[0]} under `groups.parameters` or `groups.initial`.")
            if entry.groups:
                entry.groups.check_simulation(entry.model(), self.population)
            known = [*entry.model().compartments, POPULATION]
            for unknown in sorted({name for text in self.show.values() for name in names(parse(text))} - {*known}):
                raise ValueError(f"`show` names {unknown!r}, which {entry.label} lacks.{suggest(unknown, known)}")
        return self


class ModelsConfig(Section):
    """The top-level keys about models."""

    models: Entries = Field(default=["seir"], validate_default=True)  # type: ignore[list-item]
    """The models that are fitted to each region."""
    bootstrap: Bootstrap = Bootstrap()
    """The refits that give the intervals."""
    scenarios: list[Scenario] = Field(default_factory=list)
    """Projections of what would happen if something changed."""
    capacity: Annotated[list[Capacity], BeforeValidator(listed, json_schema_input_type=list[Capacity] | Capacity)] = (
        Field(default_factory=list)
    )
    """The beds that there are."""
    admissions: Annotated[
        list[Admissions], BeforeValidator(listed, json_schema_input_type=list[Admissions] | Admissions)
    ] = Field(default_factory=list)
    """How many cases go to hospital, and for how long."""
    profiles: Names = Field(default_factory=list)
    """Fitted quantities whose [profile of the loss](methods.md#profiles-and-sensitivity) is shown, such as [beta]."""
    sensitivity: bool | dict[str, tuple[float, float]] = False
    """Shows Sobol indices: `true` varies every parameter by 20%, and {gamma: [0.1, 0.3]} those named."""
    simulations: list[Simulation] = Field(default_factory=list)
    """Models run from given parameters, with no data."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _check_together(self.models, self.scenarios)
        _check_explored(self.models, "profiles", self.profiles)
        _check_explored(self.models, "sensitivity", self.sensitivity if isinstance(self.sensitivity, dict) else ())
        for groups in filter(None, (entry.groups for entry in self.models)):
            groups.check_fit()
        _require_distinct((simulation.id for simulation in self.simulations), "simulations have the id", "name")
        return self


def all_entries(config: ModelsConfig) -> list[ModelEntry]:
    return [*config.models, *(entry for simulation in config.simulations for entry in simulation.models)]


def _check_together(entries: Sequence[ModelEntry], scenarios: Sequence[Scenario]) -> None:
    _require_distinct((entry.label for entry in entries if not entry.regions), "models are called", "label")
    _require_distinct(map(str.lower, {entry.label for entry in entries}), "models are called", "label")
    _require_distinct((s.name for s in scenarios if not s.regions), "scenarios are called", "name")
    parameters = {entry.label: set(entry.model().parameters) for entry in entries if scenarios}
    for scenario in scenarios:
        for label in sorted(set(scenario.models or ()) - parameters.keys()):
            raise ValueError(f"The scenario {scenario.name!r} names the model {label!r}.{suggest(label, parameters)}")
        wanted = {plain_name(change.parameter) for change in scenario.changes}
        labels = scenario.models or list(parameters)
        lacking = [label for label in labels if wanted - parameters[label]]
        if lacking and (scenario.models or lacking == labels):
            name = min(wanted - (known := parameters[lacking[0]]))
            hint = suggest(name, sorted(known))
            raise ValueError(f"The scenario {scenario.name!r} changes {name!r}, which {lacking[0]} lacks.{hint}")


def _check_explored(entries: Sequence[ModelEntry], key: str, wanted: Iterable[str]) -> None:
    """A profile is of what some model fits, and a range may also be of what it holds."""
    for name in wanted:
        known = {"change"} if key == "profiles" else set()
        for model in (entry.model() for entry in entries):
            known |= {each for each, item in model.parameters.items() if item.bounds or key == "sensitivity"}
            known |= set(map(seed_name, model.seeds))
        if not {plain_name(name), split_segment(name)[0]} & known:
            verb = "fits" if key == "profiles" else "has"
            raise ValueError(f"`{key}` names {name!r}, which no model {verb}.{suggest(name, sorted(known))}")


def _require_distinct(found: Iterable[str], what: str, key: str) -> None:
    seen = list(found)
    if repeated := [name for name in seen if seen.count(name) > 1]:
        raise ValueError(f"Two {what} {repeated[0]!r}. Give one of them another `{key}`.")
