"""A region's cleaned series: what every estimate starts from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from surto.arrays import Dates, Floats

COUNTS = ("cases", "deaths")
BEDS = ("ward", "icu")


@dataclass(frozen=True)
class Series:
    """Counts on a complete calendar of days or weeks. NaN is unknown; a series that the source lacks has no key.

    `values` holds the cleaned new `cases` and `deaths` of each period, and the `ward` and `icu` beds in use.
    `raw` holds the same as they were reported, negative days and all. `before` holds the cumulative cases and
    deaths that came before the first period whose new count is known.
    """

    dates: Dates  # the last day of each period
    values: Mapping[str, Floats]
    raw: Mapping[str, Floats] = field(default_factory=dict)
    before: Mapping[str, float] = field(default_factory=dict)
    population: float | None = None
    step: int = 1  # days in a period: 1 or 7
