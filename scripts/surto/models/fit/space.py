"""The quantities that a fit estimates, as rows of one array, and their map to the unit cube that is searched.

The rows are: what never changes; then each segment's values of what does; then the days of change.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from surto.models.fit.settings import FitSettings
from surto.models.naming import is_seed, segment_name
from surto.models.schedule import Layout, Schedule
from surto.models.system import Range
from surto.support.arrays import Flags, Floats
from surto.support.errors import InputError, suggest

SHORTEST_SEGMENT = 14.0  # days; under two weeks, a change cannot be told from noise
SEED_KNEE = 0.01  # initial counts are searched on a log scale down to this share of their usual size


@dataclass(frozen=True)
class ParameterSpace:
    ranges: Mapping[str, Range]
    varying: tuple[str, ...]
    changes: int
    last_day: float
    settings: FitSettings
    first_day: int = 0  # on which the initial counts hold

    def check(self) -> None:
        for name in [*self.settings.fixed, *self.settings.bounds]:
            if name not in self.names:
                raise InputError(f"{name!r} is not among what is fitted.{suggest(name, self.names)}")
        if len(set(self.names)) < len(self.names):
            raise InputError(f"a parameter is named like a later segment of {', '.join(self.varying)}; rename it")
        if np.any(self.limits[self.day_rows, 0] >= self.last_day):
            raise InputError(f"a change lies after the data, which end on day {self.last_day:g}")

    def resized(self, changes: int, last_day: float | None = None) -> "ParameterSpace":
        return replace(self, changes=changes, last_day=self.last_day if last_day is None else last_day)

    @cached_property
    def steady(self) -> list[str]:
        """The quantities that keep one value throughout."""
        return [name for name in self.ranges if name not in self.varying]

    @cached_property
    def names(self) -> list[str]:
        levels = [segment_name(name, segment) for segment in range(self.changes + 1) for name in self.varying]
        return [*self.steady, *levels, *(f"change_{number + 1}" for number in range(self.changes))]

    @cached_property
    def level_rows(self) -> slice:
        return slice(len(self.steady), len(self.steady) + (self.changes + 1) * len(self.varying))

    @cached_property
    def day_rows(self) -> slice:
        return slice(self.level_rows.stop, None)

    def split(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """The steady rows, the levels and the days."""
        return values[: len(self.steady)], values[self.level_rows], values[self.day_rows]

    def rows_after(self, changes: int) -> Flags:
        """The levels and days that come after so many changes."""
        levels = np.repeat(np.arange(self.changes + 1) >= changes, len(self.varying))
        return np.concatenate([np.zeros(len(self.steady), dtype=bool), levels, np.arange(self.changes) >= changes])

    @cached_property
    def gap(self) -> float:
        """The least time between changes. Days that the user has placed are left as they are."""
        placed = any(name.startswith("change_") for name in [*self.settings.fixed, *self.settings.bounds])
        fits = self.last_day >= SHORTEST_SEGMENT * (self.changes + 1) and self.settings.change_points is None
        return 0.0 if placed else SHORTEST_SEGMENT if fits else min(7.0, self.last_day / (2 * self.changes + 2))

    @cached_property
    def spacing(self) -> Floats:
        """The least time from the first change to each, as a column."""
        return self.gap * np.arange(self.changes, dtype=np.float64)[:, None]

    @cached_property
    def limits(self) -> Floats:
        """Each row's lower bound, upper bound and default."""
        ranges = [self.ranges[name] for name in [*self.steady, *self.varying * (self.changes + 1)]]
        for before in range(1, self.changes + 1):
            latest = self.last_day - (self.changes + 1 - before) * self.gap
            ranges.append(Range(before * self.gap, latest, self.last_day * before / (self.changes + 1)))
        limits = np.array([(item.lower, item.upper, item.default) for item in ranges]).reshape(-1, 3)
        given = {**self.settings.bounds, **{name: (value, value) for name, value in self.settings.fixed.items()}}
        for row, name in enumerate(self.names):
            if name in given:
                lower, upper = given[name]
                limits[row] = lower, upper, np.clip(limits[row, 2], lower, upper)
        return limits

    @cached_property
    def free(self) -> Flags:
        return self.limits[:, 0] < self.limits[:, 1]

    @property
    def fitted(self) -> list[str]:
        """The names of the free rows."""
        return [name for name, free in zip(self.names, self.free, strict=True) if free]

    def from_free(self, points: Floats) -> Floats:
        """All rows of the unit cube, from `points`, whose first rows are the free ones."""
        unit = np.zeros((len(self.free), points.shape[1]))
        unit[self.free] = points[: self.free.sum()]
        return unit

    @property
    def defaults(self) -> Floats:
        return self.limits[:, 2:]

    @cached_property
    def _scales(self) -> tuple[Floats, Floats, Floats]:
        """Rates and counts are searched on a scale that is linear below their usual size, and logarithmic above."""
        lower, upper, default = self.limits.T
        width = np.where(self.free, upper - lower, 1)
        knee = np.where(
            default != 0, np.abs(default) * [SEED_KNEE if is_seed(name) else 1 for name in self.names], width
        )
        knee[self.day_rows] = 1e15 * width[self.day_rows]  # linear throughout
        return lower[:, None], (knee * self.free)[:, None], np.log1p(width / knee)[:, None]

    def unscaled(self, unit: Floats) -> Floats:
        """As `decode`, with the days left where they are."""
        lower, knee, stretch = self._scales
        values = np.multiply(unit, stretch, order="C")
        np.expm1(values, out=values)
        values *= knee
        values += lower
        return values

    def decode(self, unit: Floats) -> Floats:
        """From (rows, particles) in the unit cube to the quantities themselves, with the changes in order."""
        values = self.unscaled(unit)
        if self.changes > 1:
            values[self.day_rows] = np.maximum.accumulate(values[self.day_rows] - self.spacing) + self.spacing
        return values

    def encode(self, values: Floats) -> Floats:
        lower, knee, stretch = self._scales
        above = np.minimum(np.maximum(values, lower), self.limits[:, 1:2]) - lower
        return np.minimum(np.log1p(above / np.where(knee > 0, knee, 1)) / stretch, 1)

    def log_volume(self, unit: Floats) -> Floats:
        """Up to a constant, the log density in the unit cube of what is uniform between the bounds."""
        return (unit * self._scales[2])[self.free].sum(axis=0)

    @cached_property
    def layout(self) -> Layout:
        rows = range(len(self.names))
        steady = {name: rows[row : row + 1] for row, name in enumerate(self.steady)}
        levels = {name: rows[self.level_rows][row :: len(self.varying)] for row, name in enumerate(self.varying)}
        return Layout(steady | levels, rows[self.day_rows], len(rows), self.first_day)

    def schedule(self, values: Floats) -> Schedule:
        return self.layout.schedule(values)

    def moved(self, values: Floats, days: Floats) -> Floats:
        """One set of `values`, with each column of `days` as its changes. A segment takes the mean that it covers."""
        steady, levels, own = self.split(values)
        count, old = days.shape[1], np.concatenate([[0], own, [1e9]])
        new = np.vstack([np.zeros(count), days, np.full(count, days.max(initial=self.last_day) + 1)])[..., None]
        overlap = (np.minimum(new[1:], old[1:]) - np.maximum(new[:-1], old[:-1])).clip(0) + 1e-12
        means = overlap @ levels.reshape(self.changes + 1, -1) / overlap.sum(axis=-1, keepdims=True)
        return np.vstack([np.repeat(steady[:, None], count, axis=1), means.swapaxes(1, 2).reshape(-1, count), days])

    def with_idle_change(self, values: Floats) -> Floats:
        """Values (rows, particles) of a fit with no change, given one change that keeps every level as it is."""
        return np.vstack([values, values[self.level_rows], np.full((1, values.shape[1]), self.last_day)])
