"""Run models from given parameters, and write their tables as those of a region that has no data."""

import numpy as np

from surto.config.models import ModelEntry, Simulation
from surto.data.calendar import as_date
from surto.models.expressions import evaluate, parse
from surto.models.inputs import assumptions
from surto.models.model import POPULATION
from surto.models.scenarios.projection import Trajectories, outcomes, reported_curves
from surto.models.schedule import Schedule
from surto.models.simulation import with_a_first_case
from surto.models.system import DynamicalSystem, System
from surto.models.uncertainty.parameters import implied
from surto.pipeline.layout import RegionFiles
from surto.pipeline.loop import seeded
from surto.results.model import Diagnostics
from surto.stages.model_tables import Tables, description
from surto.support.arrays import Floats
from surto.support.errors import InputError
from surto.support.files import publish


def simulate(files: RegionFiles, entry: ModelEntry, simulation: Simulation, seed: int) -> None:
    model, label, start, days = entry.model(), entry.label, np.datetime64(simulation.start), simulation.days
    system: DynamicalSystem
    schedule = Schedule({})
    if entry.groups:
        from surto.models.groups.reading import read_sizes, read_structure  # SciPy's sparse arrays are slow to import
        from surto.models.groups.system import GroupedSystem

        keys = entry.groups.model_dump(mode="json")
        system = GroupedSystem(model, read_structure(model, keys, read_sizes(keys["sizes"], simulation.population)))
    else:
        system = System(model, simulation.population)
        schedule = with_a_first_case(system, schedule)
    if not any(system.solve(schedule, 0, 1)[name].any() for name in model.infected):
        example = f"{{{model.infected[0]}: {{GROUP: 1}}}}"
        raise InputError(f"nobody is infected on day 0 in {label}. Give `groups.initial`, such as {example}")
    chosen = [each for each in simulation.scenarios if each.applies(label, model.parameters)]
    scenarios = [each.in_days(start, 0, 0) for each in chosen]
    capacity = simulation.capacity.model_dump(exclude_none=True)
    shown = simulation.show or {name: name for name in model.compartments}
    tables, replicates = Tables(start), 0
    for outcome in outcomes(system, schedule, scenarios, 0, days, capacity, seeded(seed, files.id, label)):
        curves = _curves(outcome.trajectories, shown, system)
        replicates = next(iter(curves.values())).shape[1] - 1
        tables.add(outcome, reported_curves(outcome.trajectories, model.observations, 1, from_first_case=True) | curves)
    tables.write(files.tables(label), implied(system, schedule), [], [])
    span, described = (as_date(start), as_date(start + days)), description(entry.name, model)
    notes = [*assumptions(model, {}, start, days), *(note for each in scenarios for note in each.starts_kept(model))]
    summary = Diagnostics(
        label, "given", replicates, *span, described, capacity, system.groups, list(shown), warnings=notes
    )
    publish(files.result(label, "diagnostics.json"), summary)


def _curves(trajectories: Trajectories, shown: dict[str, str], system: DynamicalSystem) -> dict[str, Floats]:
    """Each expression, in total and in each group."""
    curves = {}
    for group in ("", *(f"[{name}]" for name in system.groups)):
        state = {name: trajectories[name + group] for name in system.model.compartments}
        people = sum(count for name, count in state.items() if name not in system.model.outside)
        for name, text in shown.items():
            curves[name + group] = evaluate(parse(text), {**state, POPULATION: people}) + np.zeros_like(people)
    return curves
