"""What an export said on earlier days, from its kept copies and from older exports that are listed beside it."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence

import numpy as np

from surto.data.calendar import epi_week, numbered_day
from surto.data.late_reports import SAME_DAY, Snapshot
from surto.data.places import LEVELS, Region
from surto.estimate.nowcast.triangles import WEEKS
from surto.ingest.assembly.indexed import Indexed


class Exports:
    """The versions of one query of TabNet, or of any table of notifications with no dates of report."""

    def __init__(self, listed: Sequence[Indexed]) -> None:
        by_year: dict[int, dict[int, Indexed]] = defaultdict(dict)
        newest = max(each.coverage.known_on for each in listed)
        copies = [copy for each in listed for day, copy in each.earlier.items() if day < each.coverage.known_on]
        for each in (*(copy for copy in copies if query_of(copy) == query_of(listed[0])), *listed):
            by_year[epi_week(numbered_day(each.coverage.first))[0]][each.coverage.known_on] = each
        # Each year's exports, oldest first. One of other weeks than the newest is no version of it.
        self._years = [
            [own[day] for day in sorted(own) if own[day].coverage.last >= own[max(own)].coverage.first]
            for _, own in sorted(by_year.items())
        ]
        self.outdated = {each for own in self._years for each in own if each is not own[-1] or each not in listed}
        first = min((each.coverage.known_on for each in self.outdated), default=newest + 1)
        # Last year's export, if it was not made again, shows how its last weeks stood on its own date.
        ended = (each.coverage for each in listed if self.outdated and each.coverage.last > first - 7 * WEEKS)
        first = min([first, *(own.known_on for own in ended if own.known_on != own.last)])
        days = sorted({each.coverage.known_on for own in self._years for each in own})
        self._looks = [(day, seen) for day in days if day >= first and (seen := self._seen_on(day))]

    def _seen_on(self, day: int) -> list[Indexed]:
        """The exports of that day, for the latest years that all have one. Older ones do not show how it stood."""
        seen: list[Indexed] = []
        for versions in self._years:
            if fresh := [each for each in versions if day - SAME_DAY <= each.coverage.known_on <= day]:
                seen.append(fresh[-1])
            elif versions[0].coverage.first <= day:
                seen = []
        return seen

    def snapshots(self, region: Region, towns: Collection[str] = ()) -> Iterator[Snapshot]:
        """Oldest first, and today's among them. A place that an export lacks had no case yet."""
        for day, seen in self._looks:
            step, last = seen[0].coverage.step, seen[-1].coverage.last
            first = max(seen[0].coverage.first, last - 7 * WEEKS + step)
            counts = np.zeros((last - first) // step + 1)
            for each in seen:
                rows = each.table.measures["new_cases"].of(each.places_of(region, towns))
                inside = (rows.period >= first) & (rows.period <= last)
                counts += np.bincount((rows.period[inside] - first) // step, rows.count[inside], len(counts))
            yield Snapshot(numbered_day(day), np.arange(first, last + 1, step).astype("datetime64[D]"), counts)


def query_of(table: Indexed) -> Hashable:
    """What is the same in two exports of the same cases, whichever their years and dates."""
    coverage = table.coverage
    adds_up = table.loaded.source.duplicates == "sum" or coverage.identities is not None  # lists may be of other people
    apart = table.loaded.number if adds_up else None
    finest = next((kind for kind in LEVELS if kind in table.kinds), None)
    return coverage.definition, coverage.area, coverage.step, finest, table.only, apart
