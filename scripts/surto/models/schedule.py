"""Parameter values in time, for many particles or draws at once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import numpy as np

from surto.support.arrays import Floats


@dataclass(frozen=True)
class Schedule:
    """Piecewise constant values. A parameter that is left out keeps its default.

    `days` is (changes, particles), ascending and not below zero. Each value is (changes + 1, particles), or has one
    row if it never changes. Any of them may have one column, which then serves all particles.
    """

    values: Mapping[str, Floats]
    days: Floats = field(default_factory=lambda: np.empty((0, 1)))

    @classmethod
    def constant(cls, values: Mapping[str, float]) -> "Schedule":
        return cls({name: np.full((1, 1), float(value)) for name, value in values.items()})

    @property
    def particles(self) -> int:
        return max(array.shape[1] for array in (self.days, *self.values.values()))

    def packed(self) -> tuple["Layout", Floats]:
        """The days and the values as the rows of one array."""
        parts = [self.days, *self.values.values()]
        days, *rows = (range(*ends) for ends in pairwise(accumulate(map(len, parts), initial=0)))
        values = np.empty((sum(map(len, parts)), self.particles))
        for place, part in zip([days, *rows], parts, strict=True):
            values[place.start : place.stop] = part
        return Layout(dict(zip(self.values, rows, strict=True)), days, len(values)), values

    def at(self, times: Floats) -> dict[str, Floats]:
        """The values in force at `times`, which is (times, 1) or (times, particles)."""
        segment = np.zeros((len(times), self.particles), dtype=np.int16)
        for days in self.days:
            segment += days <= times
        return {
            name: value if len(value) == 1 else np.take_along_axis(value, segment, axis=0)
            for name, value in self.values.items()
        }

    def split(self, days: Floats) -> "Schedule":
        """The same values, with further days of change at which nothing changes yet."""
        parts = (np.broadcast_to(part, (len(part), self.particles)) for part in (self.days, days[:, None]))
        merged = np.sort(np.concatenate(list(parts)), axis=0)
        return Schedule(self.at(np.vstack([np.full((1, self.particles), -1.0), merged])), merged)


@dataclass(frozen=True)
class Layout:
    """Where a schedule lies in one array of (`height`, particles): each value's rows, and those of the days."""

    rows: Mapping[str, range]
    days: range  # next to each other
    height: int
    first_day: int = 0  # on which the initial counts hold, and the solution starts
    stride: int = 1  # days from one row of the solution to the next, in which the solver takes its steps

    def schedule(self, values: Floats) -> Schedule:
        levels = {name: values[rows.start : rows.stop : rows.step] for name, rows in self.rows.items()}
        return Schedule(levels, values[self.days.start : self.days.stop])
