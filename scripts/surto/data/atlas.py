"""All that the sources say, by region: which places there are, and the series, population and notes of each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

import numpy as np

from surto.data.combine import FAMILIES, add, merge
from surto.data.locate import File, read_file
from surto.data.notes import Note, listed, quoted, settle
from surto.data.reading.records import Records
from surto.data.reading.rows import gathered
from surto.data.regions import STATES, UNNAMED, Region, answers_to, best_named, identify, name_key, slug
from surto.data.series import COUNTS, RawSeries
from surto.data.source import Source
from surto.errors import InputError

Located = tuple[Source, Sequence[File]]
HIDDEN = ("unassigned", "total")


@dataclass(frozen=True)
class RegionData:
    """A region, what was reported of it, and what the reader has to say. `members` are the parts of a derived sum."""

    region: Region
    raw: RawSeries
    notes: tuple[Note, ...] = ()
    members: tuple["RegionData", ...] = ()


@dataclass
class _Entry:
    region: Region
    pieces: list[tuple[Source, Records, int]] = field(default_factory=list)
    populations: list[tuple[int, float]] = field(default_factory=list)  # with the rank of where each came from
    listed: bool = False  # some table of series names it, though its rows may not have been kept


class Atlas:
    """Reads each source once. `requests` are the regions that will be asked for; without any, all are kept."""

    def __init__(self, sources: Sequence[Located], requests: Sequence[str] = ()) -> None:
        self.tables: list[Records] = []
        self._entries: dict[str, _Entry] = {}
        self._children: dict[str, list[str]] = defaultdict(list)
        self._homeless: dict[str, list[Region]] = {}
        read = [(source, self._read(source, files, requests)) for source, files in sources]
        known = [place for _, tables in read for records in tables for place in records.places]
        sole = requests[0] if len(set(requests)) == 1 and "*" not in requests[0] else None
        named = [
            (source, records, self._named(records, source, sole, known, bool(requests)))
            for source, tables in read
            for records in tables
        ]
        same = self._same_places([place for _, _, places in named for place in places.values()])
        for source, records, places in named:
            self._enter(source, records, {at: same.get(place.id, place) for at, place in places.items()})

    @property
    def regions(self) -> list[Region]:
        """Those that have rows of their own."""
        return [entry.region for entry in self._entries.values() if entry.listed and entry.region.kind not in HIDDEN]

    def find(self, text: str) -> list[Region]:
        """The regions of a pattern, or the one region of a name."""
        own = self.regions
        above = {step.id: step for entry in self._entries.values() if entry.listed for step in entry.region.ancestors}
        summed = [region for region in above.values() if self._can_sum(region.id)]
        if text.endswith("*"):
            pool = own if text == "*" else list({region.id: region for region in (*summed, *own)}.values())
            found = sorted((region for region in pool if answers_to(region, text)), key=lambda region: region.id)
        else:
            found = [region for region in own if answers_to(region, text)]
            found = found or [region for region in summed if answers_to(region, text)]
            found = [region for region in found if region.id == text.upper()] or found
            if len(found) > 1:
                options = "".join(f"\n    regions: [{quoted(region.label)}]" for region in found)
                raise InputError(
                    f"The region {text!r} is ambiguous. Write one of these, or give it to --region:{options}"
                )
        if not found:
            raise InputError(self._unknown(text, own))
        for region in found:
            if homeless := self._homeless.get(region.id):
                raise InputError(
                    f"One source names {region.name!r} with no state, and it could be "
                    f"{' or '.join(place.label for place in homeless)}." + settle(f"region: {quoted(region.label)}")
                )
        return found

    def data(self, region: Region) -> RegionData:
        """Its own rows; and for cases or deaths of which it has none, the sum of the places within it."""
        entry = self._entries.get(region.id, _Entry(region))
        pieces = [records.series[at] for _, records, at in entry.pieces]
        notes = [note for _, records, at in entry.pieces for note in (*records.notes, *records.flaws.of(at))]
        notes += [note for _, records, at in entry.pieces for note in _disagreements(records, at)]
        population = max(reversed(entry.populations), key=lambda item: item[0], default=(0, None))[1]
        if not any(role.endswith("cases") for piece in pieces for role in piece.reported) and self._can_sum(region.id):
            summed = self._sum(region)
            pieces, population = [summed.raw, *pieces], population or summed.raw.population
            notes += summed.notes
        if not pieces:
            raise InputError(f"The sources name {region.label}, but have no dated counts for it.")
        self._check_parts(entry)
        raw, differences = merge(pieces, region.label)
        return RegionData(entry.region, replace(raw, population=population), (*notes, *differences))

    def _read(self, source: Source, files: Sequence[File], requests: Sequence[str]) -> list[Records]:
        texts = [source.region] if source.region else requests

        def wanted(place: Region) -> bool:
            return any(answers_to(place, text) or _could_be(place, identify(text)) for text in texts)

        tables = [records for file in files for records in read_file(file, source, wanted if texts else None)]
        self.tables += tables
        return tables

    def _named(
        self, records: Records, source: Source, sole: str | None, known: list[Region], asked: bool
    ) -> dict[int, Region]:
        """A table's places by position, as the config names them or picks among them."""
        name, with_rows = records.columns.table.name, records.series.keys() | records.populations.keys()
        places = {at: p for at, p in enumerate(records.places) if records.columns.layout or at in with_rows}
        visible = {at: place for at, place in places.items() if place.kind not in HIDDEN}
        text, first = source.region or sole, self.tables[0].columns.table.name
        if list(places.values()) == [UNNAMED] and not text:
            if asked or len(others := {place for place in known if place.id and place.kind not in HIDDEN}) > 1:
                raise InputError(f"{name} does not say which region it is of." + settle("region: Salvador/BA"))
            stem = first.partition(" (")[0].partition(".")[0] or "series"
            return dict.fromkeys(places, others.pop() if others else Region(slug(stem), stem))
        if not text:
            return places
        given = identify(text)
        matches = [at for at, place in visible.items() if answers_to(place, text)]
        matches = matches or [at for at, place in visible.items() if _could_be(place, given)]
        if len(visible) == 1 and not matches:
            [(at, only)] = visible.items()
            if only == UNNAMED or (source.region and not only.state and only.kind != "country"):
                return {at: given}
            if (
                only.name.isdigit()
                and _detail(given) < 2
                and given.state in (None, only.state)
                and given.kind != "state"
            ):
                return {at: replace(only, name=given.name)}
        if not source.region:
            return places | (
                {matches[0]: _fuller(places[matches[0]], given)} if len(visible) == len(matches) == 1 else {}
            )
        if len(matches) == 1:
            return {matches[0]: _fuller(places[matches[0]], given)}
        within = {at: place for at, place in places.items() if given.id in (step.id for step in place.ancestors)}
        if matches or not within:
            labels = [visible[at].label for at in matches or visible]
            problem = "is ambiguous in" if matches else "is not in"
            raise InputError(f"The source's region, {text!r}, {problem} {name}, which has {listed(labels)}.")
        return within

    def _same_places(self, places: list[Region]) -> dict[str, Region]:
        """For each town that a source gives with no code, or no state, the fuller name that another source has."""
        by_name: dict[str, dict[str, Region]] = defaultdict(dict)
        for place in places:
            if place.kind in ("municipality", "other"):
                by_name[name_key(place.name)][place.id] = place
        same: dict[str, Region] = {}
        for namesakes in by_name.values():
            for place in sorted(namesakes.values(), key=lambda place: not place.state):
                fuller = [
                    other
                    for other in namesakes.values()
                    if other.id not in same and _detail(other) > _detail(place) and place.state in (None, other.state)
                ]
                if len(fuller) == 1:
                    same[place.id] = fuller[0]
                elif fuller:
                    self._homeless |= dict.fromkeys((other.id for other in fuller), fuller)
        return same

    def _enter(self, source: Source, records: Records, places: dict[int, Region]) -> None:
        table = records.columns.shape == "populations"
        for at, place in places.items():
            entry = self._entries.setdefault(place.id, _Entry(place))
            entry.region = best_named(entry.region, place)
            if not table and not entry.listed:
                entry.listed = True
                for inner, outer in zip((place, *place.ancestors), place.ancestors, strict=False):
                    if inner.id not in self._children[outer.id]:
                        self._children[outer.id].append(inner.id)
            if at in records.series:
                entry.pieces.append((source, records, at))
            if at in records.populations:
                entry.populations.append((int(table), records.populations[at]))
        if source.population:
            visible = [place for place in places.values() if place.kind not in HIDDEN]
            if len(visible) > 1 and not source.region:
                raise InputError(
                    f"{records.columns.table.name} has {len(visible):,} regions, and `population` is for one. "
                    f"Pick it with `region`, or give each at the top level: population: {{{visible[0].label}: 100000}}"
                )
            whole = visible[0] if len(visible) == 1 else identify(source.region or "")
            self._entries.setdefault(whole.id, _Entry(whole)).populations.append((2, source.population))

    def _can_sum(self, name: str) -> bool:
        """One town is not its state, nor one state the country."""
        return len(self._children.get(name, ())) >= min(2, STATES[name][2] if name in STATES else 2)

    def _sum(self, region: Region) -> RegionData:
        inner = [
            self._entries[name].region if name in self._entries else identify(name)
            for name in self._children[region.id]
        ]
        parts = [
            self.data(place) if self._has_rows(place.id) else self._sum(place)
            for place in sorted(inner, key=lambda place: place.id)
            if self._has_rows(place.id) or any(map(self._has_rows, self._children.get(place.id, ())))
        ]
        if not parts:
            raise InputError(f"The sources have no dated counts for {region.label} or the places within it.")
        raw = add([part.raw for part in parts], [1] * len(parts), region.label, listing=True)
        real = [part for part in parts if part.region.kind not in HIDDEN]
        populations = [part.raw.population or np.nan for part in real]
        # wcota rates the cases of unknown town by the population of the whole state.
        whole = [part.raw.population or 0 for part in parts if part.region.kind == "unassigned"]
        population = max([float(np.nan_to_num(sum(populations))), *whole]) or None
        expected = STATES[region.id][2] if region.id in STATES else len(STATES) - 1 if region.id == "BR" else 0
        note: Note = {"code": "summed", "count": len(real)}
        if len(real) < expected:
            note |= {"code": "summed_in_part", "total": expected}
        shared = {id(note): note for records in self.tables for note in records.notes}
        inherited = [note for part in parts for note in part.notes if not note["code"].startswith("summed")]
        once = list({id(note): note for note in inherited if id(note) in shared}.values())
        notes = (note, *once, *gathered([note for note in inherited if id(note) not in shared]))
        return RegionData(region, replace(raw, population=population), notes)

    def _has_rows(self, name: str) -> bool:
        return name in self._entries and bool(self._entries[name].pieces)

    @staticmethod
    def _check_parts(entry: _Entry) -> None:
        """Sheets or files of one source that name no region, and differ, are more likely regions than revisions."""
        unnamed: dict[int, list[tuple[Records, int]]] = defaultdict(list)
        for source, records, at in entry.pieces:
            if records.places == [UNNAMED]:
                unnamed[id(source)].append((records, at))
        for found in unnamed.values():
            notes = merge([records.series[at] for records, at in found], entry.region.label)[1]
            if any(note["count"] > min(len(records.series[at].dates) for records, at in found) / 2 for note in notes):
                raise InputError(
                    f"{listed(records.columns.table.name for records, _ in found)} name no region, and give different "
                    "counts for the same dates. List each as a source of its own, with its `region` and any `sheet`."
                )

    def _unknown(self, text: str, own: list[Region]) -> str:
        given = identify(text.rstrip("/*") or text)
        if inner := self._children.get(given.id) if "*" not in text else None:
            label = self._entries[inner[0]].region.label if inner[0] in self._entries else inner[0]
            return f"The sources have no rows for {text!r}, and of the places within it only {label}."
        labels: dict[str, list[str]] = defaultdict(list)
        for region in own:
            for key in {name_key(region.name), name_key(region.id)}:
                labels[key].append(region.label if region.kind != "other" else region.name)
        close = [label for key in get_close_matches(name_key(given.name), labels, 3, 0.7) for label in labels[key]]
        hint = f"Did you mean {' or '.join(map(repr, list(dict.fromkeys(close))[:5]))}?"
        return f"There is no region {text!r} in the sources. " + (
            hint if close else f"They have: {listed(region.label for region in own) or 'no series'}."
        )


def _detail(place: Region) -> int:
    return place.id.isdigit() + bool(place.state)


def _could_be(place: Region, given: Region) -> bool:
    """Whether a place that lacks a state or a code fits one that the user gave."""
    alike = name_key(place.name) == name_key(given.name) and place.kind in ("municipality", "other")
    return alike and not place.id.isdigit() and place.state in (None, given.state) and given.kind == "municipality"


def _fuller(place: Region, given: Region) -> Region:
    return given if _detail(given) > _detail(place) else best_named(place, given) if given.id == place.id else place


def _disagreements(records: Records, at: int) -> list[Note]:
    """Where a file's own daily and cumulative columns differ. Publishers' daily columns leave out revisions."""
    raw, notes = records.series[at], []
    for count in () if records.columns.layout else COUNTS:
        if all(role in raw.reported for role in FAMILIES[count]):
            new, total = (raw.reported[role] for role in FAMILIES[count])
            if (differ := np.abs(np.diff(total) - new[1:]) > 0.5).any():
                first = str(raw.dates[1:][differ][0])
                notes.append({"code": "columns_disagree", "series": count, "count": int(differ.sum()), "date": first})
    return notes
