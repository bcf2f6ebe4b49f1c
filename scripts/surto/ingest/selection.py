"""The regions that a run asks for: plain and derived, within its dates, and with the reason to skip any."""

import logging
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from surto.data.calendar import as_day, day_number, numbered_day
from surto.data.counts import Window
from surto.data.late_reports import Triangle
from surto.data.ledger import Fate, Ledger, moved
from surto.data.places import Region, answers_to, identify, name_key, state_letters
from surto.data.running_totals import known_span, new_cases
from surto.data.series import Series
from surto.estimate.nowcast import replay
from surto.ingest.assembly.accounts import ledger_of
from surto.ingest.assembly.diseases import by_disease
from surto.ingest.assembly.inputs import Inputs
from surto.ingest.assembly.populations import by_year, with_population
from surto.ingest.assembly.reading import Loaded, Located, read_sources
from surto.ingest.catalogue import Catalogue, NoData
from surto.ingest.derived import Derived, check_parts, derive, derived_regions
from surto.ingest.layouts.neighbourhoods import NEIGHBOURHOOD
from surto.ingest.notes import listed, quoted
from surto.ingest.region_data import RegionData
from surto.ingest.surroundings import Finder
from surto.support.errors import InputError, suggest
from surto.support.messages import Message

Day = date | np.datetime64 | str | None


@dataclass(frozen=True)
class Selection:
    series: list[RegionData]
    ledger: Ledger  # of every file
    files: Mapping[str, tuple[str, ...]]  # by the name of each disease, the files that were read for it


def select(
    sources: Sequence[Located],
    regions: Sequence[str] = (),
    start: Day = None,
    end: Day = None,
    population: Mapping[str, float] | None = None,
    derived: Sequence[Derived] = (),
    as_of: Day = None,
    disease: str | Sequence[str] | None = None,
    inputs: Collection[str] | None = (),
    health_regions: bool = False,
) -> Selection:
    """For each disease, each region once in the order asked for, and then the derived ones.

    `inputs` are the columns to bring for models. None is every column of numbers that is not otherwise read.
    With `health_regions`, a state that is asked for with all its towns also gets those that the sources give it.
    """
    tables, catalogues = read_catalogues(sources, regions, start, end, derived, as_of, disease)
    between = _health_patterns(regions, catalogues) if health_regions else []
    series = choose(catalogues, [*regions, *between], population or {}, derived, inputs)
    used = {each.number for catalogue in catalogues for each in catalogue.tables}
    ledger = ledger_of(tables, (share for own in series for data in own for share in data.shares), used)
    files: dict[str, tuple[str, ...]] = {}
    for catalogue, own in zip(catalogues, series, strict=True):
        files |= dict.fromkeys((data.key.disease for data in own), tuple({each.file: 0 for each in catalogue.tables}))
    return Selection([data for own in series for data in own], ledger, files)


def _health_patterns(regions: Sequence[str], catalogues: Sequence[Catalogue]) -> list[str]:
    """The patterns for the health regions of the states that are asked for with all their towns."""
    patterns = []
    for state in dict.fromkeys(state_letters(text[:-1].strip("/ ")) for text in regions if text.endswith("*")):
        asked = state and any(text != "*" and answers_to(identify(state), text) for text in regions)
        for catalogue in catalogues if asked else ():
            with suppress(NoData):
                if catalogue.find(pattern := f"{state}/health/*"):
                    patterns.append(pattern)
    return list(dict.fromkeys(patterns))


def read_catalogues(
    sources: Sequence[Located],
    regions: Sequence[str],
    start: Day,
    end: Day,
    derived: Sequence[Derived],
    as_of: Day,
    disease: str | Sequence[str] | None,
) -> tuple[list[Loaded], list[Catalogue]]:
    """Every table of the sources, and a catalogue for each disease."""
    days = {"start": start, "end": end, "as_of": as_of}
    window = Window(**{name: _day(name, day) for name, day in days.items() if day is not None})
    asked = requests(regions, derived)
    tables = read_sources([(replace(one, disease=one.disease or disease), files) for one, files in sources], asked)
    return tables, [Catalogue(own, chosen, asked, window) for chosen, own in by_disease(tables)]


