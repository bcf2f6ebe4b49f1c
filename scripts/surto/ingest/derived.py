"""The regions that a config makes by adding others up, and by taking some away."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from surto.data.counts import Window
from surto.data.places import Region, slug, told_apart
from surto.data.running_totals import reported_totals
from surto.ingest.assembly.populations import by_year, total, with_population
from surto.ingest.catalogue import Catalogue, NoData
from surto.ingest.notes import gathered, number, once
from surto.ingest.region_data import RegionData, sum_of
from surto.support.errors import InputError
from surto.support.messages import Message

Derived = Mapping[str, Any]  # name, sum, and optionally minus


def derived_regions(derived: Sequence[Derived]) -> list[Region]:
    regions = [Region(slug(item["name"]), item["name"], kind="derived") for item in derived]
    apart = told_apart(regions)
    return [apart.get(region, region) for region in regions]


def derive(region: Region, plus: Sequence[RegionData], minus: Sequence[RegionData], window: Window) -> RegionData:
    name, parts, signs = region.name, [*plus, *minus], [1] * len(plus) + [-1] * len(minus)
    states = {part.region.state for part in parts}
    data = sum_of(
        replace(region, state=states.pop() if len(states) == 1 else None), parts, signs, window, listing=False
    )
    if not (totals := reported_totals(data.raw).get("cases")):
        raise NoData(f"The parts of the derived region {name!r} have no date on which all report cases.")
    people = total([by_year(part.raw) for part in parts], signs)
    if totals.values[totals.last] < 0 or min(people.values(), default=1) <= 0:
        raise InputError(f"The derived region {name!r} has fewer than no cases or people. Is `minus` within `sum`?")
    # A part's own figures of what was left out are not the whole's.
    figures = [
        Message(note.code, {"count": sign * number(note, "count")}, note.severity)
        for part, sign in zip(parts, signs, strict=True)
        for note in part.notes
        if _is_figure(note)
    ]
    notes = once(note for part in parts for note in part.notes if not _is_figure(note))
    notes += [*(note for note in gathered(figures) if number(note, "count") > 0), *data.notes]
    return replace(
        data, raw=with_population(data.raw, people), notes=tuple(notes), members=() if minus else tuple(plus)
    )


def _is_figure(note: Message) -> bool:
    return not note.is_warning and note.arguments.keys() == {"count"}


def check_parts(name: str, plus: Sequence[Region], minus: Sequence[Region], catalogue: Catalogue) -> None:
    for side in (plus, minus):
        names = [region.id for region in side]
        for region in side:
            towns = catalogue.towns(region)
            shared = towns and any(
                other is not region and towns & (catalogue.towns(other) or {other.id}) for other in side
            )
            if shared or names.count(region.id) > 1 or any(outer.id in names for outer in region.ancestors):
                raise InputError(f"The derived region {name!r} would count {region.label} twice. List it once.")
    if all(region.kind in ("country", "state") for region in plus):
        for region in minus:
            if region.ancestors and not {outer.id for outer in region.ancestors} & {whole.id for whole in plus}:
                raise InputError(f"The derived region {name!r} takes away {region.label}, which is not within `sum`.")
