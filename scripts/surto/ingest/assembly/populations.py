"""Each region's population by year, from whichever sources give one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from surto.data.places import STATES, Region
from surto.data.series import RawSeries

ByYear = Mapping[int, Any]  # people, or their pyramid by age and sex. The year 0 stands for no stated year

SUMMED, FROM_SERIES, SUMMED_BY_YEAR, FROM_TABLE, FROM_CONFIG = range(5)  # where it comes from; the higher wins
NEARLY_ALL = 0.97  # of a state's municipalities: a few are founded in most decades


class Populations:
    def __init__(self) -> None:
        self._ranked: dict[str, dict[int, ByYear]] = defaultdict(dict)

    def enter(self, region: str, rank: int, people: ByYear) -> None:
        """Tables of different years complete each other. Otherwise the later source wins."""
        earlier = self._ranked[region].get(rank)
        self._ranked[region][rank] = people if not earlier or 0 in people or 0 in earlier else {**earlier, **people}

    def enter_table(self, towns: Mapping[Region, ByYear]) -> None:
        """A table's own places, and the states of which it lists the towns."""
        states: dict[str, list[ByYear]] = defaultdict(list)
        for place, people in towns.items():
            self.enter(place.id, FROM_TABLE, people)
            if place.kind == "municipality" and place.state in STATES:
                states[place.state].append(people)
        whole = {state: total(parts) for state, parts in states.items() if len(parts) >= NEARLY_ALL * STATES[state][2]}
        if len(whole) == len(STATES) - 1:
            whole["BR"] = total(list(whole.values()))
        for region, people in whole.items():
            self.enter(region, SUMMED_BY_YEAR if len(people) > 1 else SUMMED, people)

    def of(self, region: str, least: int = SUMMED) -> ByYear:
        ranked = self._ranked.get(region, {})
        return ranked[max(ranked)] if ranked and max(ranked) >= least else {}


def total(parts: Sequence[ByYear], signs: Sequence[int] | None = None) -> ByYear:
    """The signed sum for each year that any part names, a part's nearest year standing in. Empty if a part is."""
    if not parts or not all(parts):
        return {}
    signed = list(zip(parts, signs or [1] * len(parts), strict=True))
    years = sorted({year for part in parts for year in part} - {0}) or [0]
    return {year: sum(sign * _nearest(part, year) for part, sign in signed) for year in years}


def by_year(raw: RawSeries) -> ByYear:
    return raw.populations or ({0: raw.population} if raw.population else {})


def with_population(raw: RawSeries, people: ByYear) -> RawSeries:
    """`population` is that of the last date."""
    last = _nearest(people, raw.dates[-1].item().year) if people else None
    return replace(raw, population=last, populations=dict(sorted(people.items())) if len(people) > 1 else {})


def _nearest(people: ByYear, year: int) -> float:
    return people[year] if year in people else people[min(people, key=lambda known: (abs(known - year), known))]
