"""Values over time, as every figure draws them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from operator import attrgetter
from typing import Any


@dataclass(frozen=True)
class Curve:
    """Values with an optional interval. NaN leaves a gap, and a curve with no known value is false."""

    x: Sequence[float]  # for dates, their ordinals
    y: Sequence[float]
    lower: Sequence[float] = ()
    upper: Sequence[float] = ()

    @classmethod
    def of(cls, rows: Sequence[Any], *columns: str) -> "Curve":
        """From rows that have a `date`: the column of the values, and then any two of the interval."""
        days = list(map(date.toordinal, map(attrgetter("date"), rows)))
        return cls(days, *(list(map(attrgetter(name), rows)) for name in columns))

    @classmethod
    def banded(cls, rows: Sequence[Any], column: str = "estimate") -> "Curve":
        return cls.of(rows, column, "lower", "upper")

    @classmethod
    def by_date(cls, values: Mapping[date, float]) -> "Curve":
        return cls([day.toordinal() for day in values], list(values.values()))

    def __bool__(self) -> bool:
        return any(map(math.isfinite, self.y))

    def points(self) -> list[tuple[float, float]]:
        return [(x, y) for x, y in zip(self.x, self.y, strict=True) if math.isfinite(y)]

    def between(self, first: float = -math.inf, last: float = math.inf) -> "Curve":
        kept = slice(bisect_left(self.x, first), bisect_right(self.x, last))
        return Curve(self.x[kept], self.y[kept], self.lower[kept], self.upper[kept])

    def heights(self) -> list[float]:
        return list(filter(math.isfinite, (*self.y, *self.lower, *self.upper)))
