"""A model in one population: its initial state, its solution and its reproduction numbers."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, ClassVar, TypeAlias

import numpy as np

from surto.models import next_generation
from surto.models.codegen import SIGNATURE, Kernel, generate
from surto.models.compiled import compiled
from surto.models.expressions import evaluate, names
from surto.models.initial import initial_state, initial_totals
from surto.models.inputs import Course
from surto.models.model import DAY_0_DATA, POPULATION, TIME, Bounds, Model
from surto.models.naming import seed_name
from surto.models.schedule import Layout, Schedule
from surto.models.solver import Solver
from surto.support.arrays import Floats
from surto.support.errors import InputError

if TYPE_CHECKING:  # SciPy's sparse arrays are slow to import
    from surto.models.groups.system import GroupedSystem

DynamicalSystem: TypeAlias = "System | GroupedSystem"  # fits and projections take either


@dataclass(frozen=True)
class Range:
    """Where a fitted quantity may lie, and its usual size."""

    lower: float
    upper: float
    default: float


@lru_cache(maxsize=64)
def _kernel(model: Model, *, whole: bool) -> Kernel:
    """Cached, since the regions of a batch have the same models. Unless `whole`, it solves only what a fit needs."""
    if whole:
        return generate(model, compartments=True)
    zeros = model.switched_off()
    # A function of `temperature + warming` is then one of the input alone, and is worked out once for all particles.
    needed = model.without(zeros).with_zeros(zeros if model.inputs else ())
    return generate(needed, compartments=False)


@dataclass(frozen=True)
class System:
    """Everything that fits and projections ask of a model. Results have a particle's values on their last axis."""

    model: Model
    population: float
    day_0_data: Mapping[str, float] = field(default_factory=dict)
    from_first_case: bool = True  # nothing was reported before day 0
    courses: Mapping[str, Course] = field(default_factory=dict)  # of the inputs that have data
    groups: ClassVar[tuple[str, ...]] = ()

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
    def observed(self) -> tuple[str, ...]:
        return self._fit_kernel.outputs

    def compile(self) -> None:
        for kernel in (self._fit_kernel, self._full_kernel):
            compiled(kernel.source, SIGNATURE)

    def complete(self, schedule: Schedule) -> Schedule:
        """The schedule with a value for every parameter: tied ones follow those they are tied to."""
        values = {**self._defaults, **schedule.values}
        for name, tie in self._ties.items():
            if name not in schedule.values:
                values[name] = evaluate(tie, {**self._known, **values})
        return Schedule(values, schedule.days)

    def inputs_at(self, times: Floats) -> dict[str, Floats]:
        """Each of the model's inputs, from its data or else its default."""
        values = {}
        for name, item in self.model.inputs.items():
            if name in self.courses:
                values[name] = self.courses[name].at(times)
            elif item.default is not None:
                values[name] = np.full(times.shape, item.default)
            else:
                raise InputError(
                    f"model {self.model.name}: its input {name} needs a column {item.column!r}, by date, and no source "
                    f"has that here. Add such a source, name another column with `inputs: {{{name}: COLUMN}}`, "
                    f"or hold it with `fixed: {{{name}: VALUE}}` (in `surto simulate`, --set {name}=VALUE)"
                )
        return values

    def start(self, schedule: Schedule) -> dict[str, Floats]:
        """Each compartment on day 0."""
        first = {name: value[0] for name, value in self.complete(schedule).values.items()}
        state = initial_state(self.model, first | self._known)
        return {name: np.broadcast_to(count, schedule.particles) for name, count in state.items()}

    def observe(self, schedule: Schedule, days: int, steps: int) -> Floats:
        """The `observed` series as (days + 1, series, particles), counts as running totals.

        Parameters that the model holds at zero are compiled out. The last axis may have spare columns at its end.
        """
        layout, values = schedule.packed()
        return self.observer(layout, days, steps)(values)

    def observer(self, layout: Layout, days: int, steps: int) -> Callable[[Floats], Floats]:
        """`observe`, for many calls on schedules that are laid out alike. This is the fast path."""
        return self._solver(self._fit_kernel, layout, days, steps)

    def solve(self, schedule: Schedule, days: int, steps: int) -> dict[str, Floats]:
        """The observed series and every compartment, each as (days + 1, particles)."""
        layout, values = schedule.packed()
        return self.solver(layout, days, steps)(values)

    def solver(self, layout: Layout, days: int, steps: int) -> Callable[[Floats], dict[str, Floats]]:
        """`solve`, for many calls on schedules that are laid out alike."""
        solver, names = self._solver(self._full_kernel, layout, days, steps), self._full_kernel.outputs
        return lambda values: dict(zip(names, solver(values)[..., : values.shape[1]].swapaxes(0, 1), strict=True))

    def state_on(self, day: int, layout: Layout, values: Floats, steps: int) -> dict[str, Floats]:
        """Each compartment on a day, named as a kernel's input, so that a solution can go on from there."""
        last = self._solver(self._full_kernel, layout, day, steps)(values)[-1, :, : values.shape[1]]
        rest, *others = self.model.compartments
        return dict(zip([rest, *map(seed_name, others)], last[-len(self.model.compartments) :], strict=True))

    def ensemble(self, schedule: Schedule, days: int, rng: np.random.Generator) -> None:
        """Random runs, which only a model in groups has."""

    def matrices(self, schedule: Schedule, solution: Mapping[str, Floats] | None = None) -> tuple[Floats, Floats]:
        """F and V on each day of a solution or, with none, on day 0 in a population that never had the disease."""
        schedule = self.complete(schedule)
        if solution is None:
            values = {name: value[:1] for name, value in schedule.values.items() if name in self.model.parameters}
            times = np.zeros((1, schedule.particles))
            state = initial_state(self.model, {**values, **self._known}, disease_free=True)
        else:
            state = {name: solution[name] for name in self.model.compartments}
            times = np.arange(len(next(iter(state.values()))), dtype=float)[:, None]
            values = schedule.at(times)
        values |= self.inputs_at(times)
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
        inputs = {name: value.item() for name, value in self.inputs_at(np.zeros(1)).items()}
        return {**dict.fromkeys(DAY_0_DATA, 0.0), **self.day_0_data, **inputs, POPULATION: self.population}

    @cached_property
    def _ties(self) -> dict[str, ast.expr]:
        parameters = self.model.parameters
        return {name: item.default for name, item in parameters.items() if names(item.default) & parameters.keys()}

    @cached_property
    def _defaults(self) -> dict[str, Floats]:
        return {
            name: np.full((1, 1), evaluate(parameter.default, self._known))
            for name, parameter in self.model.parameters.items()
            if name not in self._ties
        }

    @cached_property
    def _shared(self) -> dict[str, float]:
        """What a kernel takes for all particles, where they have no value of their own."""
        with np.errstate(all="ignore"):
            defaults = {name: value.item() for name, value in self.complete(Schedule({})).values.items()}
        reported = {} if self.from_first_case else initial_totals(self.model, self._known, from_first_case=False)
        return defaults | self._known | reported

    @cached_property
    def _fit_kernel(self) -> Kernel:
        return _kernel(self.model, whole=False)

    @cached_property
    def _full_kernel(self) -> Kernel:
        return _kernel(self.model, whole=True)

    def _range(self, name: str, bounds: Bounds, default: float, parameters: Mapping[str, Floats]) -> Range:
        with np.errstate(all="ignore"):
            lowest, highest = (np.ravel(evaluate(bound, {**self._known, **parameters})) for bound in bounds)
        lower, upper = float(np.fmin.reduce(lowest)), float(np.fmax.reduce(highest))
        if not lower <= upper < np.inf:
            raise InputError(
                f"model {self.model.name}: the bounds of {name} are [{lower:g}, {upper:g}]; give [lower, upper]"
            )
        return Range(lower, upper, min(max(default, lower), upper))

    def _solver(self, kernel: Kernel, layout: Layout, days: int, steps: int) -> Solver:
        return Solver(kernel, layout, self._shared, self._ties, self.inputs_at, days, steps)
