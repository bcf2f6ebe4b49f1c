"""Which tables have a region's cases, which of them are copies of others, and what they said on earlier days."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np

from surto.data.counts import Window
from surto.data.late_reports import LateReports, Snapshot, Triangle, summed
from surto.data.ledger import MUCH
from surto.data.places import STATES, Region, identify
from surto.data.running_totals import new_cases
from surto.estimate.nowcast.triangles import WEEKS
from surto.ingest.assembly.absent_states import is_national
from surto.ingest.assembly.indexed import Indexed
from surto.ingest.assembly.join import Part, Piece, has_cases, join, newest, tabulate
from surto.ingest.assembly.repeats import SAME_CASES, share_notifications
from surto.ingest.assembly.snapshots import Exports, query_of
from surto.ingest.assembly.year_ends import counted_once, lacks_last_years_onsets, sharing_weeks, year_end_notes
from surto.ingest.layouts.dataset import sum_over
from surto.ingest.notes import config_hint, gathered
from surto.support.errors import InputError
from surto.support.messages import Message

OTHER_CASES = 0.3  # lists that share less of their rows are parts. Different people do have the same town and dates
CLOSED = 14  # days without a notification, after which a list that is still updated is of a past year
SETTLED = 56  # days after a year's end by which nine in ten of its last cases have been entered


class Tables:
    """One disease's tables of counts. `towns` are the ids of the municipalities of each health region."""

    def __init__(self, tables: Sequence[Indexed], towns: Mapping[str, Collection[str]]) -> None:
        self._bulletins = [each for each in tables if not each.table.of_notifications]
        self._notifications = [each for each in tables if each.table.of_notifications]
        self._numbered, self._towns = {each.loaded.number: each for each in tables}, towns
        self._are_copies, self._state_triangles = cache(_are_copies), cache(self._triangles_of)
        self._state_snapshots, self._lacks_onsets = cache(_state_snapshots), cache(lacks_last_years_onsets)
        queries: dict[Hashable, list[Indexed]] = defaultdict(list)
        for each in self._notifications:
            each.area = each.area.union(*(towns.get(name, ()) for name in each.area))
            if "new_cases" in each.table.measures and not each.coverage.has_reports:
                queries[query_of(each)].append(each)
        self._exports = {each: exports for own in queries.values() for exports in [Exports(own)] for each in own}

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
        of_towns = region.id in self._towns and "municipality" in table.kinds
        return (region.kind in table.kinds or region.id in table.within or of_towns) and _lies_in(region, table.area)

    def _towns_of(self, region: Region) -> Collection[str]:
        return self._towns.get(region.id) or [region.id]

    def _notified(self, tables: Sequence[Indexed], region: Region) -> list[Piece]:
        by_step = groupby(sorted(tables, key=lambda each: each.coverage.step), lambda each: each.coverage.step)
        return [tabulate(parts) for _, own in by_step if (parts := self._parts(list(own), region))]

    def _parts(self, tables: Sequence[Indexed], region: Region) -> list[Part]:
        """Of one table of bulletins, or of any number of tables of notifications."""
        parts, towns = {}, self._towns.get(region.id, ())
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
            copies = self._numbered[piece.parts[0].number].earlier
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
        current = [self._numbered[part.number] for part in used if part.table.has_cases]
        current = [each for each in current if each.coverage.last >= last.table.coverage.first]
        if not current or not all(each in self._exports for each in current):
            return late, {}
        queries = list(dict.fromkeys(self._exports[each] for each in current))
        looks = summed([tuple(each.snapshots(region, self._towns.get(region.id, ()))) for each in queries])
        earlier = [each for each in looks if each.known_on < late.known_on]
        if not earlier:
            return late, {}
        # Today's is in the series, unless that has weeks of a year whose export was not made again.
        today = [each for each in looks if each.known_on == late.known_on and _lacks_weeks(each, earlier, piece)]
        table = current[-1]
        borrows = state and table.lacking(region) is None and self._is_whole(table, identify(state))
        triangles = self._state_snapshots(self._exports[table], state) if borrows else {}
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
                yield Snapshot(np.datetime64(day, "D"), dates, counts)

    def _triangles_of(self, state: str) -> Mapping[str, Triangle]:
        """From all the tables, whichever regions their sources pick."""
        tables = [each for each in self._notifications if each.coverage.has_reports]
        pieces = [each for each in self._notified(tables, identify(state)) if any(part.whole for part in each.parts)]
        late = join(pieces, Window(), state)[0].late if pieces else None
        return late.own if late else {}

    def notes(self, piece: Piece, region: Region, last: float) -> Iterator[Message]:
        """What the piece's tables say, and leave in doubt, of the region up to the day `last`."""
        stated = []
        for part in piece.parts:
            yield from part.table.notes
            if part.superseded is not None:
                table = self._numbered[part.number]
                if table not in self._exports or table not in self._exports[table].outdated:
                    yield Message.of("superseded", file=part.table.name)
            elif part.places:
                stated += part.table.notes_on(part.places)
        yield from gathered(stated)
        yield from (note for note, _ in self._absences(region, last))
        if piece.parts[0].table.of_notifications:
            yield from self._doubts(piece, region)
            if not all(part.lacks_all for part in piece.parts):
                yield from _gaps(piece, last)
                yield from year_end_notes(piece.parts, self._lacks_onsets)

    def absent(self, region: Region, last: float) -> Message | None:
        """Why its latest cases up to the day `last` are unknown, if the tables of those days lack its state."""
        return next((note for note, latest in self._absences(region, last) if latest), None)

    def _absences(self, region: Region, last: float) -> Iterator[tuple[Message, bool]]:
        """For each stretch that lacks the region's state in every table: a note, and whether no known day follows."""
        tables = [*self._bulletins, *(each for each in self._serving(region) if self._is_whole(each, region))]
        if not (lacking := [each for each in tables if region.state in each.absent]):
            return
        having = (each for each in tables if each.table.of_notifications or region.id in each.within)
        known = [each.days(without=each.lacking(region)) for each in having if each.table.has_cases]
        known_days = np.concatenate([np.zeros(0, int), *known])
        for each in lacking:
            for absence in each.absent[region.state or ""]:
                if (unknown := np.setdiff1d(absence.periods[absence.periods <= last], known_days)).size:
                    yield absence.note, bool(unknown[-1] > known_days[known_days <= last].max(initial=0))

    def _doubts(self, piece: Piece, region: Region) -> Iterator[Message]:
        tables = [self._numbered[part.number] for part in piece.parts]
        used = [part for part in piece.parts if part.superseded is None]
        if region.kind in ("country", "state"):
            unknown = (self._numbered[part.number].unknown.items() for part in used)
            if count := sum(cases for own in unknown for name, cases in own if region.id in (name, "BR")):
                yield Message.info("counted_unknown_place", count=float(count))
        for each in (self._numbered[part.number] for part in used):
            if region.kind == "country" and each.absent:
                yield Message.undercount("lacks_states", areas=[STATES[name][1] for name in sorted(each.absent)])
            elif region.state and region.state not in each.within and not each.absent and is_national(each.table):
                yield Message.of("state_without_cases", source=each.table.name)
        undated = sum(sum_over(p.table.unknown_week, p.places) for p in used if p.table.unknown_week is not None)
        if undated and (share := undated / max(np.nansum(next(iter(piece.raw.reported.values()))), 1)) >= MUCH:
            yield Message.of("many_undated", share=float(share))
        within = [each.table for each in tables if region.state in each.area]
        partial = within and all(each.offices for each in within)
        if partial and (region.kind == "state" or not any(part.whole for part in piece.parts)):
            yield Message.undercount("part_of_state", count=len(set().union(*(each.offices or () for each in within))))
        elif not any(part.whole for part in piece.parts):
            areas = sorted({name for each in tables for name in each.area if name not in self._towns})
            if len(areas) > len(STATES):  # too many towns to name
                areas = sorted({identify(name).state or name for name in areas})
            if region.id != "BR" or len(areas) < len(STATES) - 1:
                yield Message.undercount("outside_scope", areas=[identify(name).label for name in areas])
        if (share := max(_unknown_share(each, region) for each in tables)) >= MUCH:
            yield Message.undercount("many_unplaced", share=share)
        elif share > 0 and (lost := sum(each.unknown["BR"] for each in tables)):
            yield Message.info("counted_no_place", cases=float(lost))
        definitions = [each.coverage.definition for each in tables]
        selections = {each.coverage.definition.selection for each in tables if each.table.has_cases}
        if len({(each.place, each.time) for each in definitions if each.place}) > 1 or len(selections) > 1:
            yield Message.of("mixed_bases")
        if piece.redated:
            yield Message.info("counted_redated", count=piece.redated)


