"""What a model's folder says of the model and of its fit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

from typing_extensions import TypedDict

from surto.models.naming import BASELINE_NAME, HELD_NAME
from surto.results import schemas
from surto.results.curve import Curve
from surto.results.packed import tables_of
from surto.support.files import load
from surto.support.messages import Message
from surto.support.tables import grouped

Text = str | Mapping[str, str]  # one string, or one for each language

Flow = TypedDict("Flow", {"from": str | None, "to": str | None, "rate": str})


@dataclass(frozen=True)
class Meaning:
    meaning: Text = ""
    unit: Text = ""


@dataclass(frozen=True)
class Description:
    """What the page draws the diagram and the equations from."""

    name: str
    compartments: Mapping[str, Text]
    flows: Sequence[Flow]
    title: Text = ""
    parameters: Mapping[str, Meaning] = field(default_factory=dict)
    definitions: Mapping[str, str] = field(default_factory=dict)
    observations: Mapping[str, str] = field(default_factory=dict)
    outside: Sequence[str] = ()  # the compartments that do not count people
    inputs: Mapping[str, str] = field(default_factory=dict)  # each one's column


@dataclass(frozen=True)
class Diagnostics:
    """diagnostics.json."""

    label: str
    method: str
    replicates: int
    start: date
    end: date
    model: Description
    capacity: Mapping[str, float] = field(default_factory=dict)
    groups: Sequence[str] = ()
    shown: Sequence[str] = ()  # the curves of a simulation
    loss: float | None = None
    loss_name: str | None = None
    criterion: float | None = None
    compared_on: str | None = None  # the weeks that the criterion covers
    holdout_error: float | None = None
    weekly_error: Mapping[str, float | None] = field(default_factory=dict)
    poor: bool = False
    warnings: Sequence[Message] = ()
    borrowed_rates: bool = False  # its beds and deaths are another disease's
    follows_forecast: bool = False  # else the baseline holds the last fitted transmission
    wave: tuple[date, date] | None = None  # the rise that R0 is of, unless it is of the first day


@dataclass(frozen=True)
class ModelResult:
    label: str
    diagnostics: Diagnostics
    parameters: Sequence[schemas.ParameterRow]
    trajectories: Sequence[schemas.TrajectoryRow]
    residuals: Sequence[schemas.ResidualRow]
    scenarios: Sequence[schemas.ScenarioRow]
    profiles: Sequence[schemas.ProfileRow] = ()
    sensitivity: Sequence[schemas.SensitivityRow] = ()

    @cached_property
    def curves(self) -> dict[tuple[str, str, str], Curve]:
        """By series, scenario and group."""
        rows = grouped(self.trajectories, "series", "scenario", "group")
        return {key: Curve.banded(own) for key, own in rows.items()}

    @cached_property
    def points(self) -> dict[tuple[str, str], list[schemas.ResidualRow]]:
        """Those that were fitted, by series and group."""
        return grouped(self.residuals, "series", "group")

    @property
    def profile_of(self) -> dict[str, list[schemas.ProfileRow]]:
        """By parameter, without the values at which the model overflows."""
        return grouped((row for row in self.profiles if math.isfinite(row.loss)), "parameter")

    @property
    def indices_of(self) -> dict[str, list[schemas.SensitivityRow]]:
        """By parameter."""
        return grouped(self.sensitivity, "parameter")

    @property
    def alternatives(self) -> list[str]:
        """The names of the scenarios, but for those with no change."""
        return list(dict.fromkeys(name for _, name, _ in self.curves if name not in (BASELINE_NAME, HELD_NAME)))

    def trajectory(self, series: str, scenario: str = BASELINE_NAME, group: str = "") -> Curve:
        return self.curves.get((series, scenario, group), Curve([], []))


def read_model(region: Path, label: str) -> ModelResult | None:
    if not (path := region / label / "diagnostics.json").exists():
        return None
    folder = tables_of(region, label)
    fitted = schemas.PARAMETERS.read(folder), schemas.TRAJECTORIES.read(folder), schemas.RESIDUALS.read(folder)
    explored = schemas.SCENARIOS.read(folder), schemas.PROFILES.read(folder), schemas.SENSITIVITY.read(folder)
    return ModelResult(label, load(path, Diagnostics), *fitted, *explored)


def rivals(models: Sequence[Diagnostics]) -> list[Diagnostics]:
    """The largest set of models that were fitted to the same observations, so can be compared. The first on a tie."""
    return max(grouped((m for m in models if m.criterion is not None), "compared_on").values(), key=len, default=[])


def best_model(models: Sequence[Diagnostics]) -> Diagnostics | None:
    return min(rivals(models), key=lambda model: model.criterion or 0, default=None)