def requests(regions: Sequence[str], derived: Sequence[Derived]) -> list[str]:
    """The names that must be found in the sources."""
    made = {name_key(text) for region in derived_regions(derived) for text in (region.name, region.id)}
    parts = [text for item in derived for text in (*item["sum"], *item.get("minus", ()))]
    return [text for text in (*regions, *parts) if name_key(text) not in made]


def choose(
    catalogues: Sequence[Catalogue],
    regions: Sequence[str],
    population: Mapping[str, float],
    derived: Sequence[Derived],
    inputs: Collection[str] | None = (),
) -> list[list[RegionData]]:
    """Each catalogue's series. A region is refused only if every disease lacks it."""
    choices = [_Choice(catalogue, population, derived, Inputs(catalogue.named, inputs)) for catalogue in catalogues]
    for text in [*(regions or ([] if derived else [""])), *(item["name"] for item in derived)]:
        refusals = []
        for choice in choices:
            try:
                choice.add(text or _only_region(choice.catalogue))
            except NoData as error:
                refusals.append(error)
        if len(refusals) == len(choices):
            raise refusals[0]
    chosen = [data for choice in choices for data in choice.series.values()]
    if not (labels := [data.region.label for data in chosen if data.raw.reported or data.notes]):
        raise InputError("No region has data between `start` and `end`. Check those dates.")
    for text in sorted(set(population).difference(*(choice.populated for choice in choices))):
        logging.warning("`population` names %r, which is no region of this run.%s", text, suggest(text, labels))
    return [list(choice.series.values()) for choice in choices]


class _Choice:
    """The series of one disease, as they are chosen."""

    def __init__(
        self, catalogue: Catalogue, population: Mapping[str, float], derived: Sequence[Derived], inputs: Inputs
    ) -> None:
        self.catalogue, self.population, self._inputs = catalogue, population, inputs
        self.series: dict[str, RegionData] = {}
        self.populated: set[str] = set()  # the names under `population` that were used
        self._derived: dict[str, RegionData | NoData] = {}
        self._delays: dict[str, Mapping[str, Triangle]] = {}  # by state
        self._finder = Finder(catalogue, self._dated)
        for item, region in zip(derived, derived_regions(derived), strict=True):
            if name_key(item["name"]) in self._derived or region.id in (other.id for other in catalogue.regions):
                raise InputError(f"The derived region {item['name']!r} has the name of another region. Rename it.")
            made: RegionData | NoData
            try:
                plus, minus = ([d for text in item.get(key, ()) for d in self._find(text)] for key in ("sum", "minus"))
                check_parts(region.name, [part.region for part in plus], [part.region for part in minus], catalogue)
                made = self._populated(derive(region, plus, minus, catalogue.window))
            except NoData as error:
                made = error
            self._derived[name_key(region.id)] = self._derived[name_key(region.name)] = made

    def add(self, text: str) -> None:
        if lacking := self.catalogue.uncovered(text):
            names = listed(region.name for region in lacking)
            logging.warning("%s leaves out %s: no source covers their cases.", text, names)
        for data in self._find(text):
            if dated := self._dated(replace(data, raw=replace(data.raw, inputs=self._inputs.of(data.region.id)))):
                self.series.setdefault(data.region.id, replace(dated, surroundings=self._finder.around(dated)))
            elif text.endswith("*") and self.catalogue.lists_cases_of(data.region):
                self.series.setdefault(data.region.id, self._populated(self.catalogue.unknown(data.region)))
            elif text.endswith("*"):
                logging.warning("%s is left out: it has no data between `start` and `end`.", data.region.label)
            else:
                raise _no_data(data, self.catalogue.window)

    def _find(self, text: str) -> Iterable[RegionData]:
        if isinstance(made := self._derived.get(name_key(text)), NoData):
            raise made
        return [made] if made else (self._populated(self._data(each, text)) for each in self.catalogue.find(text))

    def _data(self, region: Region, text: str) -> RegionData:
        """One town whose counts are all blank does not cost the others of a pattern their run."""
        try:
            return self.catalogue.data(region)
        except NoData:
            if text.endswith("*") and region.kind == "municipality":
                return self.catalogue.unknown(region)
            raise

    def _populated(self, data: RegionData) -> RegionData:
        self.populated.update(given := [text for text in self.population if answers_to(data.region, text)])
        return replace(data, raw=with_population(data.raw, {0: float(self.population[given[-1]])})) if given else data

    def _dated(self, data: RegionData) -> RegionData | None:
        """As the run's dates have it, and without blank days at either edge. Earlier days stay, to inform cleaning."""
        window = self.catalogue.window
        day = numbered_day(window.as_of) if window.as_of < np.inf else None
        data = replace(data, raw=replay.brought_up_to(data.raw, day))
        data = data if day is None else self._as_of(data, day)
        raw = data.raw.until(numbered_day(window.end)) if window.end < np.inf else data.raw
        reported = {name: values for name, values in raw.reported.items() if not np.isnan(values).all()}
        if not reported and not (data.absent and len(raw.dates)):
            return None
        raw = replace(raw, reported=reported, start=numbered_day(window.start) if window.start > -np.inf else None)
        if reported:  # the weeks that lack its state stay at the end, as unknown
            span = known_span(raw)
            raw = raw.select(slice(span.start, None) if data.absent else span)
        if raw.start is not None and raw.dates[-1] < raw.start:
            return None
        if data.probable and data.notified:
            data = replace(data, notes=(*data.notes, Message.of("notified_with_probable")))
        members = tuple(dated for member in data.members if (dated := self._dated(member)))
        return replace(data, raw=with_population(raw, by_year(raw)), members=members)

    def _as_of(self, data: RegionData, day: np.datetime64) -> RegionData:
        """What had been reported by that day. A state's triangles are cut once for all its towns."""
        late = data.raw.late
        if not late or day >= late.known_on:
            return replace(data, raw=data.raw.until(day))
        replayable = late.own or any(each.known_on <= day for each in late.snapshots)
        if not replayable:  # and the publisher's estimate was made from later reports
            raw = replace(data.raw.until(day), late=replace(late, published=None))
            return replace(data, raw=raw, notes=(*data.notes, Message.of("as_of_is_end", date=str(day))))
        raw, shares = replay.as_of(replace(data.raw, late=replace(late, state={})), day), data.shares
        if (state := late.state_id) and raw.late:
            self._delays[state] = self._delays.get(state) or replay.reported_by(late.state, day)
            raw = replace(raw, late=replace(raw.late, state=self._delays[state]))
        if "cases" not in late.own:  # the cases are an earlier copy's
            then = (
                np.nansum(new_cases(raw, opening=True)[self.catalogue.window.holds(raw.dates)]) if len(raw.dates) else 0
            )
            shares = tuple(moved(shares, data.ledger[Fate.COUNTED] - float(then), Fate.OUTSIDE_DATES))
        else:
            data = replace(data, grouped=replace(data.grouped, reported_by=day_number(day)))
        return replace(data, raw=raw, shares=shares)


