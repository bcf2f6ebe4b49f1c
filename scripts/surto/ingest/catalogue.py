"""All that the sources say of one disease, by region: which places there are, and the series and notes of each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

import numpy as np

from surto.data.counts import Window
from surto.data.diseases import Disease
from surto.data.grouped_counts import Grouped
from surto.data.guesses import each_once
from surto.data.municipalities import municipalities
from surto.data.places import LEVELS, STATES, UNNAMED, Region, answers_to, best_named, identify
from surto.data.series import RawSeries
from surto.ingest.assembly import populations
from surto.ingest.assembly.caveats import Caveats
from surto.ingest.assembly.coverage import Tables
from surto.ingest.assembly.diseases import disease_of, guesses_of
from surto.ingest.assembly.health_regions import groups_of
from surto.ingest.assembly.indexed import Indexed
from surto.ingest.assembly.join import has_cases, join
from surto.ingest.assembly.neighbourhoods import name_all_places
from surto.ingest.assembly.pieces import Piece, grouped_parts
from surto.ingest.assembly.place_names import Places
from surto.ingest.assembly.populations import ByYear, Populations, by_year, total, with_population
from surto.ingest.assembly.reading import Loaded
from surto.ingest.formats.table import Flaw
from surto.ingest.layouts.infodengue import is_empty_answer
from surto.ingest.lookup import by_short_name, towns_named, unknown_region, unlisted_towns
from surto.ingest.notes import config_hint, gathered, listed, number, once, once_per_file, quoted
from surto.ingest.region_data import RegionData, sum_of
from surto.support.errors import InputError
from surto.support.messages import Message


class NoData(InputError):
    """One disease's sources lack a region that is asked for. Another's may have it."""


@dataclass
class _Entry:
    region: Region
    inner: set[str] = field(default_factory=set)  # the ids of the places directly within it
    has_rows: bool = False  # in a table of counts, though they may not have been kept
    unanswered: bool = False  # a file that was fetched for it has no rows


class Catalogue:
    """`disease` is the config's, and `requests` are the regions that will be asked for."""

    def __init__(self, tables: Sequence[Loaded], disease: Disease | None, requests: Sequence[str], window: Window):
        self.tables, self.disease, self.window = tables, disease, window
        self.named, self._doubts = name_all_places(tables, requests)
        self._entries: dict[str, _Entry] = {}
        self._populations, self._pyramids = Populations(), Populations()
        self._groups = groups_of([(each.table, places) for each, places in self.named])
        self._health_regions = {
            town: name
            for name, group in self._groups.items()
            if group.region.kind == "health_region"
            for town in group.towns
        }
        for each, places in self.named:
            self._enter(each, places)
        indexed = [Indexed(each, places) for each, places in self.named if each.table.measures]
        self._tables = Tables(indexed, {name: group.towns for name, group in self._groups.items()})
        self._caveats = Caveats(self._tables)
        for group in self._groups.values():
            self._entry(group.region).inner = {town for town in group.towns if self._entries[town].has_rows}
        for area in (identify(name) for name in ("BR", *STATES) if name == "BR" or STATES[name][0]):
            if self._tables.covers(area):
                self._entry(area)
        of_towns = (each for each in indexed if each.table.of_notifications and "municipality" in each.kinds)
        areas = {identify(name).state or name for each in of_towns for name in each.area}
        self._notifying = set(STATES) if "BR" in areas else areas & STATES.keys()

    @property
    def regions(self) -> list[Region]:
        """Those that have rows of their own."""
        return [entry.region for entry in self._entries.values() if entry.has_rows and entry.region.is_real]

    def find(self, text: str) -> list[Region]:
        """The regions of a pattern, or the one region of a name."""
        named = (each.region for each in self._entries.values() if each.has_rows or each.unanswered)
        own = [region for region in named if region.is_real and answers_to(region, text)]
        sums = [each.region for each in self._entries.values() if not each.has_rows and self._can_sum(each)]
        summed = [region for region in sums if answers_to(region, text) and text != "*"]
        if text.endswith("*"):
            found = sorted((*own, *summed, *self._unlisted(text, own)), key=lambda region: region.id)
        else:
            found = [region for region in (*own, *summed) if region.id == text.upper()] or own or summed
            found = found or [self._entry(town).region for town in towns_named(text) if self._tables.covers(town)]
            if len(found := found or by_short_name((*self.regions, *sums), text)) > 1:
                options = "".join(f"\n    regions: [{quoted(region.label)}]" for region in found)
                raise InputError(
                    f"The region {text!r} is ambiguous. Write one of these, or give it to --region:{options}"
                )
        if not found:
            inner = self._entries[name].inner if (name := identify(text).id) in self._entries else ()
            raise NoData(unknown_region(text, self.regions, [self._entries[name].region for name in inner]))
        if doubted := next((region for region in found if region.id in self._doubts), None):
            raise InputError(
                f"{doubted.name!r} is ambiguous: a source gives it with no state, and it could be "
                f"{' or '.join(place.label for place in self._doubts[doubted.id])}. Write the state in the file, "
                f"after the name or in a column UF, or name the file's one region."
                + config_hint(f"region: {doubted.label}")
            )
        return found

    def uncovered(self, pattern: str) -> list[Region]:
        """The health regions and macro-regions of a pattern that `find` leaves out, as the sources lack their cases."""
        entries = (self._entries[name] for name in sorted(self._groups) if pattern != "*" and pattern.endswith("*"))
        lacking = (each.region for each in entries if not each.has_rows and not self._can_sum(each))
        return [region for region in lacking if answers_to(region, pattern)]

    def data(self, region: Region) -> RegionData:
        """Its own rows; or, if those hold no cases, the sum of the places within it."""
        entry = self._entries[region.id]
        if not (found := self._data(entry, self._can_sum(entry))):
            if region.kind != "municipality" or entry.has_rows:
                raise NoData(f"The sources name {region.label}, but have no dated counts for it.")
            return self.unknown(region)
        has_no_case = region.kind == "municipality" and not entry.has_rows and not found.absent
        silent = (Message.info("silent_town"),) if has_no_case else ()
        return self._placed(replace(found, notes=(*silent, *found.notes), towns=tuple(sorted(self.towns(region)))))

    def whole(self, name: str) -> RegionData | None:
        """The area of this id, if the sources have all of its cases and it is more than one town."""
        if not (entry := self._entries.get(name)) or self._expected(entry.region) == 1:
            return None
        if self._tables.covers(entry.region):
            return self.data(entry.region)
        notified = any(each.table.of_notifications for each in self.tables)
        found = None if notified else self._data(entry, self._can_sum(entry))
        return None if found and found.is_partial_sum else found

    def unknown(self, town: Region) -> RegionData:
        """A town of whose cases the sources say nothing. Its one period is their last, and has no count."""
        tables = [each.table for each in self.tables if each.table.measures]
        coverage = max((each.coverage for each in tables), key=lambda coverage: coverage.last)
        last = coverage.periods[coverage.periods <= self.window.last].max(initial=coverage.first)
        disease, why = disease_of(tables, self.disease)[0], Message.of("town_not_covered")
        raw = RawSeries(np.array([last], "datetime64[D]"), {}, step=coverage.step, disease=disease)
        raw = with_population(raw, self._population(town))
        return self._placed(RegionData(town, raw, absent=why))

    def _placed(self, data: RegionData) -> RegionData:
        within = self._health_regions.get(data.region.id)
        return replace(data, health_region=within, health_region_name=within and self._groups[within].region.name)

    def lists_cases_of(self, region: Region) -> bool:
        """Whether it is a town of a state whose notifications are in the sources, which name only towns with cases."""
        return region.kind == "municipality" and region.state in self._notifying

    def _unlisted(self, pattern: str, listed: Sequence[Region]) -> list[Region]:
        """The towns of a pattern that have no row: those that the sources cover, or all of a state that is named."""
        towns = unlisted_towns(pattern, listed) if self._notifying else []
        wanted = self._tables.covers if pattern == "*" else self.lists_cases_of
        return [self._entry(town).region for town in towns if wanted(town)]

    def towns(self, region: Region) -> frozenset[str]:
        """The ids of the municipalities of a health region or a macro-region."""
        return self._groups[region.id].towns if region.id in self._groups else frozenset()

    def _can_sum(self, entry: _Entry) -> bool:
        """One town is not its state, nor one state the country. A town is no sum."""
        region = entry.region
        if region.kind != "municipality" and self._tables.covers(region):
            return True
        return len(entry.inner) >= (1 if self._expected(region) == 1 else 2)

    def _expected(self, region: Region) -> int:
        """The number of places within it, where that is known."""
        if region.id in STATES:
            return STATES[region.id][2]
        return len(STATES) - 1 if region.id == "BR" else len(self.towns(region))

    def _data(self, entry: _Entry, summing: bool) -> RegionData | None:
        region, people = entry.region, self._population(entry.region)
        pieces = own = self._tables.pieces(region)
        self._check_unnamed(pieces, region)
        tables = [part.table for piece in pieces for part in piece.parts]
        disease, notes = disease_of(tables, self.disease)
        summed = summing and not any(has_cases(piece.raw) for piece in pieces) and self._sum(entry, bool(pieces))
        if summed:
            if summed.is_partial_sum:  # the other places' people are not in it
                people = self._populations.of(region.id, least=populations.FROM_SERIES)
            pieces, people, disease = [Piece(summed.raw), *own], people or by_year(summed.raw), summed.raw.disease
        if not pieces:
            return None
        raw, differences, shares = join(pieces, self.window, region.label)
        base, last = summed or RegionData(region, raw), _last_day(raw, self.window)
        absent = self._caveats.absent(region, self.window.last)
        notes += [note for piece in own for note in self._caveats.notes(piece, region, last)]
        grouped = (*base.grouped.parts, *(part for piece in own for part in grouped_parts(piece)))
        return replace(
            base,
            grouped=Grouped(grouped, pyramids=self._population(region, self._pyramids) if grouped and people else {}),
            raw=with_population(replace(raw, disease=disease), people),
            notes=(*once([*notes, *base.notes, *filter(None, [absent])]), *differences),
            shares=(*base.shares, *shares),
            guesses=each_once([*base.guesses, *guesses_of(tables, self.disease)]),
            absent=absent or base.absent,
            probable=base.probable or any(each.coverage.definition.probable for each in tables),
            notified=base.notified or any(each.coverage.definition.notified for each in tables),
            omits_zeros=base.omits_zeros
            or any(each.coverage.omits_zeros and each.columns.quantities for each in tables),
            cut_off=base.cut_off | {each.name for each in tables if Flaw.CUT_OFF in each.columns.table.flaws},
        )

    def _population(self, region: Region, known: Populations | None = None) -> ByYear:
        group, known = self._groups.get(region.id), known or self._populations
        # Tables of health regions keep the codes of municipalities that no longer exist.
        towns = [town for town in group.towns if town in municipalities()] if group and group.complete else []
        return known.of(region.id) or total([known.of(town) for town in towns])

    def _sum(self, entry: _Entry, of_cases: bool) -> RegionData | None:
        region, inner = entry.region, [self._entries[name] for name in sorted(entry.inner)]
        # Towns, health regions and macro-regions each make up a state: only the smallest are added.
        finest = next((kind for kind in LEVELS if any(each.region.kind == kind for each in inner)), None)
        inner = [each for each in inner if each.region.kind == finest or not each.region.is_grouping]
        parts = [part for each in inner if (part := self._data(each, True)) and (not of_cases or has_cases(part.raw))]
        if not parts:
            return None
        data = sum_of(region, parts, [1] * len(parts), self.window, listing=True)
        real = [by_year(part.raw) for part in parts if part.region.is_real]
        # wcota rates the cases of unknown town by the population of the whole state.
        whole = [by_year(part.raw) for part in parts if not part.region.is_real]
        people = max([total(real), *whole], key=lambda people: max(people.values(), default=0))
        summed = Message.of("summed", count=len(real))
        if len(real) < (expected := self._expected(region)) and finest not in LEVELS[1:] and not data.omits_zeros:
            summed = Message.undercount("summed_in_part", count=len(real), total=expected)
        notes = gathered(once_per_file(note for part in parts for note in part.notes if note != part.summed))
        return replace(data, raw=with_population(data.raw, people), notes=(summed, *data.notes, *notes), summed=summed)

    def _check_unnamed(self, pieces: Sequence[Piece], region: Region) -> None:
        """Sheets or files of one source that name no region, and differ, are more likely regions than revisions."""
        unnamed = (piece for piece in pieces if piece.parts[0].table.places == [UNNAMED])
        bulletins = [piece for piece in unnamed if not piece.parts[0].table.of_notifications]
        sources = {each.number: each.source for each in self.tables} if bulletins else {}
        for _, group in groupby(bulletins, lambda piece: sources[piece.parts[0].number]):
            own = list(group)
            shortest = min(np.isfinite(list(piece.raw.reported.values())).any(axis=0).sum() for piece in own)
            if any(number(note, "count") > shortest / 2 for note in join(own, Window(), region.label)[1]):
                raise InputError(
                    f"{listed(piece.parts[0].table.name for piece in own)} name no region, and give different "
                    "counts for the same dates. List each as a source of its own, with its `region` and any `sheet`."
                )

    def _enter(self, loaded: Loaded, places: Places) -> None:
        table, source = loaded.table, loaded.source
        unanswered = is_empty_answer(table.columns)
        for at, place in places.items():
            entry = self._entry(place)
            entry.unanswered |= unanswered
            if table.measures:
                entry.has_rows = True
                for inner, outer in pairwise((place, *place.ancestors)):
                    self._entry(outer).inner.add(inner.id)
                if at in table.populations:
                    self._populations.enter(place.id, populations.FROM_SERIES, table.populations[at])
        if not table.measures:
            self._populations.enter_table({places[at]: n for at, n in table.populations.items() if at in places})
            self._pyramids.enter_table({places[at]: n for at, n in table.pyramids.items() if at in places})
        if source.population:
            real = [place for place in places.values() if place.is_real]
            if len(real) > 1 and not source.region:
                raise InputError(
                    f"{table.name} has {len(real):,} regions, and `population` is for one. Pick it "
                    f"with `region`, or give each at the top of the config:\n    population: {{{real[0].label}: N}}"
                )
            if real:
                whole = real[0] if len(real) == 1 else identify(source.region or "")
                self._populations.enter(whole.id, populations.FROM_CONFIG, {0: float(source.population)})

    def _entry(self, place: Region) -> _Entry:
        if not (entry := self._entries.get(place.id)):
            entry = self._entries[place.id] = _Entry(place)
        elif entry.region.name != place.name:
            entry.region = best_named(entry.region, place)
        return entry


def _last_day(raw: RawSeries, window: Window) -> float:
    """That of the last period with a count, among those asked for."""
    days = raw.dates.astype(np.int64)
    if days[-1] <= window.last:
        return days[-1]
    return days[(days <= window.last) & ~np.isnan(list(raw.reported.values())).all(axis=0)].max(initial=0)
