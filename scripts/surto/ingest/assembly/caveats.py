"""What a region's tables say of its cases, and what they leave in doubt."""

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from surto.data.calendar import numbered_day
from surto.data.ledger import MUCH
from surto.data.places import STATES, Region, identify
from surto.data.series import runs
from surto.estimate.nowcast.triangles import WEEKS
from surto.ingest.assembly.absent_states import is_national
from surto.ingest.assembly.coverage import Tables
from surto.ingest.assembly.indexed import Indexed
from surto.ingest.assembly.pieces import Piece
from surto.ingest.assembly.year_ends import lacks_last_years_onsets, year_end_notes
from surto.ingest.layouts.dataset import sum_over
from surto.ingest.notes import gathered
from surto.support.messages import Message

CLOSED = 14  # days without a notification, after which a list that is still updated is of a past year
SETTLED = 56  # days after a year's end by which nine in ten of its last cases have been entered


class Caveats:
    """The notes on each region of one disease's tables."""

    def __init__(self, tables: Tables) -> None:
        self._tables, self._numbered = tables, tables.numbered
        self._lacks_onsets = cache(lacks_last_years_onsets)

    @cached_property
    def _absent_states(self) -> set[str]:
        return {state for each in self._numbered.values() for state in each.absent}

    def notes(self, piece: Piece, region: Region, last: float) -> Iterator[Message]:
        """What the piece's tables say, and leave in doubt, of the region up to the day `last`."""
        stated = []
        for part in piece.parts:
            yield from part.table.notes
            if part.superseded is not None:
                table = self._numbered[part.number]
                if not (exports := self._tables.exports.get(table)) or table not in exports.outdated:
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
        if region.state not in self._absent_states:
            return
        tables = self._tables.speaking_of(region)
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
            areas = sorted({name for each in tables for name in each.area if name not in self._tables.towns})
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


def _unknown_share(table: Indexed, region: Region) -> float:
    """The share of the table's cases that could be the region's, but have no place that says so."""
    if region.kind == "country" or not table.size:
        return 0
    return float((table.unknown["BR"] if region.kind == "state" else table.unknown.total()) / table.size)


def _gaps(piece: Piece, last: float) -> Iterator[Message]:
    raw, days = piece.raw, piece.raw.dates.astype(np.int64)
    unknown = np.logical_and.reduce(np.isnan(list(raw.reported.values())))
    for first, end in runs(unknown):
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
            yield Message.undercount("stale_year", source=part.table.name, date=str(numbered_day(known_on)))
