"""A table's places as the config names them, or picks among them. Each function gives places by position."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from surto.data.places import UNNAMED, Region, answers_to, best_named, identify, slug, told_apart
from surto.ingest.assembly.reading import Loaded
from surto.ingest.layouts.dataset import Dataset
from surto.ingest.notes import config_hint, listed
from surto.ingest.same_place import could_be, detail, fuller_names, unified
from surto.support.errors import InputError

Places = dict[int, Region]


def name_places(
    tables: Sequence[Loaded], requests: Sequence[str]
) -> tuple[list[tuple[Loaded, Places]], dict[str, list[Region]]]:
    """Each table's places as all the sources together name them; and by id, the towns that a bare name could be."""
    named: list[tuple[Loaded, Places]] = []
    for source, group in groupby(tables, lambda each: each.source):
        own = list(group)
        if source.region:
            named += zip(own, _picked([each.table for each in own], source.region), strict=True)
        else:
            named += [(each, _as_requested(each.table, requests, tables)) for each in own]
    everywhere = dict.fromkeys(place for _, places in named for place in places.values())
    apart = told_apart(everywhere)
    fuller = fuller_names(apart.get(place, place) for place in everywhere)
    if apart or fuller:
        final = {place: unified(apart.get(place, place), fuller) for place in everywhere}
        named = [(each, {at: final[place] for at, place in places.items()}) for each, places in named]
    return named, {place.id: fits for fits in fuller.values() if len(fits) > 1 for place in fits}


def places_in(table: Dataset) -> Places:
    return {at: place for at, place in enumerate(table.places) if at in table.named}


def _picked(tables: Sequence[Dataset], text: str) -> list[Places]:
    """What is left of each table of a source whose `region` is `text`: that region, or else the places within it."""
    given, found = identify(text), []
    for table in tables:
        places = places_in(table)
        real = {at: place for at, place in places.items() if place.is_real}
        matches = {at: place for at, place in real.items() if answers_to(place, text) or could_be(place, given)}
        if len(matches) > 1:
            lines = (f"region: {place.label}" for place in matches.values())
            raise InputError(f"The region {text!r} is ambiguous in {table.name}.{config_hint(*lines)}")
        if len(real) == 1 and not matches:
            matches = {at: given for at, place in real.items() if not place.state and place.kind != "country"}
            matches = matches or {at: new for at, place in real.items() if (new := _lent_name(place, given))}
        within = {at: place for at, place in places.items() if given.id in (outer.id for outer in place.ancestors)}
        found.append({at: _fuller(place, given) for at, place in matches.items()} or within)
    if not any(found):
        labels = listed(place.label for place in places_in(tables[0]).values() if place.is_real)
        raise InputError(f"The source's region, {text!r}, is not in {tables[0].name}. It has {labels}.")
    return found


def _as_requested(table: Dataset, requests: Sequence[str], tables: Sequence[Loaded]) -> Places:
    """The regions asked for lend their names to places that have none, or have no state."""
    places, givens = places_in(table), [identify(text) for text in dict.fromkeys(requests) if "*" not in text]
    sole = givens[0] if givens and len(set(requests)) == 1 else None
    if list(places.values()) == [UNNAMED]:
        return dict.fromkeys(places, sole or _default(table, requests, [each.table for each in tables]))
    if sole and len(places) == 1:
        places = {at: _lent_name(place, sole) or place for at, place in places.items()}
    for at, place in places.items() if givens else ():
        if detail(place) < 2 and len(fits := [given for given in givens if could_be(place, given)]) == 1:
            places[at] = fits[0]
    return places


def _default(table: Dataset, requests: Sequence[str], tables: Sequence[Dataset]) -> Region:
    """The one region of the other sources, or else the name of the first file."""
    others = {place.id: place for each in tables for place in places_in(each).values() if place.id and place.is_real}
    if len(others) > 1 or set(requests) - {"*"}:
        raise InputError(f"{table.name} does not say which region it is of.{config_hint('region: TOWN/UF')}")
    stem = tables[0].name.partition(" (")[0].partition(".")[0] or "series"
    return next(iter(others.values()), Region(slug(stem), stem))


def _lent_name(place: Region, given: Region) -> Region | None:
    """A place that has only a code, under the name of a town that it does not contradict."""
    town = given.kind in ("municipality", "other") and detail(given) < 2 and given.state in (None, place.state)
    return replace(place, name=given.name) if town and place.name.isdigit() else None


def _fuller(place: Region, given: Region) -> Region:
    if given.id == place.id:
        return best_named(place, given)
    return given if could_be(place, given) else place