def _state_snapshots(exports: Exports, state: str) -> Mapping[str, Triangle]:
    return {"cases": Triangle.of_snapshots(tuple(exports.snapshots(identify(state))))}


def _lacks_weeks(today: Snapshot, earlier: Sequence[Snapshot], piece: Piece) -> bool:
    """Whether the series has weeks that an earlier snapshot has too, and that are before the first of today's."""
    first = max(piece.raw.dates[0], min(each.dates[0] for each in earlier), today.dates[-1] - 7 * (WEEKS - 1))
    return bool(first < today.dates[0])


def _lies_in(region: Region, area: frozenset[str]) -> bool:
    return bool({region.id, region.parent, region.state} & area) or ("BR" in area and bool(region.parent))


def _width(area: frozenset[str]) -> int:
    """In states."""
    return len(STATES) + 1 if "BR" in area else len(area & STATES.keys())


def _unknown_share(table: Indexed, region: Region) -> float:
    """The share of the table's cases that could be the region's, but have no place that says so."""
    if region.kind == "country" or not table.size:
        return 0
    return float((table.unknown["BR"] if region.kind == "state" else table.unknown.total()) / table.size)


def _gaps(piece: Piece, last: float) -> Iterator[Message]:
    raw, days = piece.raw, piece.raw.dates.astype(np.int64)
    unknown = np.isnan(list(raw.reported.values())).all(axis=0)
    for first, end in np.flatnonzero(np.diff(unknown, prepend=False, append=False)).reshape(-1, 2):
        if days[first] - raw.step < last:
            yield Message.of("not_covered", start=str(raw.dates[first] - raw.step + 1), end=str(raw.dates[end - 1]))
    latest = max((part.table.coverage for part in piece.parts), key=lambda coverage: coverage.last)
    closed = latest.has_reports and not latest.cut_by_onset and latest.known_on > latest.last + CLOSED
    if closed and days[-1] <= last:
        yield Message.of("closed_list", date=str(raw.dates[-1]))
    for part in (part for part in piece.parts if part.superseded is None and part.whole):
        known_on, end = part.table.coverage.known_on, part.table.coverage.last
        earlier = end < latest.last and known_on + CLOSED < latest.known_on < end + 7 * WEEKS
        if earlier and known_on != end and known_on < end + SETTLED:  # a file with no date has that of its end
            yield Message.undercount("stale_year", source=part.table.name, date=str(np.datetime64(known_on, "D")))


