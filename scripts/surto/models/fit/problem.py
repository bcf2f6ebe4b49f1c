"""A model, the points that it is fitted to and the quantities that are estimated: the input of every fit."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from surto.data.series import Series
from surto.models.fit.losses import POISSON_SIZE, PSEUDOCOUNT, compile_loss
from surto.models.fit.observations import NOTHING, Observations, day_0_data, first_period, is_count, observe
from surto.models.fit.settings import FitSettings
from surto.models.fit.space import ParameterSpace
from surto.models.inputs import courses_of
from surto.models.model import Model
from surto.models.naming import plain_name
from surto.models.system import DynamicalSystem, System
from surto.support.arrays import Floats, Ints
from surto.support.errors import InputError, suggest

BATCH = 2**18  # floats in the solution of one batch of particles, so that it stays in the processor's cache


@dataclass(frozen=True)
class Problem:
    system: DynamicalSystem
    observations: Observations
    space: ParameterSpace
    loss: str
    steps: int = 2  # of the solver, in a stride
    stride: int = 1  # days. Only a model with no groups takes more, and every period must be whole strides

    def losses(self, unit: Floats) -> Floats:
        """The sum of the losses of each column of `unit`, which is (rows, particles) in the unit cube."""
        return self.losses_at(self.space.decode(unit))

    def losses_at(self, values: Floats) -> Floats:
        """The same, from the quantities themselves."""
        losses, data, size = np.zeros(values.shape[1]), self.observations.values[:, None], max(self._batch, 512)
        for first in range(0, len(losses), size):
            self._score(values[:, first : first + size], data, losses[first : first + size], signed=False)
        return losses

    def residuals(self, unit: Floats, data: Floats | None = None) -> Floats:
        """From (sets, members, rows) to (sets, members, points). `data` gives each set its own column of points.

        The days of change must be in order already.
        """
        sets, members, rows = unit.shape
        data = np.tile(self.observations.values[:, None], sets) if data is None else data
        residuals, size = np.empty((sets, members, len(data))), max(self._batch // members, 1)
        for first in range(0, sets, size):
            batch = slice(first, first + size)
            values = self.space.unscaled(unit[batch].reshape(-1, rows).T)
            self._score(values, data[:, batch], residuals[batch], signed=True)
        return residuals

    def totals(self, values: Floats) -> Floats:
        """The model's side of `observations.totals`, as (edges, series, particles)."""
        days = (self.observations.edges - self.space.first_day).clip(0) // self.stride
        return self.observe(values)[days][:, self._outputs, : values.shape[1]]

    def expected(self, values: Floats) -> Floats:
        """The model's points, as (points, particles)."""
        return self.observations.points.of(self.totals(values))

    def resized(self, changes: int) -> "Problem":
        return self if changes == self.space.changes else replace(self, space=self.space.resized(changes))

    def until(self, day: float) -> "Problem":
        observations = self.observations.until(day)
        return replace(
            self, observations=observations, space=self.space.resized(self.space.changes, observations.last_day)
        )

    @cached_property
    def observe(self) -> Callable[[Floats], Floats]:
        """From the quantities to what `system.observe` gives, up to the last day fitted."""
        layout = replace(self.space.layout, stride=self.stride)
        return self.system.observer(layout, self.observations.last_day, self.steps)

    @cached_property
    def _outputs(self) -> Ints:
        return np.array([self.system.observed.index(name) for name in self.observations.names])

    @cached_property
    def _batch(self) -> int:
        return max(BATCH // ((self.observations.last_day + 1 - self.space.first_day) * len(self.system.observed)), 256)

    @cached_property
    def _comparison(self) -> tuple[int, Ints, Floats]:
        """The loss kernel's `points`, `rows` and `terms`."""
        observations, points = self.observations, self.observations.points
        days = observations.edges[np.column_stack([points.end, points.begin])] - self.space.first_day
        rows = days // self.stride * len(self.system.observed) + self._outputs[points.series, None]
        dispersion = observations.period_dispersion[points.series]
        size = 1 / dispersion + PSEUDOCOUNT if self.loss == "negbin" else np.full(len(rows), POISSON_SIZE)
        earlier = points.scale * (points.begin != NOTHING)
        weights = observations.weights[points.series] * observations.nowcast_weights
        terms = np.column_stack([points.scale, earlier, weights, size])
        return len(rows), rows.ravel(), terms.ravel()

    def _score(self, values: Floats, data: Floats, out: Floats, *, signed: bool) -> None:
        totals, sets, count = self.observe(values), data.shape[1], values.shape[1]
        shape = (sets, count // sets, totals.shape[-1])
        arrays = (data.ravel(), totals.ravel(), out.ravel(), np.empty(count))
        compile_loss(self.loss)(*self._comparison, *shape, signed, *arrays)


def build_problem(model: Model, series: Series, settings: FitSettings) -> Problem:
    """The problem of fitting a model to one region."""
    if series.population is None:
        raise InputError("a model needs the region's population, and the series has none")
    first = first_period(series, model.starts_above)
    observations = observe(series, first, model.observations, settings)
    courses = courses_of(model, series.inputs, observations.start)
    system = System(model, series.population, day_0_data(series, first), observations.from_first_case, courses)
    return problem_of(system, observations, settings)


def problem_of(system: DynamicalSystem, observations: Observations, settings: FitSettings) -> Problem:
    stems = {name: plain_name(name) for name in system.ranges}
    for name in settings.vary or ():
        if name not in stems.values():
            raise InputError(
                f"`vary` names {name!r}, which has no bounds to be fitted in.{suggest(name, set(stems.values()))}"
            )
    varying = tuple(name for name, stem in stems.items() if stem in (settings.vary or system.model.transmission))
    if settings.change_points and not varying:
        raise InputError("`change_points` is set, but no fitted parameter changes. Name one under `vary`")
    counted = np.array([is_count(name) for name in observations.names])[observations.points.series]
    if settings.loss in ("poisson", "negbin") and (observations.values[counted] < 0).any():
        raise InputError(
            f"the raw counts go down on some days, which `loss: {settings.loss}` cannot take. Use `data: cleaned`"
        )
    if settings.change_dates is not None:
        settings = _with_dates(settings, observations)
    space = ParameterSpace(system.ranges, varying, settings.change_points or 0, observations.last_day, settings)
    space.check()
    return Problem(system, observations, space, settings.loss)


def _with_dates(settings: FitSettings, observations: Observations) -> FitSettings:
    """Dates of change as fixed days. Those outside this region's data are left out."""
    days = np.unique(np.array(settings.change_dates, dtype="datetime64[D]") - observations.start).astype(float)
    days = days[(days > 0) & (days < observations.last_day)]
    held = {f"change_{number}": day for number, day in enumerate(days.tolist(), 1)}
    return replace(settings, change_points=len(days), change_dates=None, fixed={**settings.fixed, **held})
