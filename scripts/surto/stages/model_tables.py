"""The tables of a model's folder, as both fits and simulations write them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from surto.models.model import Model
from surto.models.naming import DATED, split_name
from surto.models.scenarios.projection import Outcome, Trajectories
from surto.models.uncertainty.draws import summarise
from surto.models.uncertainty.parameters import Estimate
from surto.pipeline.layout import RegionFiles
from surto.results.model import Description, Meaning
from surto.results.schemas import MODEL_RT, PARAMETERS, RESIDUALS, SCENARIOS, TRAJECTORIES
from surto.support.tables import Columns, Folder

Row = Sequence[Any]


def model_files(files: RegionFiles, label: str) -> list[Path]:
    tables = [files.tables(label) / each.file for each in (PARAMETERS, TRAJECTORIES, RESIDUALS, SCENARIOS, MODEL_RT)]
    return [*tables, files.result(label, "diagnostics.json")]


@dataclass
class Tables:
    start: np.datetime64  # day 0
    step: int = 1  # days between the rows of a trajectory
    trajectories: list[Row] = field(default_factory=list)
    scenarios: list[Row] = field(default_factory=list)

    def add(self, outcome: Outcome, curves: Trajectories) -> None:
        for name, columns in curves.items():
            series, group = split_name(name)
            days = self.step * np.arange(len(columns))
            dates = (self.start + days[days >= outcome.first_day]).astype(str).tolist()
            for date, values in zip(dates, summarise(columns[days >= outcome.first_day]).T.tolist(), strict=True):
                self.trajectories.append((date, series, outcome.scenario, *values, group))
        for name, columns in outcome.measures.items():
            values, chance = summarise(columns).tolist(), None
            if name in DATED:
                values = [self.date(day) for day in values]
                chance = float(np.isfinite(columns[1:]).mean()) if len(columns) > 1 else None
            self.scenarios.append((outcome.scenario, name, *values, chance))

    def date(self, day: float) -> str | None:
        return str(self.start + round(day)) if np.isfinite(day) else None

    def write(
        self, folder: Folder, estimates: Iterable[Estimate], residuals: Iterable[Row], rt: Iterable[Columns]
    ) -> None:
        PARAMETERS.write(folder, map(self._parameter, estimates))
        TRAJECTORIES.write(folder, self.trajectories)
        SCENARIOS.write(folder, self.scenarios)
        RESIDUALS.write(folder, residuals)
        MODEL_RT.write_columns(folder, rt)

    def _parameter(self, item: Estimate) -> Row:
        date = self.date(item.estimate) if item.parameter.removeprefix("change_").isdigit() else None
        return item.parameter, item.estimate, item.lower, item.upper, item.identified, item.fitted, date


def description(name: str, model: Model) -> Description:
    """Flows that are switched off are left out."""
    flows = model.without(model.switched_off()).flows
    return Description(
        name=Path(name).stem,
        title=model.title,
        compartments=model.compartments,
        parameters={name: Meaning(item.meaning, item.unit) for name, item in model.parameters.items()},
        flows=[{"from": flow.source, "to": flow.target, "rate": flow.text} for flow in flows],
        definitions=model.definitions,
        observations={series: item.text for series, item in model.observations.items()},
        outside=model.outside,
        inputs={name: item.column for name, item in model.inputs.items()},
    )
