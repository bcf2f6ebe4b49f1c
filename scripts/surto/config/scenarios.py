"""The `scenarios`, `capacity` and `admissions` sections of the config."""

import math
from collections.abc import Collection
from datetime import date
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, PositiveInt, StrictInt, model_validator

from surto.config.base import Section
from surto.config.sources import Name, Names
from surto.data.calendar import as_day, days_between
from surto.models.naming import BASELINE_NAME, HELD_NAME, plain_name
from surto.models.scenarios import scenario

MOST_DAYS = 20 * 366

When = Annotated[StrictInt, Field(ge=0, le=MOST_DAYS)] | date
Fraction = Annotated[float, Field(ge=0, le=1)]
Stay = Annotated[float, Field(gt=0, le=60)]


def listed(value: object) -> object:
    """One item may be written without its list."""
    return value if isinstance(value, list | tuple) else [value]


class Change(Section):
    """What happens to one parameter. Give one of `set`, `scale` and `half_life`."""

    parameter: str
    """Its name in the model. Parameters that are tied to it follow."""
    start: When | None = None
    """A date, or a number of days from day 0. By default the end of the data, or day 0 in a simulation."""
    end: When | None = None
    """From this date or day on, the parameter is as it would have been."""
    set: NonNegativeFloat | None = None
    """Its new value."""
    scale: NonNegativeFloat | None = None
    """A factor on its value: 1.5 is half as much again."""
    half_life: PositiveFloat | None = None
    """It decays towards zero, halving in this many days."""
    every: float | None = Field(None, ge=1)
    """The change comes back every so many days."""
    lasting: PositiveFloat | None = None
    """The days for which it holds each time. By default, half of `every`."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(value is not None for value in (self.set, self.scale, self.half_life)) != 1:
            raise ValueError("Give exactly one of `set`, `scale` and `half_life`.")
        if self.lasting and not (self.every and self.lasting < self.every):
            raise ValueError("`lasting` needs a longer `every`, such as {every: 28, lasting: 14}.")
        if self.end is not None and type(self.start) is type(self.end) and self.end <= self.start:  # type: ignore[operator]
            raise ValueError(f"end ({self.end}) is not after start ({self.start}).")
        return self


class Scenario(Section):
    """A "what if", run on every draw and shown against the baseline."""

    name: Name
    """Its name in tables and figures."""
    regions: Names | None = None
    """The regions that it is run for. By default, all."""
    models: Names | None = None
    """The labels of the models that it is run on. By default, all that have its parameters."""
    changes: Annotated[list[Change], BeforeValidator(listed, json_schema_input_type=list[Change] | Change)] = Field(
        default_factory=list
    )
    """Changes of parameters, applied in order."""
    drop: Literal["all"] | Annotated[list[PositiveInt], BeforeValidator(listed)] = Field(default_factory=list)
    """Fitted changes that do not happen, by number from 1, or `all`."""
    end: When | None = None
    """The last date or day to project. A model's scenarios share the latest. By default, 120 days after the data."""

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if self.name in (BASELINE_NAME, HELD_NAME):
            raise ValueError(f"The name {self.name!r} is taken by the projection with no change.")
        if not (self.changes or self.drop):
            raise ValueError("A scenario needs `changes` or `drop`.")
        return self

    def applies(self, label: str, parameters: Collection[str]) -> bool:
        known = all(plain_name(change.parameter) in parameters for change in self.changes)
        return known and label in (self.models or [label])

    def in_days(self, day_0: np.datetime64, today: int, fitted_changes: int) -> scenario.Scenario:
        """With its dates as days from day 0. A change with no start begins `today`."""

        def day(when: date | int | None, otherwise: Any) -> Any:
            return otherwise if when is None else when if isinstance(when, int) else days_between(day_0, as_day(when))

        changes = [
            scenario.Change(**{**dict(each), "start": day(each.start, today), "end": day(each.end, math.inf)})
            for each in self.changes
        ]
        drop = range(1, fitted_changes + 1) if self.drop == "all" else self.drop
        return scenario.Scenario(self.name, changes, drop, day(self.end, None))


class Beds(Section):
    """The beds that there are."""

    ward: PositiveInt | None = None
    """Ward beds."""
    icu: PositiveInt | None = None
    """Intensive care beds."""


class Capacity(Beds):
    """The beds that a region has. Where several entries apply, the later wins."""

    regions: Names | None = None
    """The regions that have this many each. By default, all."""


class Admissions(Section):
    """How cases become [beds in use](forecasts.md#beds). Where several entries apply, the later wins.

    Each value is a number, or [lower, upper] if it is uncertain.
    """

    regions: Names | None = None
    """The regions that it is for. By default, all."""
    share: Fraction | tuple[Fraction, Fraction] | None = None
    """The share of the reported cases who are admitted: 0.05 is 5%. A list's own admissions take precedence."""
    stay: Stay | tuple[Stay, Stay] | None = None
    """Their mean days in hospital."""
    icu_share: Fraction | tuple[Fraction, Fraction] | None = None
    """The share of the reported cases who need intensive care."""
    icu_stay: Stay | tuple[Stay, Stay] | None = None
    """Their mean days in it."""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if (self.icu_share is None) != (self.icu_stay is None):
            raise ValueError("Give `icu_share` and `icu_stay` together.")
        for key, (lower, upper) in self.spans().items():
            if lower > upper:
                raise ValueError(f"`{key}` is [{lower:g}, {upper:g}]. Give [lower, upper].")
        return self

    def spans(self) -> dict[str, tuple[float, float]]:
        given = self.model_dump(exclude={"regions"}, exclude_none=True)
        return {key: value if isinstance(value, tuple) else (value, value) for key, value in given.items()}
