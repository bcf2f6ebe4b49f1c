"""A model in one population: its initial state, its solution and its reproduction numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from surto.arrays import Floats
from surto.errors import InputError
from surto.models import native, next_generation
from surto.models.codegen import LANES, SIGNATURE, Kernel, generate, total_name
from surto.models.expressions import evaluate, names
from surto.models.model import FACTS, POPULATION, TIME, Bounds, Model, seed_name
from surto.models.schedule import Schedule


@dataclass(frozen=True)
class Range:
    """Where a fitted quantity may lie, and its usual size."""

    lower: float
    upper: float
    default: float


@dataclass(frozen=True)
class System:
    """Everything that fits and projections ask of a model. Results have a particle's values on their last axis."""

    model: Model
    population: float
    facts: Mapping[str, float] = field(default_factory=dict)
    from_first_case: bool = True  # nothing was reported before day 0

    @cached_property
    def ranges(self) -> dict[str, Range]:
        """The quantities that can be fitted: parameters with bounds, then initial counts."""
        defaults = self.complete(Schedule({})).values
        ranges = {
            name: self._range(name, parameter.bounds, defaults[name].item(), {})
            for name, parameter in self.model.parameters.items()
            if parameter.bounds
        }
        # The bounds of an initial count may read parameters, and must then leave room for any value that those take.
        ends = {name: np.array([[item.default, item.lower, item.upper]]) for name, item in ranges.items()}
        with np.errstate(all="ignore"):
            extremes, usual = self.complete(Schedule(ends)).values, max(1.0, self._known["incidence_0"])
        seeds = {seed_name(name): bounds for name, bounds in self.model.seeds.items()}
        return ranges | {name: self._range(name, bounds, usual, extremes) for name, bounds in seeds.items()}

    @property
    def transmission(self) -> tuple[str, ...]:
        return self.model.transmission

    @property
    def observed(self) -> tuple[str, ...]:
        return self._lean.outputs

    @property
    def groups(self) -> tuple[str, ...]:
        return ()

    def compile(self) -> None:
        for kernel in (self._lean, self._whole):
            native.load(kernel.source, SIGNATURE)

    def complete(self, schedule: Schedule) -> Schedule:
        """The schedule with a value for every parameter: tied ones follow those they are tied to."""
        values = {**self._defaults, **schedule.values}
        for name in self._tied:
            if name not in schedule.values:
                values[name] = evaluate(self.model.parameters[name].default, {**self._known, **values})
        return Schedule(values, schedule.days)

    def start(self, schedule: Schedule) -> dict[str, Floats]:
        """Each compartment on day 0."""
        first = self._first(self.complete(schedule).values)
        return {name: np.broadcast_to(first[name], schedule.particles) for name in self.model.compartments}

    def observe(self, schedule: Schedule, days: int, steps: int) -> Floats:
        """The `observed` series as (days + 1, series, particles), counts as running totals. This is the fast path.

        Parameters that the model holds at zero are compiled out. The last axis may have spare columns at its end.
        """
        return self._run(self._lean, schedule, days, steps)

    def solve(self, schedule: Schedule, days: int, steps: int) -> dict[str, Floats]:
        """The observed series and every compartment, each as (days + 1, particles)."""
        out = self._run(self._whole, schedule, days, steps)[..., : schedule.particles]
        return dict(zip(self._whole.outputs, out.swapaxes(0, 1), strict=True))

    def ensemble(self, schedule: Schedule, days: int, rng: np.random.Generator) -> None:
        """Random runs, which only a model in groups has."""

    def matrices(self, schedule: Schedule, solution: Mapping[str, Floats] | None = None) -> tuple[Floats, Floats]:
        """F and V on each day of a solution or, with none, on day 0 in a population that never had the disease."""
        schedule = self.complete(schedule)
        if solution is None:
            values = {name: value[:1] for name, value in schedule.values.items() if name in self.model.parameters}
            times = np.zeros((1, schedule.particles))
            state = initial_state(self.model, {**values, **self._known, **dict.fromkeys(FACTS, 0.0)}, healthy=True)
        else:
            state = {name: solution[name] for name in self.model.compartments}
            times = np.arange(len(next(iter(state.values()))), dtype=float)[:, None]
            values = schedule.at(times)
        with np.errstate(all="ignore"):
            return next_generation.matrices(self.model, {**values, **state, POPULATION: self.population, TIME: times})

    def basic_reproduction_number(self, schedule: Schedule) -> Floats:
        return next_generation.reproduction_number(*self.matrices(schedule))[0]

    def reproduction_number(self, schedule: Schedule, solution: Mapping[str, Floats]) -> Floats:
        """R(t), as (days + 1, particles)."""
        return next_generation.reproduction_number(*self.matrices(schedule, solution))

    def generation_interval(self, schedule: Schedule) -> Floats:
        """The share of infections on each day after a case's own, from day 0, as (days, particles)."""
        return next_generation.generation_interval(*self.matrices(schedule))[:, 0]

    @cached_property
    def _known(self) -> dict[str, float]:
        return {**dict.fromkeys(FACTS, 0.0), **self.facts, POPULATION: self.population}

    @cached_property
    def _tied(self) -> list[str]:
        parameters = self.model.parameters
        return [name for name, parameter in parameters.items() if names(parameter.default) & parameters.keys()]

    @cached_property
    def _defaults(self) -> dict[str, Floats]:
        return {
            name: np.full((1, 1), evaluate(parameter.default, self._known))
            for name, parameter in self.model.parameters.items()
            if name not in self._tied
        }

    @cached_property
    def _lean(self) -> Kernel:
        return generate(self.model.without(self.model.switched_off()), compartments=False)

    @cached_property
    def _whole(self) -> Kernel:
        return generate(self.model, compartments=True)

    def _range(self, name: str, bounds: Bounds, default: float, parameters: Mapping[str, Floats]) -> Range:
        with np.errstate(all="ignore"):
            lowest, highest = (np.ravel(evaluate(bound, {**self._known, **parameters})) for bound in bounds)
        lower, upper = float(np.fmin.reduce(lowest)), float(np.fmax.reduce(highest))
        if not lower <= upper < np.inf:
            raise InputError(
                f"model {self.model.name}: the bounds of {name} are [{lower:g}, {upper:g}]; give [lower, upper]"
            )
        return Range(lower, upper, min(max(default, lower), upper))

    def _first(self, values: Mapping[str, Floats]) -> dict[str, Any]:
        """The parameters, the compartments and the running totals on day 0."""
        first: dict[str, Any] = {name: value[0] for name, value in values.items()} | self._known | {TIME: 0.0}
        first |= initial_state(self.model, first)
        with np.errstate(all="ignore"):
            return first | initial_totals(self.model, first, self.from_first_case)

    def _run(self, kernel: Kernel, schedule: Schedule, days: int, steps: int) -> Floats:
        count, changes = schedule.particles, len(schedule.days)
        values = self.complete(schedule).values
        first = self._first(values)
        varying = [row for row, name in enumerate(kernel.constants) if len(values.get(name, ())) > 1]
        rows, width = len(kernel.constants) + len(kernel.variables), -(-count // LANES) * LANES
        given = np.empty((rows + changes * (1 + len(varying)), width))
        filled = given[:, :count]
        for row, name in enumerate(kernel.constants + kernel.variables):
            filled[row] = first[name]
        filled[rows : rows + changes] = schedule.days
        for position, row in enumerate(varying):
            levels = values[kernel.constants[row]]
            filled[rows + changes + position :: len(varying)] = levels[1:] - levels[:-1]
        given[:, count:] = filled[:, -1:]
        out = aligned((days + 1, len(kernel.outputs), width))
        scratch = aligned((kernel.scratch + 2 * changes,))
        which = np.array(varying, dtype=np.int64)
        native.load(kernel.source, SIGNATURE)(width, days, steps, changes, len(varying), which, given, out, scratch)
        return out


def initial_state(model: Model, values: Mapping[str, Any], *, healthy: bool = False) -> dict[str, Any]:
    """Each compartment on day 0, from the parameters, the facts, N and any `X(0)`. If `healthy`, nobody is infected."""
    rest, *others = model.compartments
    state = {name: values.get(seed_name(name), 0.0) for name in others}
    known = {**values, **state}
    with np.errstate(all="ignore"):
        for name, expression in model.initial.items():
            if seed_name(name) not in values and not (healthy and name in model.infected):
                known[name] = state[name] = evaluate(expression, known)
        taken = sum(count for name, count in state.items() if name not in model.outside)
    return {rest: values[POPULATION] - taken, **state}


def initial_totals(model: Model, values: Mapping[str, Any], from_first_case: bool) -> dict[str, Any]:
    """The running total of each counted series on day 0."""
    return {
        total_name(series): evaluate(item.initial, values)
        if item.initial and from_first_case
        else values[f"{series}_0"]
        for series, item in model.observations.items()
        if item.counted
    }


def aligned(shape: tuple[int, ...]) -> Floats:
    """An empty array that starts on a cache line, so that no vector load or store straddles two."""
    size = math.prod(shape)
    spare = np.empty(size + 8)
    offset = -spare.ctypes.data % 64 // 8
    return spare[offset : offset + size].reshape(shape)