def _are_copies(one: Indexed, other: Indexed) -> bool:
    """Whether, over the days that both cover, they hold the same cases."""
    ours, theirs = one.coverage, other.coverage
    shared = np.intersect1d(ours.periods, theirs.periods)
    rule = other.loaded.source.duplicates or one.loaded.source.duplicates
    brief = 2 * len(shared) < min(len(ours.periods), len(theirs.periods))
    if not len(shared) or rule == "sum" or (one.table.has_cases and not other.table.has_cases):
        return False
    if share_notifications(one.table, other.table):
        return False
    if ours.identities is None or theirs.identities is None or rule == "last":
        meet = any(_lies_in(identify(name), b.area) for a, b in ((one, other), (other, one)) for name in a.area)
        overlap = meet and bool(one.table.measures.keys() & other.table.measures.keys())
        if overlap and not (rule or brief) and ours.definition.selection != theirs.definition.selection:
            raise _sum_or_last(one, other, "were exported with different selections")
        return overlap
    (a, in_a), (b, in_b) = (
        np.unique(rows[np.isin(rows & 0xFFFF, shared & 0xFFFF)], return_counts=True)
        for rows in (ours.identities, theirs.identities)
    )
    _, at_a, at_b = np.intersect1d(a, b, assume_unique=True, return_indices=True)
    share = np.minimum(in_a[at_a], in_b[at_b]).sum() / max(min(in_a.sum(), in_b.sum()), 1)
    if OTHER_CASES < share < SAME_CASES and not brief:
        raise _sum_or_last(one, other, f"{share:.0%} of their rows have the same place and dates")
    return bool(share >= SAME_CASES)


def _sum_or_last(one: Indexed, other: Indexed, doubt: str) -> InputError:
    lines = "duplicates: sum     # they list different people", "duplicates: last    # the later is a newer copy"
    return InputError(f"{one.table.name} and {other.table.name} cover the same days, and {doubt}.{config_hint(*lines)}")