def skip_reason(series: Series, min_cases: int, min_days: int) -> Message | None:
    """Why there is too little to estimate from, if there is."""
    if (cases := series.values.get("cases")) is None:
        return Message.of("without_cases")
    if (count := round(float(np.nansum(cases)))) < min_cases:
        return Message.of("too_few_cases", cases=count, minimum=min_cases)
    if (days := int((~np.isnan(cases[np.argmax(cases > 0) :])).sum())) < min_days:
        return Message.of("too_few_days", days=days, minimum=min_days)
    return None


def _only_region(catalogue: Catalogue) -> str:
    regions = [region for region in catalogue.regions if region.kind != NEIGHBOURHOOD]
    if not regions:
        raise NoData("The sources hold no series of cases. Add a file that does.")
    if len(regions) > 1:
        raise InputError(
            f"The sources have {len(regions):,} regions: {listed(region.label for region in regions)}. Choose with "
            f'--region, or in the config ("*" is all of them):\n    regions: [{quoted(regions[0].label)}]'
        )
    return regions[0].id


def _day(name: str, given: date | np.datetime64 | str) -> int:
    with suppress(ValueError):
        if as_day("1900-01-01") < as_day(given) < as_day("2200-01-01"):
            return day_number(given)
    raise InputError(f"{name} is {given!r}. Write a date, such as 2020-03-31.")


def _no_data(data: RegionData, window: Window) -> NoData:
    days = {"from": window.start, "up to": window.end, "as of": window.as_of}
    asked = " ".join(f"{word} {numbered_day(day)}" for word, day in days.items() if np.isfinite(day))
    return NoData(
        f"{data.region.label} has no data {asked}: they run from {data.raw.dates[0]} to {data.raw.dates[-1]}. "
        f"Change `start`{', `as_of`' if np.isfinite(window.as_of) else ''} or `end`."
    )
