"""Which tables have a region's cases, which of them stand over others, and what they said on earlier days."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np

from surto.data.calendar import numbered_day
from surto.data.counts import Window
from surto.data.late_reports import LateReports, Snapshot, Triangle, summed
from surto.data.places import STATES, Region, identify
from surto.data.running_totals import new_cases
from surto.estimate.nowcast.triangles import WEEKS
from surto.ingest.assembly.indexed import Indexed, lies_in
from surto.ingest.assembly.join import has_cases, join
from surto.ingest.assembly.overlaps import are_copies
from surto.ingest.assembly.pieces import Part, Piece, newest, tabulate
from surto.ingest.assembly.snapshots import Exports, query_of
from surto.ingest.assembly.year_ends import counted_once, sharing_weeks


class Tables:
    """One disease's tables of counts. `towns` are the ids of the municipalities of each health region."""

    def __init__(self, tables: Sequence[Indexed], towns: Mapping[str, Collection[str]]) -> None:
        self._bulletins = [each for each in tables if not each.table.of_notifications]
        self._notifications = [each for each in tables if each.table.of_notifications]
        self.numbered, self.towns = {each.loaded.number: each for each in tables}, towns
        self._are_copies, self._state_triangles = cache(are_copies), cache(self._triangles_of)
        self._state_snapshots = cache(_state_snapshots)
        queries: dict[Hashable, list[Indexed]] = defaultdict(list)
        for each in self._notifications:
            each.area = each.area.union(*(towns.get(name, ()) for name in each.area))
            if "new_cases" in each.table.measures and not each.coverage.has_reports:
                queries[query_of(each)].append(each)
        self.exports = {each: exports for own in queries.values() for exports in [Exports(own)] for each in own}

    def covers(self, region: Region) -> bool:
        """Whether some table has all of its notifications."""
        return any(self._is_whole(each, region) for each in self._serving(region))

    def pieces(self, region: Region) -> list[Piece]:
        """In the order of the sources. A few visitors' notifications do not stand against its own bulletins."""
        bulletins = [part for each in self._bulletins for part in self._parts([each], region)]
        found = [tabulate(parts) for parts in sharing_weeks(bulletins)]
        if self.covers(region) or not any(has_cases(piece.raw) for piece in found):
            found += self._notified(self._serving(region), region)
        found.sort(key=lambda piece: piece.parts[-1].number)
        return [self._with_context(piece, region) for piece in found if piece.raw.reported]

    def _serving(self, region: Region) -> list[Indexed]:
        return [
            each for each in self._notifications if each.only in (None, region.id, region.parent, region.state, "BR")
        ]

    def _is_whole(self, table: Indexed, region: Region) -> bool:
        offices = table.table.offices
        if offices and region.kind not in ("state", "country") and offices.isdisjoint(self._towns_of(region)):
            return False
        of_towns = region.id in self.towns and "municipality" in table.kinds
        return (region.kind in table.kinds or region.id in table.within or of_towns) and lies_in(region, table.area)

    def _towns_of(self, region: Region) -> Collection[str]:
        return self.towns.get(region.id) or [region.id]

    def _notified(self, tables: Sequence[Indexed], region: Region) -> list[Piece]:
        by_step = groupby(sorted(tables, key=lambda each: each.coverage.step), lambda each: each.coverage.step)
        return [tabulate(parts) for _, own in by_step if (parts := self._parts(list(own), region))]

    def _parts(self, tables: Sequence[Indexed], region: Region) -> list[Part]:
        """Of one table of bulletins, or of any number of tables of notifications."""
        parts, towns = {}, self.towns.get(region.id, ())
        for each in tables:
            number, within, lacking = each.loaded.number, each.within.get(region.id, ()), each.lacking(region)
            if not each.table.of_notifications:
                return [Part(each.table, number, [at], within, lacking=lacking) for at in each.own.get(region.id, ())]
            places = each.places_of(region, towns)
            if (whole := self._is_whole(each, region)) or places:
                parts[each] = Part(each.table, number, places, places, whole, lacking=lacking)
        # Of two tables with the same cases, the one with all of the region's wins; then the wider; then, unless the
        # config sets the order, the one that reaches further, and then the newer; then the later.
        ordered = any(each.loaded.source.duplicates == "last" for each in parts)

        def rank(table: Indexed) -> tuple[object, ...]:
            part, coverage = parts[table], table.coverage
            reach = ordered or (coverage.last, coverage.known_on)
            return part.whole, part.lacking is None, part.whole or _width(table.area), reach

        ranked = sorted(parts, key=rank)
        for at, each in enumerate(ranked):
            if better := [other.coverage.periods for other in ranked[at + 1 :] if self._are_copies(each, other)]:
                parts[each] = replace(parts[each], superseded=np.concatenate(better))
        adding = any(each.loaded.source.duplicates == "sum" for each in parts)
        return list(parts.values()) if adding else counted_once(list(parts.values()))

    def _with_context(self, piece: Piece, region: Region) -> Piece:
        """With its state's reporting triangles; or, for want of better, with what the earlier copies said."""
        if not (late := piece.raw.late) or (late.published and not late.own):
            return piece
        state = region.state if region.kind != "state" else None
        if late.own:
            triangles = self._state_triangles(state) if state else {}
        elif piece.parts[0].table.of_notifications:
            late, triangles = self._with_snapshots(late, piece, region, state)
        else:
            copies = self.numbered[piece.parts[0].number].earlier
            late, triangles = replace(late, snapshots=tuple(self._bulletins_then(copies, region, late))), {}
        if triangles:
            late = replace(late, state=triangles, state_id=state)
        return replace(piece, raw=replace(piece.raw, late=late))

    def _with_snapshots(
        self, late: LateReports, piece: Piece, region: Region, state: str | None
    ) -> tuple[LateReports, Mapping[str, Triangle]]:
        """With those of the exports that give its last weeks. The state's, from the same exports, come beside it."""
        last = newest(piece.parts)
        used = (part for part in piece.parts if part.superseded is None and part.whole == last.whole)
        current = [self.numbered[part.number] for part in used if part.table.has_cases]
        current = [each for each in current if each.coverage.last >= last.table.coverage.first]
        if not current or not all(each in self.exports for each in current):
            return late, {}
        queries = list(dict.fromkeys(self.exports[each] for each in current))
        looks = summed([tuple(each.snapshots(region, self.towns.get(region.id, ()))) for each in queries])
        earlier = [each for each in looks if each.known_on < late.known_on]
        if not earlier:
            return late, {}
        # Today's is in the series, unless that has weeks of a year whose export was not made again.
        today = [each for each in looks if each.known_on == late.known_on and _lacks_weeks(each, earlier, piece)]
        table = current[-1]
        borrows = state and table.lacking(region) is None and self._is_whole(table, identify(state))
        triangles = self._state_snapshots(self.exports[table], state) if borrows else {}
        return replace(late, snapshots=(*earlier, *today)), triangles

    def _bulletins_then(self, copies: Mapping[int, Indexed], region: Region, late: LateReports) -> Iterator[Snapshot]:
        """A copy is dated as today's data are, by what it says of itself. A place that it lacks had no case yet."""
        for day, copy in sorted(copies.items()):
            if day < late.known_on.astype(int):
                periods = copy.coverage.periods
                days = np.arange(periods[-1], periods[-1] - 7 * WEEKS, -copy.coverage.step)[::-1]
                dates = days[days >= periods[0]].astype("datetime64[D]")
                counts = np.zeros(len(dates))
                if parts := self._parts([copy], region):
                    raw = tabulate(parts[-1:]).raw
                    _, ours, theirs = np.intersect1d(dates, raw.dates, assume_unique=True, return_indices=True)
                    counts[ours] = new_cases(raw)[theirs]
                yield Snapshot(numbered_day(day), dates, counts)

    def _triangles_of(self, state: str) -> Mapping[str, Triangle]:
        """From all the tables, whichever regions their sources pick."""
        tables = [each for each in self._notifications if each.coverage.has_reports]
        pieces = [each for each in self._notified(tables, identify(state)) if any(part.whole for part in each.parts)]
        late = join(pieces, Window(), state)[0].late if pieces else None
        return late.own if late else {}

    def speaking_of(self, region: Region) -> list[Indexed]:
        """The tables of bulletins, and those that have all of its notifications."""
        return [*self._bulletins, *(each for each in self._serving(region) if self._is_whole(each, region))]


def _state_snapshots(exports: Exports, state: str) -> Mapping[str, Triangle]:
    return {"cases": Triangle.of_snapshots(tuple(exports.snapshots(identify(state))))}


def _lacks_weeks(today: Snapshot, earlier: Sequence[Snapshot], piece: Piece) -> bool:
    """Whether the series has weeks that an earlier snapshot has too, and that are before the first of today's."""
    first = max(piece.raw.dates[0], min(each.dates[0] for each in earlier), today.dates[-1] - 7 * (WEEKS - 1))
    return bool(first < today.dates[0])


def _width(area: frozenset[str]) -> int:
    """In states."""
    return len(STATES) + 1 if "BR" in area else len(area & STATES.keys())
